//! Whole numbers as people and spreadsheets spell them.

use std::num::{IntErrorKind, ParseIntError};
use std::str::FromStr;

/// The number, or why `text` is none.
#[inline]
pub(super) fn parse<T: FromStr<Err = ParseIntError>>(text: &str) -> Result<T, &'static str> {
    text.parse().or_else(|_| parse_loosely(text))
}

#[cold]
fn parse_loosely<T: FromStr<Err = ParseIntError>>(text: &str) -> Result<T, &'static str> {
    let digits = plain_digits(text.trim())?;
    digits
        .parse()
        .map_err(|error: ParseIntError| match error.kind() {
            IntErrorKind::InvalidDigit => "this type has no negative numbers",
            _ => "it is out of range",
        })
}

/// Spells `0xC`, `12.0` and `1.2E+01` as `12`. What may have meant another number is refused.
fn plain_digits(text: &str) -> Result<String, &'static str> {
    const NO_NUMBER: &str = "a whole number is plain digits, after a `-` if it is negative";
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    for (prefixes, radix) in [(["0x", "0X"], 16), (["0o", "0O"], 8), (["0b", "0B"], 2)] {
        if let Some(digits) = prefixes.iter().find_map(|it| unsigned.strip_prefix(it)) {
            if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
                return Err("after `0x`, `0o` or `0b` come only digits of that base");
            }
            let number = u128::from_str_radix(digits, radix).or(Err("it is out of range"))?;
            return Ok(format!("{sign}{number}"));
        }
    }
    let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().or(Err(NO_NUMBER))?)),
        None => (unsigned, None),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.is_empty()
        || !whole
            .bytes()
            .chain(fraction.bytes())
            .all(|byte| byte.is_ascii_digit())
    {
        return Err(NO_NUMBER);
    }
    if exponent.is_none() && fraction.len() == 3 {
        return Err("its point could mark decimals or thousands, so write plain digits");
    }
    let Some((shifted, rest)) = fraction.split_at_checked(exponent.unwrap_or(0)) else {
        return Err(
            "spreadsheets round a number that they write with an exponent, so write all its digits",
        );
    };
    if rest.bytes().any(|digit| digit != b'0') {
        return Err("it has a fraction");
    }
    Ok([sign, whole, shifted].concat())
}

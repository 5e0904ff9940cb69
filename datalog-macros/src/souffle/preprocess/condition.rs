//! The expression of an `#if`.

use super::macros::Macros;
use super::tokens::{Kind, Token};

const DEEPEST: usize = 100;

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// `None` where it is malformed.
pub fn holds(mut tokens: &[Token], macros: &mut Macros) -> Result<Option<bool>, String> {
    let mut decided = Vec::new();
    while let [first, rest @ ..] = tokens {
        let (name, after) = match rest {
            [open, name, close, after @ ..]
                if first.is("defined") && open.is("(") && close.is(")") =>
            {
                (Some(name), after)
            }
            [name, after @ ..] if first.is("defined") => (Some(name), after),
            _ => (None, rest),
        };
        decided.push(name.map_or(first.clone(), |name| Token {
            kind: Kind::Number,
            text: u8::from(macros.is_defined(&name.text)).to_string().into(),
            ..first.clone()
        }));
        tokens = after;
    }
    let mut words: Vec<String> = Vec::new();
    for token in macros.expand(decided)? {
        let joins = |last: &&mut String| {
            !token.follows_space && level(&format!("{last}{}", token.text)).is_some()
        };
        match words.last_mut().filter(joins) {
            Some(last) => last.push_str(&token.text),
            None => words.push(token.text.to_string()),
        }
    }
    words.reverse();
    Ok(choice(&mut words, 0)
        .filter(|_| words.is_empty())
        .and_then(|it| Some(it? != 0)))
}

fn level(operator: &str) -> Option<usize> {
    LEVELS.iter().position(|it| it.contains(&operator))
}

/// `None` after a division by zero, which is harmless on the side that is not taken.
type Value = Option<i64>;

fn choice(words: &mut Vec<String>, depth: usize) -> Option<Value> {
    let test = binary(words, 0, depth)?;
    if words.pop_if(|it| it == "?").is_none() {
        return Some(test);
    }
    let then = choice(words, depth + 1)?;
    words.pop_if(|it| it == ":")?;
    let otherwise = choice(words, depth + 1)?;
    Some(test.and_then(|it| if it == 0 { otherwise } else { then }))
}

fn binary(words: &mut Vec<String>, loosest: usize, depth: usize) -> Option<Value> {
    let mut left = unary(words, depth)?;
    while let Some(operator) = words.pop_if(|it| level(it).is_some_and(|it| it >= loosest)) {
        let right = binary(words, level(&operator)? + 1, depth)?;
        left = left.and_then(|left| apply(&operator, left, right));
    }
    Some(left)
}

fn apply(operator: &str, left: i64, right: Value) -> Value {
    Some(match operator {
        "||" => (left != 0 || right? != 0).into(),
        "&&" => (left != 0 && right? != 0).into(),
        "|" => left | right?,
        "^" => left ^ right?,
        "&" => left & right?,
        "==" => (left == right?).into(),
        "!=" => (left != right?).into(),
        "<" => (left < right?).into(),
        ">" => (left > right?).into(),
        "<=" => (left <= right?).into(),
        ">=" => (left >= right?).into(),
        "<<" => left.checked_shl(right?.try_into().ok()?)?,
        ">>" => left.checked_shr(right?.try_into().ok()?)?,
        "+" => left.wrapping_add(right?),
        "-" => left.wrapping_sub(right?),
        "*" => left.wrapping_mul(right?),
        "/" => left.checked_div(right?)?,
        _ => left.checked_rem(right?)?,
    })
}

fn unary(words: &mut Vec<String>, depth: usize) -> Option<Value> {
    let word = words.pop().filter(|_| depth < DEEPEST)?;
    let mut operand = |apply: fn(i64) -> i64| Some(unary(words, depth + 1)?.map(apply));
    match &*word {
        "!" => operand(|it| (it == 0).into()),
        "-" => operand(i64::wrapping_neg),
        "~" => operand(|it| !it),
        "+" => operand(|it| it),
        "(" => choice(words, depth + 1).filter(|_| words.pop_if(|it| it == ")").is_some()),
        // A name that is no macro.
        _ if word.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_') => Some(Some(0)),
        _ => {
            let digits = word.trim_end_matches(['u', 'U', 'l', 'L']);
            let radix = if digits.starts_with('0') { 8 } else { 10 };
            let (digits, radix) = digits
                .strip_prefix("0x")
                .map_or((digits, radix), |it| (it, 16));
            i64::from_str_radix(digits, radix).ok().map(Some)
        }
    }
}

//! What a block of bytes with no byte-order mark tells about its encoding.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::records::count_line_ends;
use crate::files::FileError;

/// The letters that the Western, Central European, Turkish and Baltic code pages all write alike.
const COMMON_LETTERS: &[u8] = b"\xc4\xc9\xd3\xd6\xdc\xdf\xe4\xe9\xf3\xf6\xfc";

/// The first byte whose meaning depends on the code page.
///
/// A common letter beside an ASCII one is in a Latin word. Elsewhere it may be of another script.
pub(super) fn first_ambiguous_byte(block: &[u8]) -> Option<usize> {
    (0..block.len()).find(|&at| {
        let around = &block[at.saturating_sub(1)..block.len().min(at + 2)];
        let is_clear = block[at].is_ascii()
            || COMMON_LETTERS.contains(&block[at]) && around.iter().any(u8::is_ascii_alphabetic);
        !is_clear
    })
}

/// Text in a code page is valid UTF-8 only here and there, by chance.
pub(super) fn is_mostly_utf8(block: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in block.utf8_chunks() {
        valid += chunk
            .valid()
            .chars()
            .filter(|letter| !letter.is_ascii())
            .count();
        invalid += chunk.invalid().len();
    }
    valid > 2 * invalid
}

/// Zero bytes are UTF-16 if they make most of the pairs in `block` ASCII characters.
pub(super) fn unmarked_utf16(block: &[u8]) -> Result<&'static Encoding, FileError> {
    for (encoding, low) in [(UTF_16LE, 0), (UTF_16BE, 1)] {
        let is_ascii = |pair: &&[u8]| pair[1 - low] == 0 && (1..128).contains(&pair[low]);
        if 4 * block.chunks_exact(2).filter(is_ascii).count() > block.len() {
            return Ok(encoding);
        }
    }
    let before = block.split(|&byte| byte == 0).next().unwrap_or_default();
    Err(FileError::new("found a zero byte, so this may not be text")
        .with_help(
            "unpack an archive, and export a workbook as CSV; if it is text, name its encoding, \
             as in `program.loader().encoding(\"utf-8\")` or `\"utf-16le\"`",
        )
        .at_line(1 + count_line_ends(&String::from_utf8_lossy(before))))
}

//! Whether a block of bytes with no byte-order mark is UTF-8 or UTF-16.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::records::count_line_ends;
use crate::options::files::FileError;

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

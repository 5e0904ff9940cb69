//! Encodings by name, and whether a block of bytes with no byte-order mark is UTF-8 or UTF-16.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use oem_cp::code_table::DECODING_TABLE_CP_MAP;
use oem_cp::code_table_type::TableType;

use super::records::count_line_ends;
use crate::options::files::FileError;
use crate::options::files::error::cite;

/// An encoding that the user has named.
#[derive(Clone, Copy)]
pub(super) enum Stated {
    Web(&'static Encoding),
    Dos(u16, &'static TableType),
}

impl Stated {
    /// It takes the labels of the web, and their spellings in Python, R and iconv.
    pub fn named(label: &str) -> Result<Stated, FileError> {
        let dashed = label.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        let joined = dashed.replace('-', "");
        let synonym = match joined.as_str() {
            "utf8sig" | "utf8bom" | "cp65001" => "utf-8",
            "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "macroman" => "macintosh",
            "maccyrillic" => "x-mac-cyrillic",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            other => other,
        };
        let web = ([label, &dashed, synonym].into_iter())
            .find_map(|it| Encoding::for_label_no_replacement(it.as_bytes()));
        let dos = || {
            let mut prefixes = ["cp", "ibm", "dos", "oem", ""].into_iter();
            let number = prefixes.find_map(|it| joined.strip_prefix(it)?.parse().ok())?;
            Some(Stated::Dos(number, DECODING_TABLE_CP_MAP.get(&number)?))
        };
        web.map(Stated::Web).or_else(dos).ok_or_else(|| {
            FileError::new(format!("{} is not a known encoding", cite(label))).with_help(
                "labels look like `windows-1252`, `iso-8859-2`, `cp850`, `shift_jis`, `gbk` or `euc-kr`",
            )
        })
    }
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

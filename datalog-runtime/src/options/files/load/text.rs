//! Decodes a stream of bytes into a sliding window of text.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use oem_cp::code_table_type::TableType;

use super::code_page::Evidence;
use super::encoding::{Stated, is_mostly_utf8, unmarked_utf16};
use super::records::{count_line_ends, line_too_long};
use crate::options::files::error::cite;
use crate::options::files::{FileError, MAX_LINE_BYTES};

const BLOCK_BYTES: u64 = 64 << 10;

pub(super) struct Text<'r> {
    reader: &'r mut dyn Read,
    block: Vec<u8>,
    decoder: Decoder,
    certainty: Certainty,
    /// Decoded, and not yet consumed. It starts where a record does.
    pub window: String,
    /// The line on which the window starts.
    pub line: usize,
    /// Whether the window reaches the end of the stream.
    pub is_complete: bool,
}

/// How sure it is that the decoder is the right one.
enum Certainty {
    /// Every block so far has been ASCII. The code page is for a block that is not UTF-8 either.
    Undecided {
        code_page: Option<Stated>,
    },
    /// The decoder is not used.
    Dos(u16, &'static TableType),
    /// No code page was named. Windows-1252 stands in, and the whole text must bear that out.
    Presumed {
        evidence: Box<Evidence>,
        /// The error to give if it does not.
        first_doubt: Option<FileError>,
    },
    Decided,
}

impl<'r> Text<'r> {
    pub fn open(reader: &'r mut dyn Read, stated: Option<Stated>) -> Result<Text<'r>, FileError> {
        let mut text = Text {
            reader,
            block: Vec::new(),
            decoder: UTF_8.new_decoder(),
            certainty: Certainty::Decided,
            window: String::new(),
            line: 1,
            is_complete: false,
        };
        text.read_block()?;
        let encoding = match (Encoding::for_bom(&text.block), stated) {
            (Some(_), _) if text.block.starts_with(b"\xff\xfe\0\0") => {
                return Err(FileError::new("its encoding is UTF-32").with_help("save it as UTF-8"));
            }
            (Some((marked, _)), _) => marked,
            (None, Some(Stated::Web(stated)))
                if stated == UTF_8 || !stated.is_ascii_compatible() =>
            {
                stated
            }
            (None, _) if text.block.contains(&0) => unmarked_utf16(&text.block)?,
            (None, _) => {
                text.certainty = Certainty::Undecided { code_page: stated };
                UTF_8
            }
        };
        text.decoder = encoding.new_decoder_with_bom_removal();
        text.decode_block()?;
        Ok(text)
    }

    /// Drops the start of the window; what is left starts on `line`.
    pub fn consume(&mut self, bytes: usize, line: usize) {
        self.window.drain(..bytes);
        self.line = line;
    }

    /// Drops all before `line`, or all there is.
    pub fn skip_to(&mut self, line: usize) -> Result<(), FileError> {
        while self.line < line {
            let end = self
                .window
                .find(['\n', '\r'])
                .filter(|&end| self.is_complete || end + 1 < self.window.len());
            match end {
                Some(end) => self.consume(
                    end + 1 + usize::from(self.window[end..].starts_with("\r\n")),
                    self.line + 1,
                ),
                None if self.is_complete => self.consume(self.window.len(), line),
                None => self.widen()?,
            }
        }
        Ok(())
    }

    /// Widens a window that holds no whole record. It doubles, so a long line costs linear time.
    pub fn widen(&mut self) -> Result<(), FileError> {
        // The longest line may still lack the end of its line end.
        const WIDEST: usize = MAX_LINE_BYTES + "\r\n".len();
        if self.window.len() > WIDEST {
            return Err(line_too_long(self.line));
        }
        let wanted = WIDEST.min(2 * self.window.len());
        while !self.is_complete && self.window.len() <= wanted {
            self.read_block()?;
            self.decode_block()?;
        }
        Ok(())
    }

    fn read_block(&mut self) -> Result<(), FileError> {
        let read = (&mut self.reader)
            .take(BLOCK_BYTES)
            .read_to_end(&mut self.block)
            .map_err(|cause| FileError::io("read it", &cause))?;
        self.is_complete = (read as u64) < BLOCK_BYTES;
        Ok(())
    }

    fn decode_block(&mut self) -> Result<(), FileError> {
        if let Certainty::Undecided { code_page } = self.certainty
            && !self.block.is_ascii()
        {
            self.decide(code_page)?;
        }
        self.check_presumption()?;
        if let Certainty::Dos(number, table) = self.certainty {
            for byte in std::mem::take(&mut self.block) {
                let letter = table.decode_char_checked(byte);
                self.window
                    .push(letter.ok_or_else(|| self.invalid(&format!("in code page {number}")))?);
            }
            return Ok(());
        }
        let room = self
            .decoder
            .max_utf8_buffer_length_without_replacement(self.block.len());
        self.window.reserve(room.expect("a block is small"));
        let (result, _) = self.decoder.decode_to_string_without_replacement(
            &self.block,
            &mut self.window,
            self.is_complete,
        );
        if result != DecoderResult::InputEmpty {
            return Err(self.invalid(self.decoder.encoding().name()));
        }
        self.block.clear();
        Ok(())
    }

    /// The window ends where the fault is.
    fn invalid(&self, encoding: &str) -> FileError {
        FileError::new(format!("the text is not valid {encoding}"))
            .with_help("the file is damaged here, or mixes two encodings")
            .at_line(self.line + count_line_ends(&self.window))
    }

    /// Chooses between UTF-8 and a legacy code page.
    fn decide(&mut self, code_page: Option<Stated>) -> Result<(), FileError> {
        self.certainty = Certainty::Decided;
        // One character, cut by the end of the block, would be too little to judge by.
        if !self.is_complete {
            self.read_block()?;
        }
        let Err(fault) = str::from_utf8(&self.block) else {
            return Ok(());
        };
        if (fault.error_len().is_none() && !self.is_complete) || is_mostly_utf8(&self.block) {
            return Ok(());
        }
        match code_page {
            Some(Stated::Web(encoding)) => {
                self.decoder = encoding.new_decoder_without_bom_handling();
            }
            Some(Stated::Dos(number, table)) => self.certainty = Certainty::Dos(number, table),
            None => {
                self.certainty = Certainty::Presumed {
                    evidence: Box::new(Evidence::new()),
                    first_doubt: None,
                };
                self.decoder = WINDOWS_1252.new_decoder_without_bom_handling();
            }
        }
        Ok(())
    }

    /// Rows are only staged until the stream ends, so the verdict can wait for all the evidence.
    fn check_presumption(&mut self) -> Result<(), FileError> {
        let Certainty::Presumed {
            evidence,
            first_doubt,
        } = &mut self.certainty
        else {
            return Ok(());
        };
        if let Some(doubt) = evidence.read(&self.block, self.is_complete)
            && first_doubt.is_none()
        {
            let (before, after) = self.block.split_at(doubt);
            let read = self.window.clone() + &String::from_utf8_lossy(before);
            let line = self.line + count_line_ends(&read);
            *first_doubt = Some(unnamed_code_page(before, after).at_line(line));
        }
        let has_failed = evidence.is_refuted() || self.is_complete && !evidence.is_conclusive();
        first_doubt.take_if(|_| has_failed).map_or(Ok(()), Err)
    }
}

/// `after` starts with a byte that code pages read differently.
fn unnamed_code_page(before: &[u8], after: &[u8]) -> FileError {
    let start = before
        .rsplit(u8::is_ascii_control)
        .next()
        .unwrap_or_default();
    let end = after.split(u8::is_ascii_control).next().unwrap_or_default();
    let around = [&start[start.len().saturating_sub(40)..], end].concat();
    let (guess, _) = WINDOWS_1252.decode_without_bom_handling(&around);
    FileError::new("the text is not valid UTF-8, and its letters depend on the code page")
        .with_help(&format!(
            "if it should read {}, say `program.loader().encoding(\"windows-1252\")`; if not, name \
             its encoding, such as `windows-1250`, `windows-1251`, `shift_jis` or `gbk`, or save \
             it as UTF-8",
            cite(&guess)
        ))
}

//! Cuts an input into rows and fields, where Soufflé does.

use std::io::BufRead;
use std::ops::Range;

use super::FileError;
use super::directive::Directive;

pub struct Lines<'l> {
    reader: &'l mut dyn BufRead,
    directive: &'l Directive,
    /// Of the last line that was read.
    pub number: usize,
    line: String,
    has_return: bool,
    /// Where the next field begins. After the last, it is past the end.
    start: usize,
    unquoted: String,
}

impl<'l> Lines<'l> {
    pub fn new(reader: &'l mut dyn BufRead, directive: &'l Directive) -> Lines<'l> {
        Lines {
            reader,
            directive,
            number: 0,
            line: String::new(),
            has_return: false,
            start: 0,
            unquoted: String::new(),
        }
    }

    /// Says whether there was another line.
    pub fn advance(&mut self) -> Result<bool, FileError> {
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        let read = self.reader.read_until(b'\n', &mut bytes);
        read.map_err(|cause| FileError::io("read it", &cause))?;
        (self.number, self.start) = (self.number + 1, 0);
        if self.number == 1 {
            if bytes.starts_with(b"\xff\xfe")
                || bytes.starts_with(b"\xfe\xff")
                || bytes.contains(&0)
            {
                return Err(not_text().at_line(1));
            }
            bytes.drain(
                ..if bytes.starts_with(b"\xef\xbb\xbf") {
                    3
                } else {
                    0
                },
            );
        }
        let has_line = !bytes.is_empty();
        bytes.pop_if(|it| *it == b'\n');
        self.has_return = bytes.pop_if(|it| *it == b'\r').is_some();
        self.line = String::from_utf8(bytes).map_err(|_| not_text().at_line(self.number))?;
        if (self.directive.has_header || !self.directive.is_quoted)
            && self.line.contains('\r')
            && self.number == 1
            && self.reader.fill_buf().is_ok_and(<[u8]>::is_empty)
        {
            let error = FileError::new("its lines end in a carriage return alone").at_line(1);
            return Err(error.with_help("save it with line feeds"));
        }
        Ok(has_line)
    }

    /// `None` after the last of a line.
    pub fn field(&mut self) -> Result<Option<&str>, FileError> {
        let Some(rest) = self.line.get(self.start..) else {
            return Ok(None);
        };
        if self.directive.is_quoted && rest.starts_with('"') {
            self.unquote()?;
            return Ok(Some(&self.unquoted));
        }
        let field = self.plain_field()?;
        self.start = field.end + self.directive.delimiter.len();
        Ok(Some(&self.line[field]))
    }

    /// A comma between brackets belongs to a record.
    fn plain_field(&self) -> Result<Range<usize>, FileError> {
        let (rest, delimiter) = (&self.line[self.start..], self.directive.delimiter);
        let until = |len: Option<usize>| Ok(self.start..self.start + len.unwrap_or(rest.len()));
        if let &[only] = delimiter.as_bytes()
            && only != b','
        {
            return until(rest.bytes().position(|it| it == only));
        } else if self.directive.is_quoted || !delimiter.contains(',') {
            return until(rest.find(delimiter));
        }
        let mut depth = 0_isize;
        for (place, character) in rest.char_indices() {
            if depth < 0 {
                break;
            } else if depth == 0 && rest[place..].starts_with(delimiter) {
                return until(Some(place));
            }
            depth += isize::from(character == '[') - isize::from(character == ']');
        }
        if depth == 0 {
            until(None)
        } else {
            Err(FileError::new("its square brackets do not match"))
        }
    }

    fn unquote(&mut self) -> Result<(), FileError> {
        self.unquoted.clear();
        self.start += 1;
        loop {
            let rest = &self.line[self.start..];
            let Some((text, after)) = rest.split_once('"') else {
                self.unquoted
                    .extend([rest, if self.has_return { "\r\n" } else { "\n" }]);
                if self.advance()? {
                    continue;
                }
                return Err(FileError::new("its quote is never closed"));
            };
            self.unquoted.push_str(text);
            self.start += text.len() + 1;
            if after.starts_with('"') {
                self.unquoted.push('"');
                self.start += 1;
            } else if after.is_empty() || after.starts_with(self.directive.delimiter) {
                self.start += self.directive.delimiter.len();
                return Ok(());
            } else {
                return Err(FileError::new("it goes on after its closing quote"));
            }
        }
    }
}

fn not_text() -> FileError {
    FileError::new("it is not text in UTF-8").with_help("save it in that encoding")
}

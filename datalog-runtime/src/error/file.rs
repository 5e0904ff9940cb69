//! What went wrong with a fact file, and where.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why facts could not be loaded or saved. It prints the place, the cause and the fix.
#[derive(Clone, PartialEq, Eq)]
pub struct FileError(Box<Details>);

#[derive(Clone, Default, PartialEq, Eq)]
struct Details {
    path: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
    io_kind: Option<io::ErrorKind>,
    message: String,
}

impl FileError {
    /// The file or folder. A reader has none.
    #[must_use]
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line on which the row starts, counted from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The field within the row, counted from 1.
    #[must_use]
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// What the system reported, if the fault is not in the facts. `NotFound` for a missing file.
    #[must_use]
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.io_kind
    }

    pub(crate) fn new(message: impl Into<String>) -> FileError {
        FileError(Box::new(Details {
            message: message.into(),
            ..Details::default()
        }))
    }

    pub(crate) fn io(action: &str, cause: &io::Error) -> FileError {
        FileError::new(format!("cannot {action}: {cause}")).with_kind(cause.kind())
    }

    pub(crate) fn with_kind(mut self, kind: io::ErrorKind) -> FileError {
        self.0.io_kind = Some(kind);
        self
    }

    pub(crate) fn at_path(mut self, path: &Path) -> FileError {
        self.0.path = Some(path.to_owned());
        self
    }

    pub(crate) fn at_line(mut self, line: usize) -> FileError {
        self.0.line = Some(line);
        self
    }

    /// `position` counts from 0.
    pub(crate) fn at_field(mut self, position: usize) -> FileError {
        self.0.column = Some(position + 1);
        self
    }

    pub(crate) fn with_help(mut self, help: &str) -> FileError {
        self.0.message.push_str("\nhelp: ");
        self.0.message.push_str(help);
        self
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.line()) {
            (Some(path), Some(line)) => write!(formatter, "{}, line {line}", path.display())?,
            (Some(path), None) => write!(formatter, "{}", path.display())?,
            (None, Some(line)) => write!(formatter, "line {line}")?,
            (None, None) => return formatter.write_str(&self.0.message),
        }
        if let Some(column) = self.column() {
            write!(formatter, ", column {column}")?;
        }
        write!(formatter, ": {}", self.0.message)
    }
}

/// The message, since this is what `unwrap` and a `main` that returns the error print.
impl fmt::Debug for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for FileError {}

impl From<FileError> for super::Error {
    fn from(error: FileError) -> Self {
        super::Error::File(error)
    }
}

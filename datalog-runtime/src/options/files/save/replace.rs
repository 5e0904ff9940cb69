//! Replaces a file in one step, once its successor is safely on disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, IntoInnerError};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::options::files::FileError;

/// A whole new file beside the one that it will replace. Dropping it deletes it.
pub(super) struct Replacement {
    draft: TempPath,
    target: PathBuf,
}

impl Replacement {
    pub fn write(
        target: PathBuf,
        contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<Replacement, FileError> {
        match write_draft(&target, contents) {
            Ok(draft) => Ok(Replacement { draft, target }),
            Err(cause) => Err(FileError::io("write it", &cause).at_path(&target)),
        }
    }

    pub fn commit(self) -> Result<(), FileError> {
        self.draft
            .persist(&self.target)
            .map_err(|failure| FileError::io("replace it", &failure.error).at_path(&self.target))
    }
}

fn write_draft(
    target: &Path,
    contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<TempPath> {
    let folder = target.parent().expect("the target was joined to a folder");
    // Opened as any file is: `tempfile` itself would make it private to its owner.
    let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    match fs::metadata(target) {
        Ok(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(old) => draft.as_file().set_permissions(old.permissions())?,
        Err(_) => {}
    }
    let mut writer = BufWriter::with_capacity(64 << 10, draft.as_file());
    contents(&mut writer)?;
    // Some file systems report a full disk only now.
    writer
        .into_inner()
        .map_err(IntoInnerError::into_error)?
        .sync_all()?;
    Ok(draft.into_temp_path())
}

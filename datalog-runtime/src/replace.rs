//! Replaces a file in one step, once its successor is safely on disk.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, IntoInnerError};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::FileError;

/// A whole new file beside the one that it will replace. Dropping it deletes it.
pub struct Replacement {
    draft: TempPath,
    target: PathBuf,
}

impl Replacement {
    pub fn write(
        path: &Path,
        contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<Replacement, FileError> {
        let write = |target: PathBuf| {
            Ok(Replacement {
                draft: write_draft(&target, contents)?,
                target,
            })
        };
        follow_links(path)
            .and_then(write)
            .map_err(|cause| FileError::io("write it", &cause).at_path(path))
    }

    pub fn commit(self) -> Result<(), FileError> {
        self.draft
            .persist(&self.target)
            .map_err(|failure| FileError::io("replace it", &failure.error).at_path(&self.target))
    }
}

/// Where `path` leads, even if no file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else {
            return Ok(path);
        };
        path.pop();
        path.push(next);
    }
    Err(io::Error::other("its symbolic links go in a circle"))
}

/// Those of the file at `target`, if there is one. A rename would replace it whatever they are.
fn writable_permissions(target: &Path) -> io::Result<Option<Permissions>> {
    match fs::metadata(target) {
        Err(_) => Ok(None),
        Ok(old) if old.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(old) if !old.is_file() => Err(io::Error::other("it is no regular file")),
        Ok(old) if old.permissions().readonly() => Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is read-only",
        )),
        Ok(old) => File::options()
            .write(true)
            .open(target)
            .map(|_| Some(old.permissions())),
    }
}

fn write_draft(
    target: &Path,
    contents: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<TempPath> {
    let permissions = writable_permissions(target)?;
    let folder = target.parent().ok_or(io::ErrorKind::NotFound)?;
    // Opened as any file is: `tempfile` itself would make it private to its owner.
    let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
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

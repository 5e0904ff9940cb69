//! Has rustc write the facts of a source file.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

/// The facts of `source`, compiled as a library of the 2024 edition, in a folder that is removed
/// when dropped. Also returns rustc's own errors, if it has any.
pub fn dump_facts(source: &Path) -> Result<(TempDir, String)> {
    ensure!(
        source.is_file(),
        "cannot read {}: there is no such file",
        source.display()
    );
    let folder = TempDir::new().context("cannot create a temporary folder")?;
    let mut facts_option = std::ffi::OsString::from("-Znll-facts-dir=");
    facts_option.push(folder.path());
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        // Lets a stable compiler take the -Z options.
        .env("RUSTC_BOOTSTRAP", "1")
        .args(["--edition=2024", "--crate-type=lib", "--crate-name=checked"])
        .args([
            "--emit=metadata",
            "--cap-lints=allow",
            "--error-format=short",
        ])
        .arg("-Znll-facts")
        .arg(facts_option)
        .arg("--out-dir")
        .args([folder.path(), source])
        .output()
        .context("cannot run rustc")?;
    let errors = String::from_utf8_lossy(&output.stderr)
        .trim_end()
        .to_owned();

    // rustc also fails on the mistakes that we look for, but by then it has written the facts.
    if !folder
        .path()
        .read_dir()?
        .flatten()
        .any(|entry| entry.path().is_dir())
    {
        ensure!(
            !output.status.success(),
            "{} has no function to check",
            source.display()
        );
        bail!(
            "rustc stopped before it checked the borrows of {}:\n{errors}",
            source.display()
        );
    }
    Ok((folder, errors))
}

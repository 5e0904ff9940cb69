//! The borrow check's input: rustc's facts about every function of the regex-syntax crate.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::engine::cargo;
use crate::process::output_of;
use crate::settings::root;

/// Dumps the facts on first use.
pub fn of_regex_syntax() -> Result<PathBuf> {
    let folder = root().join("target/regex-syntax-facts");
    if folder.is_dir() {
        return Ok(folder);
    }
    eprintln!("dumping the facts of regex-syntax");
    // Renamed when complete, so that an interrupted dump is never taken for the whole.
    let partial = folder.with_extension("partial");
    fs::create_dir_all(&partial)?;
    output_of(
        Command::new("rustc")
            .env("RUSTC_BOOTSTRAP", "1")
            .args([
                "--edition=2021",
                "--crate-type=lib",
                "--crate-name=regex_syntax",
            ])
            .args([
                "--cfg",
                "feature=\"std\"",
                "--emit=metadata",
                "--cap-lints=allow",
            ])
            .args(["-Znll-facts", "-Znll-facts-dir=.", "--out-dir=.."])
            .arg(source()?)
            .current_dir(&partial),
    )?;
    fs::rename(&partial, &folder)?;
    Ok(folder)
}

fn source() -> Result<PathBuf> {
    let metadata = output_of(cargo().args(["metadata", "--quiet", "--format-version=1"]))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let manifest = packages
        .find(|package| package["name"] == "regex-syntax" && package["version"] == "0.8.12")
        .and_then(|package| package["manifest_path"].as_str())
        .context("cargo does not know where regex-syntax is")?;
    Ok(PathBuf::from(manifest).with_file_name("src/lib.rs"))
}

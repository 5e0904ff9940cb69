//! Rust's Polonius borrow check, on real code. The Datalog program is in `rules.rs`.
//!
//! ```text
//! cargo run --release --example borrow_check             # the facts of sample/mistakes.rs
//! cargo run --release --example borrow_check -- file.rs  # has rustc write the facts
//! cargo run --release --example borrow_check -- DIR      # facts that are already written
//! cargo run --release --example borrow_check -- --explain  # with a proof of each error
//! ```

mod explain;
mod facts;
mod load;
mod report;
mod rules;
mod rustc;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use report::Totals;
use rules::{BorrowCheck, BorrowCheckModel};

const SAMPLE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/examples/borrow_check/sample/facts"
);

const USAGE: &str = "usage: borrow_check [--explain] [FILE.rs | DIR]

  --explain  also print a proof of each error, down to rustc's facts
  FILE.rs    a source file that rustc can compile by itself, as a library of the 2024 edition
  DIR        the facts written by `RUSTC_BOOTSTRAP=1 rustc -Znll-facts -Znll-facts-dir=DIR ...`

Without an argument it checks a small sample. Places are named as in MIR: bb2[4] is statement 4
of block 2, _1 is the first parameter, and '?1 is the first lifetime of the signature.";

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let Err(error) = run(&arguments, &mut io::stdout()) else {
        return ExitCode::SUCCESS;
    };
    // A reader that has seen enough, such as `head`, is no failure.
    if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn run(arguments: &[PathBuf], out: &mut impl Write) -> Result<()> {
    let (flags, paths): (Vec<_>, Vec<_>) =
        (arguments.iter()).partition(|it| it.as_os_str() == "--explain");
    let explains = !flags.is_empty();
    match paths[..] {
        [] => check_all(Path::new(SAMPLE), explains, out),
        [flag] if matches!(flag.to_str(), Some("-h" | "--help")) => Ok(writeln!(out, "{USAGE}")?),
        [flag] if flag.to_string_lossy().starts_with('-') && !flag.exists() => {
            bail!("unknown option {}\n\n{USAGE}", flag.display())
        }
        [source] if source.extension().is_some_and(|end| end == "rs") && !source.is_dir() => {
            let (facts, errors) = rustc::dump_facts(source)?;
            if !errors.is_empty() {
                writeln!(out, "rustc itself says:\n{errors}\n")?;
                writeln!(
                    out,
                    "Of the functions whose types are right, the rules say:"
                )?;
            }
            check_all(facts.path(), explains, out)
        }
        [folder] => check_all(folder, explains, out),
        _ => bail!("expected at most one path\n\n{USAGE}"),
    }
}

fn check_all(root: &Path, explains: bool, out: &mut impl Write) -> Result<()> {
    let folders = load::function_folders(root)?;
    // Drawn only on a terminal.
    let progress = ProgressBar::new(folders.len() as u64)
        .with_style(ProgressStyle::with_template(
            "{bar:40} {pos}/{len} functions, {eta} left",
        )?)
        .with_finish(ProgressFinish::AndClear);
    let checked: Vec<_> = (folders.par_iter().map(|folder| check(folder, explains)))
        .inspect(|_| progress.inc(1))
        .collect::<Result<_>>()?;
    drop(progress);

    let mut totals = Totals::default();
    for (folder, (model, sentences)) in folders.iter().zip(checked) {
        totals.add(&model);
        if !sentences.is_empty() {
            let name = folder.file_name().unwrap_or(folder.as_os_str());
            writeln!(out, "fn {}", name.to_string_lossy().replace('-', "::"))?;
            writeln!(out, "    {}", sentences.join("\n    "))?;
        }
    }
    Ok(writeln!(out, "{totals}")?)
}

fn check(folder: &Path, explains: bool) -> Result<(BorrowCheckModel, Vec<String>)> {
    let (facts, names) = load::function(folder)?;
    let program = BorrowCheck::from(facts);
    let model = program
        .run()
        .with_context(|| format!("cannot check {}", folder.display()))?;
    let mut sentences = report::sentences(&program, &model, &names);
    // Proofs take much longer than a run, and most functions have nothing to explain.
    if explains && !sentences.is_empty() {
        sentences.extend(explain::lines(program, &names)?);
    }
    Ok((model, sentences))
}

#[cfg(test)]
mod tests;

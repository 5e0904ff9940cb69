//! The driver: writes programs into a scratch crate under the target folder, builds it and runs it.

use std::env;
use std::error::Error;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::check::Tally;
use crate::glue;
use crate::modes::Mode;
use crate::print::list;

/// Checks the programs of `seeds`. The error holds the report of each that failed.
pub fn run(mode: &Mode, seeds: &[u64]) -> Result<Tally, Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .unwrap();
    let target = env::var_os("CARGO_TARGET_DIR").map_or("target".into(), PathBuf::from);
    let scratch = root.join(target).join("random");
    let package = scratch.join(mode.name);
    write_package(root, &package, mode, seeds)?;

    // A target folder of its own, since `cargo test` may hold the lock on the workspace's.
    let build = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--features", &mode.features.join(",")])
        .env("CARGO_TARGET_DIR", scratch.join("target"))
        .current_dir(&package)
        .output()?;
    let messages = String::from_utf8_lossy(&build.stderr);
    if !build.status.success() {
        return Err(format!("{messages}\n{} does not build", package.display()).into());
    }

    let executable = scratch.join(format!("target/debug/random-{}", mode.name));
    let run = Command::new(executable).output()?;
    let progress = String::from_utf8_lossy(&run.stdout);
    let mut report = String::from_utf8_lossy(&run.stderr).into_owned();
    if !progress.ends_with("done\n") {
        let last = progress.lines().rfind(|line| line.starts_with("seed "));
        writeln!(
            report,
            "{} stopped with {}",
            last.unwrap_or("it"),
            run.status
        )?;
    }
    if !run.status.success() {
        return Err(report.into());
    }
    if messages.contains("src/seed_") {
        return Err(format!("{messages}\nvalid programs must build without warnings").into());
    }
    Ok(tally(&progress))
}

fn tally(progress: &str) -> Tally {
    let mut tally = Tally::new();
    let entries = progress
        .lines()
        .filter_map(|line| line.strip_prefix("tally "));
    for (times, name) in entries.filter_map(|entry| entry.split_once(' ')) {
        *tally.entry(name.to_owned()).or_default() += times.parse::<usize>().unwrap();
    }
    tally
}

fn write_package(root: &Path, package: &Path, mode: &Mode, seeds: &[u64]) -> std::io::Result<()> {
    let source = package.join("src");
    if source.exists() {
        fs::remove_dir_all(&source)?;
    }
    fs::create_dir_all(&source)?;
    let manifest = include_str!("scratch.toml")
        .replace("$MODE", mode.name)
        .replace("$ROOT", &root.to_string_lossy());
    fs::write(package.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), package.join("Cargo.lock"))?;
    for &seed in seeds {
        write_module(&source, mode, seed)?;
    }
    fs::write(source.join("support.rs"), mode.support)?;
    fs::write(source.join("main.rs"), main(mode, seeds))
}

fn write_module(source: &Path, mode: &Mode, seed: u64) -> std::io::Result<()> {
    let program = (mode.program)(seed);
    let mut check = (mode.check)(&program);
    let rules = if program.is_souffle {
        fs::write(source.join(format!("seed_{seed}.dl")), program.to_string())?;
        check = check.replace("$RULES", &format!("src/seed_{seed}.dl"));
        String::new()
    } else {
        format!(
            "use datalog_runtime::datalog;\n\n{program}\n\n{}",
            glue::conversions(&program)
        )
    };
    let module = format!(
        "use datalog_random::prelude::*;\n{rules}\npub fn check(case: &Case) {{\n{check}\n}}\n"
    );
    fs::write(source.join(format!("seed_{seed}.rs")), module)
}

fn main(mode: &Mode, seeds: &[u64]) -> String {
    let modules: Vec<String> = seeds
        .iter()
        .map(|seed| format!("mod seed_{seed};"))
        .collect();
    format!(
        "#![forbid(unsafe_code)]\n#![allow(dead_code, unused_comparisons)]\n\n\
         mod support;\n{}\n\n\
         fn main() -> std::process::ExitCode {{\n    datalog_random::check::main({:?}, &[{}])\n}}\n",
        modules.join("\n"),
        mode.name,
        list(seeds, |seed| format!("({seed}, seed_{seed}::check)")),
    )
}

//! Compile times beside Ascent's: the dependencies from cold, and long chains of rules.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use bench_common::{Answer, Sample};

use crate::bench::Bench;
use crate::engine::cargo;
use crate::measurement::{Lead, Measurement};
use crate::process::{Clock, output_of, watch};
use crate::settings::root;
use crate::table::{Table, optional, ratio};

const MOST_GROWTH: f64 = 5.0;

/// How one library is depended on, and how it spells a chain of rules.
struct Library {
    label: &'static str,
    package: &'static str,
    dependency: &'static str,
    open: &'static str,
    declare: [&'static str; 3],
    arrow: &'static str,
    run: &'static str,
}

const OURS: Library = Library {
    label: "ours",
    package: "datalog-runtime",
    dependency: r#"{ path = "../../../../datalog-runtime" }"#,
    open: "datalog_runtime::datalog!",
    declare: ["input", "relation", "output"],
    arrow: ":-",
    run: "let model = program.run().unwrap();",
};

const ASCENT: Library = Library {
    label: "ascent",
    package: "ascent",
    dependency: r#"{ version = "0.8.1", features = ["segment-codegen"] }"#,
    open: "ascent::ascent!",
    declare: ["relation"; 3],
    arrow: "<--",
    run: "program.run(); let model = program;",
};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Release,
    Check,
}

pub fn run(bench: &mut Bench) -> Result<()> {
    if !bench.settings.picks_workload("build") {
        return Ok(());
    }
    let mut table = Table::new(
        "Build time",
        "The cold build is `cargo build --release` of a crate with the one dependency. A chain has \
         two rules for each relation, and is timed as the rustc call of a release build or of \
         `cargo check`. Ascent has its `segment-codegen` feature.",
        &["Build", "datalog!", "Ascent", "Lead", "Ours over 100 rules"],
    );
    let with_ascent = bench.settings.picks_peer(ASCENT.label);
    let ours = OURS.cold(bench)?;
    let ascent = if with_ascent {
        ASCENT.cold(bench)?
    } else {
        None
    };
    against_ascent(
        &mut table,
        "cold build",
        ours.as_ref(),
        ascent.as_ref(),
        1.0,
    );

    for (mode, kind, target) in [(Mode::Release, "release", 2.0), (Mode::Check, "check", 5.0)] {
        let (short, long) = (bench.settings.limit, bench.settings.long_limit());
        let mut both = |rules, ascent_limit| {
            let name = format!("{rules} rules, {kind}");
            let ours = OURS.chain(bench, &name, rules, mode, long * 2)?;
            let ascent = if with_ascent {
                ASCENT.chain(bench, &name, rules, mode, ascent_limit)?
            } else {
                None
            };
            bench.agree(&name, ours.iter().chain(&ascent));
            anyhow::Ok((name, ours, ascent))
        };
        let (name, hundred, ascent) = both(100, long)?;
        against_ascent(&mut table, &name, hundred.as_ref(), ascent.as_ref(), target);
        let (name, ours, ascent) = both(400, short)?;
        if let Some((hundred, ours)) = hundred.zip(ours) {
            let growth = ours.seconds / hundred.seconds;
            // No target needs this lead, so Ascent is not waited for.
            let lead = optional(Lead::in_time(
                &ours,
                ascent.iter().filter(|run| run.finished()),
            ));
            table.judged(
                [
                    name,
                    ours.time(),
                    optional(ascent.as_ref().map(Measurement::time)),
                    lead,
                    ratio(growth),
                ],
                &format!("growth ≤ {MOST_GROWTH}×"),
                Some((growth <= MOST_GROWTH && ours.finished()).into()),
            );
        }
    }
    bench.print(table)
}

fn against_ascent(
    table: &mut Table,
    name: &str,
    ours: Option<&Measurement>,
    ascent: Option<&Measurement>,
    target: f64,
) {
    let Some(ours) = ours else { return };
    let lead = Lead::in_time(ours, ascent);
    table.judged(
        [
            name.to_owned(),
            ours.time(),
            optional(ascent.map(Measurement::time)),
            optional(lead),
        ],
        &format!("lead ≥ {target}×"),
        lead.map(|lead| lead.reaches(target)),
    );
}

impl Library {
    fn folder(&self) -> PathBuf {
        root().join("target/build-time").join(self.label)
    }

    fn cargo(&self, arguments: &[&str]) -> Command {
        let mut command = cargo();
        command
            .current_dir(self.folder())
            .args(arguments)
            .arg("--quiet");
        // A compiler cache would make a cold build warm.
        command
            .env("CARGO_TARGET_DIR", "target")
            .env("RUSTC_WRAPPER", "");
        command
    }

    /// Leaves the library built, for the chains to link with.
    fn cold(&self, bench: &mut Bench) -> Result<Option<Measurement>> {
        let folder = self.folder();
        fs::create_dir_all(folder.join("src"))?;
        let manifest = format!(
            "[workspace]\n[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{} = {}\n",
            self.package, self.dependency
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        fs::write(folder.join("src/lib.rs"), "")?;
        fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        output_of(&mut self.cargo(&["fetch"]))?;

        let mut build = self.cargo(&["build", "--release", "--offline", "--package", self.package]);
        Ok(bench.repeat("cold build", self.label, || {
            output_of(&mut self.cargo(&["clean"]))?;
            // Stopping cargo would leave its compilers running, so there is no limit.
            let seconds = watch(&mut build, Clock::Spawn, |_, _| false)?.seconds;
            Ok(Measurement::of(
                self.label,
                Sample {
                    seconds,
                    peak_mb: None,
                    idle_mb: None,
                    answer: Answer::default(),
                },
            ))
        }))
    }

    fn chain(
        &self,
        bench: &mut Bench,
        name: &str,
        rules: u32,
        mode: Mode,
        limit: Duration,
    ) -> Result<Option<Measurement>> {
        let folder = self.folder();
        fs::write(folder.join("chain.rs"), self.source(rules / 2)?)?;
        let library = self.package.replace('-', "_");
        let mut rustc = Command::new("rustc");
        rustc
            .current_dir(&folder)
            .args([
                "chain.rs",
                "--edition=2024",
                "--cap-lints=warn",
                "-Ldependency=target/release/deps",
            ])
            .arg(format!(
                "--extern={library}=target/release/lib{library}.rlib"
            ))
            .arg(if mode == Mode::Release {
                "-Copt-level=3"
            } else {
                "--emit=metadata"
            });
        Ok(
            bench.measure_command(name, self.label, &mut rustc, limit, |_| match mode {
                Mode::Check => Ok(Answer::default()),
                Mode::Release => {
                    let printed = output_of(&mut Command::new(folder.join("chain")))?;
                    let row = |line: &str| {
                        line.split(' ')
                            .map(str::parse)
                            .collect::<Result<Vec<u32>, _>>()
                    };
                    Ok(Answer::of(
                        printed.lines().map(row).collect::<Result<Vec<_>, _>>()?,
                    ))
                }
            }),
        )
    }

    /// A program in which each relation is the closure of the one before. It prints the last.
    fn source(&self, last: u32) -> Result<String> {
        let Self {
            open,
            declare: [input, inner, output],
            arrow,
            run,
            ..
        } = self;
        let mut text = format!("{open} {{\n    struct Chain;\n    {input} r0(u32, u32);\n");
        for (before, this) in (0..last).zip(1..) {
            let keyword = if this == last { output } else { inner };
            writeln!(text, "    {keyword} r{this}(u32, u32);")?;
            writeln!(text, "    r{this}(x, y) {arrow} r{before}(x, y);")?;
            writeln!(
                text,
                "    r{this}(x, z) {arrow} r{this}(x, y), r{before}(y, z);"
            )?;
        }
        writeln!(
            text,
            r#"}}

fn main() {{
    let mut program = Chain::default();
    program.r0.extend((0..5).map(|x| (x, x + 1)));
    {run}
    for (x, y) in model.r{last}.iter() {{
        println!("{{x}} {{y}}");
    }}
}}"#
        )?;
        Ok(text)
    }
}

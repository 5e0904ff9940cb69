//! Compile times beside Ascent's: the dependencies from cold, and large programs made of the real analyses.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use bench_common::{Answer, Sample};

use super::analyses::{self, rules, translator};
use crate::bench::Bench;
use crate::engine::cargo;
use crate::measurement::{Lead, Measurement};
use crate::process::{Clock, output_of, watch};
use crate::settings::root;
use crate::table::{Table, optional, ratio};

const MOST_GROWTH: f64 = 5.0;

/// How one library is depended on.
struct Library {
    label: &'static str,
    package: &'static str,
    dependency: &'static str,
}

const OURS: Library = Library {
    label: "ours",
    package: "datalog-runtime",
    dependency: r#"{ path = "../../../../datalog-runtime" }"#,
};

const ASCENT: Library = Library {
    label: "ascent",
    package: "ascent",
    dependency: r#"{ version = "0.8.1", features = ["segment-codegen"] }"#,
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
        "The cold build is `cargo build --release` of a crate with the one dependency. A program is made of \
         renamed copies of the analyses, and is timed as the rustc call of a release build or of \
         `cargo check`. Ascent has its `segment-codegen` feature.",
        &[
            "Build",
            "datalog!",
            "Ascent",
            "Lead",
            "Our memory",
            "Ours over 1,000 rules",
        ],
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

    let limit = bench.settings.long_limit() * 2;
    let mut beside_ascent = |kind, mode, target| {
        let name = format!("1,000 rules, {kind}");
        let ours = OURS.program(bench, &name, 1000, mode, limit)?;
        let ascent = if with_ascent {
            ASCENT.program(bench, &name, 1000, mode, limit)?
        } else {
            None
        };
        against_ascent(&mut table, &name, ours.as_ref(), ascent.as_ref(), target);
        anyhow::Ok(ours)
    };
    beside_ascent("release", Mode::Release, 2.0)?;
    let thousand = beside_ascent("check", Mode::Check, 5.0)?;

    let name = "4,000 rules, check";
    if let Some((thousand, ours)) =
        thousand.zip(OURS.program(bench, name, 4000, Mode::Check, limit)?)
    {
        let growth = ours.seconds / thousand.seconds;
        table.judged(
            [
                name.to_owned(),
                ours.time(),
                String::new(),
                String::new(),
                ours.memory(),
                ratio(growth),
            ],
            &format!("growth ≤ {MOST_GROWTH}×"),
            Some((growth <= MOST_GROWTH && ours.finished()).into()),
        );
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
            ours.memory(),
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

    /// Leaves the library built, for the programs to link with.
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

    fn program(
        &self,
        bench: &mut Bench,
        name: &str,
        count: u32,
        mode: Mode,
        limit: Duration,
    ) -> Result<Option<Measurement>> {
        let folder = self.folder();
        let copied = analyses::ALL.iter().filter(|it| it.floor.is_some());
        let source = output_of(
            translator(self.label)
                .args(copied.map(|it| rules(it.name)))
                .arg(format!("--rules={count}")),
        )?;
        fs::write(folder.join("program.rs"), source)?;
        let library = self.package.replace('-', "_");
        let mut rustc = Command::new("rustc");
        rustc
            .current_dir(&folder)
            .args([
                "program.rs",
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
            bench.measure_command(name, self.label, &mut rustc, limit, |_| {
                Ok(Answer::default())
            }),
        )
    }
}

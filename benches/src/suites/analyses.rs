//! Real program analyses. Their rules are in `analyses/rules`, and are translated for each engine.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use bench_common::Answer;

use crate::bench::Bench;
use crate::engine::{Run, cargo};
use crate::measurement::{Lead, Measurement};
use crate::process::output_of;
use crate::settings::root;
use crate::souffle;
use crate::table::{Table, Verdict, optional, ratio};

pub struct Analysis {
    pub name: &'static str,
    /// Its folder among those of `--analyses`.
    input: &'static str,
    /// The lead over serial Ascent to reach. One without a target stays out of the mean.
    pub floor: Option<f64>,
}

#[rustfmt::skip]
pub const ALL: &[Analysis] = &[
    Analysis { name: "java-points-to", input: "javac", floor: Some(15.0) },
    Analysis { name: "java-2obj", input: "jar-lite", floor: Some(4.0) },
    Analysis { name: "el", input: "el", floor: Some(3.0) },
    Analysis { name: "galen-like", input: "galen", floor: Some(4.0) },
    Analysis { name: "crdt", input: "crdt", floor: Some(2.0) },
    Analysis { name: "x86-def-use", input: "perl", floor: Some(3.0) },
    Analysis { name: "java-taint", input: "javac", floor: None },
    Analysis { name: "java-effects", input: "javac", floor: None },
];

const MEAN_LEAD: f64 = 5.0;
const WORST_ORDER: f64 = 3.0;
const MANIFEST: &str = r#"[workspace]
[package]
name = "analyses"
edition = "2024"
[dependencies]
ascent = "0.8.1"
bench-common = { path = "../../common" }
datalog-runtime = { path = "../../../datalog-runtime" }
[features]
souffle = ["datalog-runtime/souffle"]
differential = ["datalog-runtime/differential"]
"#;

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Real analyses",
        "We and Soufflé have the textbook text, and Ascent the tuned one. The lead is over serial Ascent.",
        &[
            "Analysis",
            "Rows",
            "datalog!",
            "souffle!",
            "Ascent",
            "Ascent, parallel",
            "Soufflé",
            "Lead",
            "Our memory",
            "Ascent's",
        ],
    );
    let mut leads = Vec::new();
    for (analysis, facts) in at_hand(bench) {
        let (name, tuned) = (analysis.name, analysis.tuned());
        let Some(ours) = analysis.measure(bench, "ours", &rules(name), None, &facts)? else {
            continue;
        };
        let embedded = analysis.measure(bench, "ours-dl", &rules(name), None, &facts)?;
        let ascent = analysis.measure(bench, "ascent", &tuned, None, &facts)?;
        let parallel = analysis.measure(bench, "ascent-parallel", &tuned, None, &facts)?;
        let souffle = if souffle::is_wanted(bench) {
            let text = included(&rules(name))?.replace(".output", ".printsize");
            souffle::measure_text(bench, name, &text, &facts, bench.settings.limit)?
        } else {
            None
        };
        let peers = [&embedded, &ascent, &parallel, &souffle];
        bench.agree(name, peers.into_iter().flatten().chain([&ours]));
        let lead = Lead::in_time(&ours, &ascent);
        let mut cells = vec![
            name.to_owned(),
            optional(ours.answer.as_ref().map(Answer::rows)),
            ours.time(),
        ];
        cells.extend(peers.map(|peer| optional(peer.as_ref().map(Measurement::time))));
        cells.extend([
            optional(lead),
            ours.memory(),
            optional(ascent.as_ref().map(Measurement::memory)),
        ]);
        let Some(floor) = analysis.floor else {
            table.row(cells);
            continue;
        };
        leads.extend(lead);
        let is_larger =
            Lead::in_memory(&ours, &ascent).is_some_and(|it| it.reaches(1.0) == Verdict::Missed);
        let verdict = lead.map(|lead| {
            if is_larger {
                Verdict::Missed
            } else {
                lead.reaches(floor)
            }
        });
        table.judged(cells, &format!("≥ {floor}×, in no more memory"), verdict);
    }
    if let Some(mean) = Lead::geometric_mean(&leads) {
        let mut cells = vec![String::new(); 8];
        (cells[0], cells[7]) = ("geometric mean".to_owned(), mean.to_string());
        table.judged(
            cells,
            &format!("≥ {MEAN_LEAD}×"),
            Some(mean.reaches(MEAN_LEAD)),
        );
    }
    bench.print(table)
}

pub fn orders(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Any order",
        "Our time on each spelling of an analysis.",
        &[
            "Analysis",
            "Textbook",
            "Tuned",
            "Shuffled 1",
            "Shuffled 2",
            "Shuffled 3",
            "Worst over best",
        ],
    );
    for (analysis, facts) in at_hand(bench) {
        let (textbook, tuned) = (rules(analysis.name), analysis.tuned());
        let mut runs = Vec::new();
        for (file, seed) in [
            (&textbook, None),
            (&tuned, None),
            (&textbook, Some(1)),
            (&textbook, Some(2)),
            (&textbook, Some(3)),
        ] {
            runs.extend(analysis.measure(bench, "ours", file, seed, &facts)?);
        }
        bench.agree(analysis.name, &runs);
        let seconds = || runs.iter().map(|run| run.seconds);
        let spread = seconds().fold(0.0, f64::max) / seconds().fold(f64::INFINITY, f64::min);
        let cells = [analysis.name.to_owned()]
            .into_iter()
            .chain(runs.iter().map(Measurement::time));
        let verdict = (spread <= WORST_ORDER).into();
        table.judged(
            cells.chain([ratio(spread)]),
            &format!("≤ {WORST_ORDER}×"),
            Some(verdict),
        );
    }
    bench.print(table)
}

/// The analyses that are picked, each with the folder of its input.
fn at_hand(bench: &mut Bench) -> Vec<(&'static Analysis, PathBuf)> {
    let mut found = Vec::new();
    for analysis in ALL {
        let (name, input) = (analysis.name, analysis.input);
        match bench.settings.analyses.as_ref().map(|all| all.join(input)) {
            _ if !bench.settings.picks_workload(name) => {}
            Some(folder) if folder.is_dir() => found.push((analysis, folder)),
            _ => bench.note(format!(
                "Skipped {name}: it needs `{input}` in the folder given by `--analyses`."
            )),
        }
    }
    found
}

pub fn rules(name: &str) -> PathBuf {
    root().join(format!("analyses/rules/{name}.dl"))
}

/// The command that prints a `main.rs`, once it is given rules.
pub fn translator(engine: &str) -> Command {
    let mut command = Command::new("python3");
    command
        .arg(root().join("analyses/translate.py"))
        .arg(engine);
    command
}

/// The text of `file`, with that of each file it includes.
fn included(file: &Path) -> Result<String> {
    let line = |line: &str| match line.strip_prefix("#include ") {
        Some(name) => included(&file.with_file_name(name.trim_matches('"'))),
        None => Ok(format!("{line}\n")),
    };
    fs::read_to_string(file)?.lines().map(line).collect()
}

impl Analysis {
    /// For an engine that joins in the order written. Some textbook texts need no change.
    fn tuned(&self) -> PathBuf {
        Some(rules(&format!("{}-tuned", self.name)))
            .filter(|file| file.is_file())
            .unwrap_or_else(|| rules(self.name))
    }

    fn measure(
        &self,
        bench: &mut Bench,
        engine: &str,
        file: &Path,
        seed: Option<u32>,
        facts: &Path,
    ) -> Result<Option<Measurement>> {
        if !engine.starts_with("ours") && !bench.settings.picks_peer(engine) {
            return Ok(None);
        }
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let binary = format!(
            "{engine}-{stem}{}",
            optional(seed.map(|seed| format!("-{seed}")))
        );
        let text = output_of(
            translator(engine)
                .arg(file)
                .args(seed.map(|seed| format!("--seed={seed}"))),
        )?;
        let mut command = Command::new(build(&binary, &text)?);
        command.args(["analysis", "--facts"]).arg(facts);
        let limit = if engine == "ascent-parallel" {
            bench.settings.limit
        } else {
            bench.settings.long_limit()
        };
        Ok(bench.measure_served(engine, &mut command, Run::of(self.name), limit))
    }
}

pub fn build(binary: &str, text: &str) -> Result<PathBuf> {
    eprintln!("building {binary}");
    let (target, folder) = (root().join("target"), root().join("target/analyses"));
    fs::create_dir_all(folder.join("src/bin"))?;
    fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock"))?;
    for (file, text) in [
        ("Cargo.toml".to_owned(), MANIFEST),
        (format!("src/bin/{binary}.rs"), text),
    ] {
        // An untouched file is not built again.
        if fs::read_to_string(folder.join(&file)).ok().as_deref() != Some(text) {
            fs::write(folder.join(file), text)?;
        }
    }
    output_of(
        cargo()
            .current_dir(folder)
            .args([
                "build",
                "--release",
                "--quiet",
                "--bin",
                binary,
                "--target-dir",
            ])
            .arg(&target)
            .args(
                text.contains("#![incremental]")
                    .then_some("--features=differential"),
            )
            .args(text.contains("souffle!").then_some("--features=souffle")),
    )?;
    Ok(target.join(format!("release/{binary}{EXE_SUFFIX}")))
}

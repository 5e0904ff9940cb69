//! The command line.

use std::fmt::Write;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use bench_common::workloads;

use crate::suites;

const PEERS: &[&str] = &[
    "ascent",
    "ascent-parallel",
    "datafrog",
    "crepe",
    "polonius",
    "souffle",
    "clingo",
    "swi-prolog",
    "none",
];

pub struct Settings {
    suites: Vec<String>,
    workloads: Vec<String>,
    peers: Vec<String>,
    pub graphs: Option<PathBuf>,
    pub facts: Option<PathBuf>,
    pub analyses: Option<PathBuf>,
    pub out: PathBuf,
    pub repetitions: u32,
    pub limit: Duration,
    /// A run that takes longer is not repeated.
    pub once_over: Duration,
}

/// The folder of this package.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn help() -> String {
    let mut text = String::from(
        "Usage: cargo run --release -- [SUITE...] [OPTIONS]

Options:
  --quick            The same as --limit 4 --once-over 1
  --repetitions N    Runs of which the median is taken [3]
  --once-over SECS   A run that takes longer is not repeated [90]
  --limit SECS       When a peer is stopped, unless a verdict depends on it [90]
  --workload NAME    Only this workload; may be repeated
  --peer NAME        Only this peer, or `none`; may be repeated
  --graphs DIR       The folder of real graphs; workloads on them are skipped without it
  --analyses DIR     The inputs of the analyses, a folder each; those that it lacks are skipped
  --facts DIR        Borrow-check these facts in place of those of regex-syntax
  --out DIR          Where results.md and chart.svg go [target/results]

Suites (all, if none is named):
",
    );
    for suite in suites::ALL {
        let _ = writeln!(text, "  {:<18} {}", suite.name, suite.about);
    }
    let workloads: Vec<_> = workload_names().collect();
    format!(
        "{text}\nWorkloads: {}\nPeers: {}",
        workloads.join(", "),
        PEERS.join(", ")
    )
}

impl Settings {
    /// `None` when help is asked for.
    pub fn from_command_line() -> Result<Option<Self>> {
        let mut arguments = pico_args::Arguments::from_env();
        if arguments.contains(["-h", "--help"]) {
            return Ok(None);
        }
        let (once_over, limit) = if arguments.contains("--quick") {
            (1, 4)
        } else {
            (90, 90)
        };
        let mut positive = |key, default| {
            let value: Option<NonZeroU32> = (arguments.opt_value_from_str(key))
                .map_err(|error| anyhow::anyhow!("{key} takes a positive whole number: {error}"))?;
            anyhow::Ok(value.map_or(default, Into::into))
        };
        let repetitions = positive("--repetitions", 3)?;
        let once_over = Duration::from_secs(positive("--once-over", once_over)?.into());
        let limit = Duration::from_secs(positive("--limit", limit)?.into());
        let out: Option<PathBuf> = arguments.opt_value_from_str("--out")?;
        let settings = Self {
            repetitions,
            limit,
            once_over,
            out: out.unwrap_or_else(|| root().join("target/results")),
            workloads: arguments.values_from_str("--workload")?,
            peers: arguments.values_from_str("--peer")?,
            graphs: arguments.opt_value_from_str("--graphs")?,
            facts: arguments.opt_value_from_str("--facts")?,
            analyses: arguments.opt_value_from_str("--analyses")?,
            suites: arguments
                .finish()
                .iter()
                .map(|name| name.to_string_lossy().into_owned())
                .collect(),
        };
        settings.check()?;
        Ok(Some(settings))
    }

    fn check(&self) -> Result<()> {
        if let Some(option) = self.suites.iter().find(|name| name.starts_with('-')) {
            bail!("unknown option `{option}`; --help lists the options");
        }
        check_names(
            "suite",
            &self.suites,
            suites::ALL.iter().map(|suite| suite.name),
        )?;
        check_names("workload", &self.workloads, workload_names())?;
        check_names("peer", &self.peers, PEERS.iter().copied())?;
        for folder in self.graphs.iter().chain(&self.facts).chain(&self.analyses) {
            ensure!(folder.is_dir(), "{} is not a folder", folder.display());
        }
        Ok(())
    }

    pub fn picks_suite(&self, name: &str) -> bool {
        picks(&self.suites, name)
    }

    pub fn picks_workload(&self, name: &str) -> bool {
        picks(&self.workloads, name)
    }

    pub fn names_workload(&self, name: &str) -> bool {
        !self.workloads.is_empty() && self.picks_workload(name)
    }

    pub fn picks_peer(&self, name: &str) -> bool {
        picks(&self.peers, name)
    }

    /// The limit for runs that a table cannot do without: our own, and one peer's to check it by.
    pub fn long_limit(&self) -> Duration {
        self.limit.max(Duration::from_secs(90))
    }
}

fn workload_names() -> impl Iterator<Item = &'static str> {
    let analyses = suites::analyses::ALL.iter().map(|analysis| analysis.name);
    analyses.chain(workloads::ALL.iter().map(|workload| workload.name))
}

fn picks(picked: &[String], name: &str) -> bool {
    picked.is_empty() || picked.iter().any(|pick| pick == name)
}

fn check_names<'a>(
    kind: &str,
    picked: &[String],
    known: impl Iterator<Item = &'a str>,
) -> Result<()> {
    let known: Vec<_> = known.collect();
    for name in picked {
        ensure!(
            known.contains(&name.as_str()),
            "unknown {kind} `{name}`; there are: {}",
            known.join(", ")
        );
    }
    Ok(())
}

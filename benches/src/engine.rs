//! The binaries that the harness measures, and how one is asked for a run.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use crate::process::output_of;
use crate::settings::root;

/// A binary of the package `ours` or `peers`, whose `main` is [`bench_common::serve`].
#[derive(Clone, Copy)]
pub struct Engine {
    pub binary: &'static str,
    package: &'static str,
    features: &'static str,
}

pub const OURS: Engine = Engine::ours("ours", "");
pub const ASCENT: Engine = Engine::peer("ascent");
pub const ASCENT_PARALLEL: Engine = Engine::peer("ascent-parallel");
pub const DATAFROG: Engine = Engine::peer("datafrog");
pub const CREPE: Engine = Engine::peer("crepe");
pub const POLONIUS: Engine = Engine::peer("polonius");

/// An engine's binary, up to date, and the workloads that it knows.
pub struct Built {
    pub path: PathBuf,
    pub workloads: Vec<String>,
}

impl Engine {
    /// `features` are those of the package `ours` that the binary needs, with commas between.
    pub const fn ours(binary: &'static str, features: &'static str) -> Self {
        Self {
            binary,
            package: "ours",
            features,
        }
    }

    pub const fn peer(binary: &'static str) -> Self {
        Self {
            binary,
            package: "peers",
            features: "",
        }
    }

    pub fn is_ours(self) -> bool {
        self.package == "ours"
    }

    pub fn build(self) -> Result<Built> {
        eprintln!("building {}", self.binary);
        let target = root().join("target");
        output_of(
            cargo()
                .args(["build", "--release", "--quiet", "--package", self.package])
                .args([
                    "--bin",
                    self.binary,
                    "--features",
                    self.features,
                    "--target-dir",
                ])
                .arg(&target),
        )?;
        let path = target.join(format!("release/{}{EXE_SUFFIX}", self.binary));
        let workloads = output_of(Command::new(&path).arg("--list"))?;
        Ok(Built {
            path,
            workloads: workloads.lines().map(str::to_owned).collect(),
        })
    }
}

pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}

/// What to run. Write `Run { threads: Some(1), ..Run::of("sg") }`.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    /// With its variant, if any: `tc-dense` or `tc-dense:right`.
    pub workload: &'a str,
    /// All cores if `None`.
    pub threads: Option<u32>,
    /// The generated input is this many times smaller.
    pub shrink: u32,
    /// If `None`, the limit of the command line for a peer, and the long limit for us.
    pub limit: Option<Duration>,
    /// While its peak memory is below this, the run goes on until the long limit.
    pub spared_below_mb: f64,
}

impl<'a> Run<'a> {
    pub fn of(workload: &'a str) -> Self {
        Self {
            workload,
            threads: None,
            shrink: 1,
            limit: None,
            spared_below_mb: 0.0,
        }
    }
}

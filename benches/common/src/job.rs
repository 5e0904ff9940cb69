//! The `main` of an engine's binary: one workload, run once.

use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::time::Instant;

use anyhow::{Context, Result, bail};

use crate::borrow_check::{self, facts::Facts};
use crate::input::Input;
use crate::workloads::{self, Workload};
use crate::{Answer, FINISHED, STARTED, Sample, memory};

/// Gets its input, calls [`Job::time`] once, and digests the model.
pub type Program = fn(&mut Job) -> Result<Answer>;

pub struct Job {
    workload: Option<&'static Workload>,
    pub graphs: Option<PathBuf>,
    pub facts: Option<PathBuf>,
    /// Generated inputs are this many times smaller.
    pub shrink: u32,
    seconds: Option<f64>,
    peak_mb: Option<f64>,
}

impl Job {
    pub fn input(&self) -> Result<Input> {
        let workload = self
            .workload
            .context("this program has no listed workload")?;
        workload.input(self.graphs.as_deref(), self.shrink)
    }

    /// The facts of each function to borrow-check, as `convert` leaves them.
    pub fn functions<T>(&self, convert: impl Fn(Facts) -> T) -> Result<Vec<T>> {
        let root = self
            .facts
            .as_deref()
            .context("this workload needs --facts DIR")?;
        let folders = borrow_check::function_folders(root)?;
        folders
            .iter()
            .map(|folder| Ok(convert(borrow_check::function(folder)?.0)))
            .collect()
    }

    /// The rows of `NAME.facts`, which are numbers with tabs between.
    pub fn relation<const WIDTH: usize>(&self, name: &str) -> Result<Vec<[u32; WIDTH]>> {
        let folder = self
            .facts
            .as_deref()
            .context("this workload needs --facts DIR")?;
        let file = folder.join(format!("{name}.facts"));
        let row = |line: &str| {
            let cells: Vec<u32> = line.split('\t').map(str::parse).collect::<Result<_, _>>()?;
            cells
                .try_into()
                .ok()
                .context("a row has the wrong number of columns")
        };
        let rows = || {
            std::fs::read_to_string(&file)?
                .lines()
                .map(row)
                .collect::<Result<_>>()
        };
        rows().with_context(|| format!("cannot read {}", file.display()))
    }

    /// Measures `work`. Digesting and freeing what it returns are not measured.
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        println!("{STARTED}");
        let start = Instant::now();
        let result = work();
        self.seconds = Some(start.elapsed().as_secs_f64());
        self.peak_mb = memory::peak_mb(process::id());
        println!("{FINISHED}");
        result
    }

    /// Measures the mean of `times` calls, and returns the last result.
    pub fn time_each<T>(&mut self, times: u32, mut work: impl FnMut() -> T) -> T {
        let last = self.time(|| {
            for _ in 1..times {
                std::hint::black_box(work());
            }
            work()
        });
        self.seconds = self.seconds.map(|total| total / f64::from(times.max(1)));
        last
    }
}

/// Runs the program that the command line asks for, and prints a [`Sample`].
///
/// A listed workload names its program, so `tc-dense` runs `tc`, and `tc-dense:right` runs
/// `tc:right`. Any other name is a program's own, and that program makes its own input.
pub fn serve(programs: &[(&str, Program)]) -> ExitCode {
    match run(programs) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(programs: &[(&str, Program)]) -> Result<()> {
    let idle_mb = memory::peak_mb(process::id());
    let cases = cases(programs);
    let names: Vec<_> = cases.iter().map(|case| case.name.as_str()).collect();
    let mut arguments = pico_args::Arguments::from_env();
    if arguments.contains("--list") {
        println!("{}", names.join("\n"));
        return Ok(());
    }
    let graphs = arguments.opt_value_from_str("--graphs")?;
    let facts = arguments.opt_value_from_str("--facts")?;
    let shrink: Option<std::num::NonZeroU32> = arguments.opt_value_from_str("--shrink")?;
    let rest = arguments.finish();
    let Some(case) = cases.iter().find(|case| rest == [case.name.as_str()]) else {
        bail!(
            "expected WORKLOAD [--graphs DIR] [--facts DIR] [--shrink N], where WORKLOAD is one of: {}",
            names.join(", ")
        );
    };
    let mut job = Job {
        workload: case.workload,
        graphs,
        facts,
        shrink: shrink.map_or(1, Into::into),
        seconds: None,
        peak_mb: None,
    };
    let answer = (case.program)(&mut job)?;
    let seconds = job.seconds.context("the program timed nothing")?;
    println!(
        "{}",
        Sample {
            seconds,
            peak_mb: job.peak_mb,
            idle_mb,
            answer
        }
    );
    Ok(())
}

struct Case {
    name: String,
    workload: Option<&'static Workload>,
    program: Program,
}

fn cases(programs: &[(&str, Program)]) -> Vec<Case> {
    let mut cases = Vec::new();
    for &(name, program) in programs {
        let (rules, variant) = name.split_at(name.find(':').unwrap_or(name.len()));
        let before = cases.len();
        for workload in workloads::ALL
            .iter()
            .filter(|workload| workload.program == rules)
        {
            let name = format!("{}{variant}", workload.name);
            cases.push(Case {
                name,
                workload: Some(workload),
                program,
            });
        }
        if cases.len() == before {
            cases.push(Case {
                name: name.to_owned(),
                workload: None,
                program,
            });
        }
    }
    cases
}

//! What a suite works with: it measures engines, checks their answers, and collects the report.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bench_common::workloads::{self, Source};
use bench_common::{Answer, Sample};

use crate::engine::{Built, Engine, Run};
use crate::facts;
use crate::measurement::Measurement;
use crate::process::{self, Clock};
use crate::settings::Settings;
use crate::table::{Table, Verdict};

pub struct Bench {
    pub settings: Settings,
    built: HashMap<&'static str, Built>,
    report: String,
    verdicts: Vec<(String, Verdict)>,
    notes: Vec<String>,
    faults: Vec<String>,
}

impl Bench {
    pub fn new(settings: Settings) -> Result<Self> {
        fs::create_dir_all(&settings.out)
            .with_context(|| format!("cannot create {}", settings.out.display()))?;
        let method = format!(
            "# Benchmark\n\n{}. Repetitions: {}, of which the median counts; a run of over {} s is not repeated. \
             A peer's time limit: {} s.\n",
            machine()?,
            settings.repetitions,
            settings.once_over.as_secs(),
            settings.limit.as_secs()
        );
        let mut bench = Self {
            settings,
            built: HashMap::new(),
            report: String::new(),
            verdicts: Vec::new(),
            notes: Vec::new(),
            faults: Vec::new(),
        };
        bench.write(&method)?;
        Ok(bench)
    }

    /// Whether the workload is picked and its input is at hand.
    pub fn wants(&mut self, workload: &str) -> bool {
        if !self.settings.picks_workload(workload) {
            return false;
        }
        let Some(Source::Graph(file)) = workloads::find(workload).map(|workload| &workload.source)
        else {
            return true;
        };
        let found = self
            .settings
            .graphs
            .as_ref()
            .is_some_and(|folder| folder.join(file).is_file());
        if !found {
            self.note(format!(
                "Skipped {workload}: it needs {file} in the folder given by `--graphs`."
            ));
        }
        found
    }

    /// `None` for a peer that is not picked or has no program for the workload, and for a run
    /// that fails, which is reported as a fault.
    pub fn measure(&mut self, engine: Engine, run: Run) -> Result<Option<Measurement>> {
        if !engine.is_ours() && !self.settings.picks_peer(engine.binary) {
            return Ok(None);
        }
        let built = match self.built.entry(engine.binary) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(engine.build()?),
        };
        if !built.workloads.iter().any(|name| name == run.workload) {
            ensure!(
                !engine.is_ours(),
                "{} has no workload {}",
                engine.binary,
                run.workload
            );
            return Ok(None);
        }
        let path = built.path.clone();
        let mut command = self.command(path, run)?;
        let usual = if engine.is_ours() {
            self.settings.long_limit()
        } else {
            self.settings.limit
        };
        Ok(self.measure_served(engine.binary, &mut command, run, run.limit.unwrap_or(usual)))
    }

    /// Measures a program whose `main` is [`bench_common::serve`].
    pub fn measure_served(
        &mut self,
        label: &str,
        command: &mut Command,
        run: Run,
        limit: Duration,
    ) -> Option<Measurement> {
        let long_limit = self.settings.long_limit();
        let enough = |time, peak_mb: Option<f64>| {
            let still_lean = peak_mb.is_some_and(|peak| peak < run.spared_below_mb);
            time > limit && (!still_lean || time > long_limit)
        };
        self.repeat(run.workload, label, || {
            let ended = process::watch(command, Clock::Announced, enough)?;
            let Some(output) = ended.output else {
                return Ok(Measurement::stopped(label, ended.seconds, ended.peak_mb));
            };
            Ok(Measurement::of(
                label,
                output.last().context("it printed nothing")?.parse()?,
            ))
        })
    }

    fn command(&self, binary: PathBuf, run: Run) -> Result<Command> {
        let mut command = Command::new(binary);
        command.args([run.workload, "--shrink", &run.shrink.to_string()]);
        if let Some(threads) = run.threads {
            command.env("RAYON_NUM_THREADS", threads.to_string());
        }
        if let Some(graphs) = &self.settings.graphs {
            command.arg("--graphs").arg(graphs);
        }
        if workloads::find(run.workload)
            .is_some_and(|workload| matches!(workload.source, Source::Facts))
        {
            let folder = self
                .settings
                .facts
                .clone()
                .map_or_else(facts::of_regex_syntax, Ok)?;
            command.arg("--facts").arg(folder);
        }
        Ok(command)
    }

    /// Measures a program from outside, as a whole process. `answer` reads the lines it printed,
    /// after the clock has stopped.
    pub fn measure_command(
        &mut self,
        workload: &str,
        label: &str,
        command: &mut Command,
        limit: Duration,
        mut answer: impl FnMut(&[String]) -> Result<Answer>,
    ) -> Option<Measurement> {
        self.repeat(workload, label, || {
            let process::Ended {
                output,
                seconds,
                peak_mb,
            } = process::watch(command, Clock::Spawn, |time, _| time > limit)?;
            Ok(match output {
                Some(lines) => Measurement::of(
                    label,
                    Sample {
                        seconds,
                        peak_mb,
                        idle_mb: None,
                        answer: answer(&lines)?,
                    },
                ),
                None => Measurement::stopped(label, seconds, peak_mb),
            })
        })
    }

    /// The median of the repetitions of `once`. A first run that is slow is the only one, and a
    /// run stopped at the limit is the last.
    pub fn repeat(
        &mut self,
        workload: &str,
        label: &str,
        mut once: impl FnMut() -> Result<Measurement>,
    ) -> Option<Measurement> {
        let mut runs = Vec::new();
        for _ in 0..self.settings.repetitions {
            match once() {
                Ok(run) => {
                    eprintln!("  {workload}, {label}: {} {}", run.time(), run.memory());
                    runs.push(run);
                }
                Err(error) => {
                    self.fault(format!("{workload}, {label}: {error:#}"));
                    return None;
                }
            }
            let slow = runs[0].seconds > self.settings.once_over.as_secs_f64();
            if slow || !runs.iter().all(Measurement::finished) {
                break;
            }
        }
        self.agree(workload, &runs);
        Measurement::median(runs)
    }

    /// Reports a fault unless all the runs that finished have one answer.
    pub fn agree<'a>(&mut self, workload: &str, runs: impl IntoIterator<Item = &'a Measurement>) {
        let answers: Vec<_> = runs
            .into_iter()
            .filter_map(|run| Some((&run.label, run.answer.as_ref()?)))
            .collect();
        if answers.iter().any(|(_, answer)| *answer != answers[0].1) {
            let answers: Vec<_> = answers
                .iter()
                .map(|(label, answer)| format!("{label} {answer}"))
                .collect();
            self.fault(format!(
                "{workload}: the answers differ: {}",
                answers.join(", ")
            ));
        }
    }

    /// Prints the table, unless it has no rows.
    pub fn print(&mut self, table: Table) -> Result<()> {
        if !table.is_empty() {
            self.write(&table.to_string())?;
            self.verdicts.extend(table.verdicts);
        }
        Ok(())
    }

    /// Says at the end what was skipped, or otherwise deserves a word.
    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// A wrong answer or a crash. The benchmark goes on, and fails at the end.
    pub fn fault(&mut self, fault: String) {
        eprintln!("error: {fault}");
        self.faults.push(fault);
    }

    pub fn finish(mut self) -> Result<()> {
        let with = |wanted| {
            self.verdicts
                .iter()
                .filter(move |(_, verdict)| *verdict == wanted)
                .map(|(name, _)| name)
        };
        let mut lines = vec![format!(
            "## Summary\n\n- Targets met: {} of {}.",
            with(Verdict::Met).count(),
            self.verdicts.len()
        )];
        lines.extend(with(Verdict::Missed).map(|name| format!("- Missed: {name}.")));
        lines.extend(
            with(Verdict::Open).map(|name| format!("- Open until `--limit` is longer: {name}.")),
        );
        lines.extend(self.notes.iter().map(|note| format!("- {note}")));
        lines.extend(
            self.faults
                .iter()
                .map(|fault| format!("- **Fault:** {fault}.")),
        );
        self.write(&(lines.join("\n") + "\n"))?;
        eprintln!("The results are in {}", self.settings.out.display());
        ensure!(
            self.faults.is_empty(),
            "a run failed or an answer is wrong; the summary lists each"
        );
        Ok(())
    }

    /// Rewrites the file each time, so that an interrupted benchmark keeps what it measured.
    fn write(&mut self, section: &str) -> Result<()> {
        println!("{section}");
        self.report.extend([section, "\n"]);
        let file = self.settings.out.join("results.md");
        fs::write(&file, &self.report).with_context(|| format!("cannot write {}", file.display()))
    }
}

fn machine() -> Result<String> {
    let cpu_info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpu_info
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let cpu = model.map_or(std::env::consts::ARCH, |(_, name)| name);
    let cores = std::thread::available_parallelism()?;
    let rustc = process::output_of(Command::new("rustc").arg("--version"))?;
    Ok(format!(
        "{cpu}, {cores} cores, {}, {}",
        std::env::consts::OS,
        rustc.trim()
    ))
}

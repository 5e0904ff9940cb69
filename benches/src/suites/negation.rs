//! The well-founded semantics beside SWI-Prolog's tabling, and stable models beside clingo.

use std::fmt::Write;
use std::fs;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use bench_common::{Answer, FINISHED, Sample, searches, workloads};

use crate::bench::Bench;
use crate::engine::{Engine, Run};
use crate::measurement::{Lead, Measurement};
use crate::process::{self, Clock};
use crate::settings::root;
use crate::table::{Table, optional, ratio};

const OURS: Engine = Engine::ours("ours-negation", "stable-models");
const CLINGO: &str = "clingo";
const PROLOG: &str = "swi-prolog";

pub fn run(bench: &mut Bench) -> Result<()> {
    game(bench)?;
    path(bench)?;
    searches(bench)?;
    optimisation(bench)
}

fn game(bench: &mut Bench) -> Result<()> {
    const NAME: &str = "win-move";
    if !bench.wants(NAME) {
        return Ok(());
    }
    let Some(ours) = bench.measure(OURS, Run::of(NAME))? else {
        return Ok(());
    };
    let prolog = prolog(bench, NAME)?;
    bench.agree(NAME, prolog.iter().chain([&ours]));

    let mut table = Table::new(
        "Well-founded",
        "win-move on a random graph of 500,000 positions and 1.4 million moves.",
        &["Cost", "datalog!", "SWI-Prolog", "Lead"],
    );
    let mut compare =
        |cost: &str, show: fn(&Measurement) -> String, lead: Option<Lead>, target: f64| {
            let cells = [
                cost.to_owned(),
                show(&ours),
                optional(prolog.as_ref().map(show)),
                optional(lead),
            ];
            table.judged(
                cells,
                &format!("≥ {target}×"),
                lead.map(|lead| lead.reaches(target)),
            );
        };
    compare(
        "time",
        Measurement::time,
        Lead::in_time(&ours, &prolog),
        30.0,
    );
    compare(
        "peak memory",
        Measurement::memory,
        Lead::in_memory(&ours, &prolog),
        10.0,
    );
    bench.print(table)
}

fn path(bench: &mut Bench) -> Result<()> {
    const NAME: &str = "win-path";
    if !bench.wants(NAME) {
        return Ok(());
    }
    let tenth = bench.measure(
        OURS,
        Run {
            shrink: 10,
            ..Run::of(NAME)
        },
    )?;
    let Some((tenth, whole)) = tenth.zip(bench.measure(OURS, Run::of(NAME))?) else {
        return Ok(());
    };
    let mut table = Table::new(
        "Well-founded on a path",
        "win-move where each position waits for the next. Alternating fixpoints would be quadratic.",
        &[
            "Workload",
            "100,000 moves",
            "1,000,000 moves",
            "Growth per move",
        ],
    );
    let growth = whole.seconds / tenth.seconds / 10.0;
    table.judged(
        [NAME.to_owned(), tenth.time(), whole.time(), ratio(growth)],
        "≤ 2×",
        Some((whole.finished() && growth <= 2.0).into()),
    );
    bench.print(table)
}

fn searches(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Stable models",
        "Queens on a board, and Hamiltonian cycles of a complete graph. Grounding is included.",
        &["Workload", "Size", "datalog!", "clingo", "Lead"],
    );
    for (program, size, wants_all) in [
        ("queens", 50, false),
        ("tours", 100, false),
        ("queens", 10, true),
        ("tours", 9, true),
    ] {
        let name = format!("{program}-{}", if wants_all { "all" } else { "one" });
        if !bench.wants(&name) {
            continue;
        }
        let Some(ours) = bench.measure(OURS, Run::of(&name))? else {
            continue;
        };
        let clingo = clingo(bench, &name, program, size, wants_all);
        bench.agree(&name, clingo.iter().chain([&ours]));
        let lead = Lead::in_time(&ours, &clingo);
        let (target, shown) = if wants_all {
            (1.0 / 3.0, "≥ ⅓×")
        } else {
            (1.0, "≥ 1×")
        };
        let theirs = optional(clingo.as_ref().map(Measurement::time));
        table.judged(
            [name, size.to_string(), ours.time(), theirs, optional(lead)],
            shown,
            lead.map(|lead| lead.reaches(target)),
        );
    }
    bench.print(table)
}

fn optimisation(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Guesses, counts and objectives",
        "clingo runs with the better of its two strategies. Grounding is included.",
        &["Workload", "datalog!", "clingo", "Lead"],
    );
    for name in searches::NAMES {
        if !bench.wants(name) {
            continue;
        }
        let Some(ours) =
            bench.measure(Engine::ours("ours-search", "stable-models"), Run::of(name))?
        else {
            continue;
        };
        let mut facts = String::new();
        for (from, to) in searches::edges(name) {
            writeln!(facts, "edge({from}, {to}).")?;
        }
        let file = root().join(format!("target/{name}.lp"));
        fs::write(&file, facts).with_context(|| format!("cannot write {}", file.display()))?;
        let choices: &[&str] = match name {
            "loop" => &["--models=0"],
            "colouring" => &["--models=1"],
            _ => &["--opt-strategy=usc", "--opt-strategy=bb"],
        };
        let mut runs = Vec::new();
        for option in choices {
            if has_clingo(bench) {
                let mut command = Command::new("python3");
                command.current_dir(root().join("negation"));
                command
                    .args(["search.py", &format!("{name}.lp")])
                    .arg(&file)
                    .arg(option);
                runs.extend(peer(
                    bench,
                    name,
                    CLINGO,
                    command,
                    bench.settings.limit,
                    |lines| Answer::of(lines),
                ));
            }
        }
        let clingo = runs
            .into_iter()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds));
        bench.agree(name, clingo.iter().chain([&ours]));
        let lead = Lead::in_time(&ours, &clingo);
        let theirs = optional(clingo.as_ref().map(Measurement::time));
        table.judged(
            [name.to_owned(), ours.time(), theirs, optional(lead)],
            "≥ ⅓×",
            lead.map(|lead| lead.reaches(1.0 / 3.0)),
        );
    }
    bench.print(table)
}

fn has_clingo(bench: &mut Bench) -> bool {
    if !bench.settings.picks_peer(CLINGO) {
        return false;
    }
    let import = Command::new("python3")
        .args(["-c", "import clingo"])
        .stderr(Stdio::null())
        .status();
    let is_there = import.is_ok_and(|status| status.success());
    if !is_there {
        bench.note(
            "Skipped clingo: `python3` cannot import it; run `pip install clingo`.".to_owned(),
        );
    }
    is_there
}

fn prolog(bench: &mut Bench, name: &str) -> Result<Option<Measurement>> {
    if !bench.settings.picks_peer(PROLOG) {
        return Ok(None);
    }
    if !process::is_on_path("swipl") {
        bench.note("Skipped SWI-Prolog: there is no `swipl` on PATH.".to_owned());
        return Ok(None);
    }
    let mut facts = String::new();
    for (from, to) in workloads::find(name)
        .context("an unknown workload")?
        .input(None, 1)?
        .edge
    {
        writeln!(facts, "edge({from}, {to}).")?;
    }
    let file = root().join("target/win-move-edges.pl");
    fs::write(&file, facts).with_context(|| format!("cannot write {}", file.display()))?;
    let mut command = Command::new("swipl");
    command
        .arg(root().join("negation/win_move.pl"))
        .arg("--")
        .arg(file);
    Ok(peer(
        bench,
        name,
        PROLOG,
        command,
        bench.settings.long_limit(),
        |lines| lines.iter().fold(Answer::default(), Answer::and),
    ))
}

fn clingo(
    bench: &mut Bench,
    name: &str,
    program: &str,
    size: u32,
    wants_all: bool,
) -> Option<Measurement> {
    if !has_clingo(bench) {
        return None;
    }
    let mut command = Command::new("python3");
    command.current_dir(root().join("negation"));
    command.args(["solve.py", &format!("{program}.lp"), &size.to_string()]);
    command.arg(if wants_all { "0" } else { "1" });
    peer(
        bench,
        name,
        CLINGO,
        command,
        bench.settings.long_limit(),
        |models| {
            if wants_all {
                Answer::of(models)
            } else {
                Answer::of(models.iter().map(|pairs| pairs.len() as u64 / 2))
            }
        },
    )
}

/// A script that announces its start and finish, then prints its seconds, then lines of numbers.
fn peer(
    bench: &mut Bench,
    name: &str,
    label: &str,
    mut command: Command,
    limit: std::time::Duration,
    digest: impl Fn(&[Vec<u32>]) -> Answer,
) -> Option<Measurement> {
    bench.repeat(name, label, || {
        let ended = process::watch(&mut command, Clock::Announced, |time, _| time > limit)?;
        let Some(output) = ended.output else {
            return Ok(Measurement::stopped(label, ended.seconds, ended.peak_mb));
        };
        let mut lines = output.iter().skip_while(|line| *line != FINISHED).skip(1);
        let seconds = lines.next().context("it printed no time")?.parse()?;
        let numbers = |line: &String| line.split_whitespace().map(str::parse).collect();
        let answer = digest(&lines.map(numbers).collect::<Result<Vec<_>, _>>()?);
        Ok(Measurement::of(
            label,
            Sample {
                seconds,
                peak_mb: ended.peak_mb,
                idle_mb: None,
                answer,
            },
        ))
    })
}

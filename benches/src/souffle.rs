//! Soufflé as a peer: compiled to C++, and timed as a whole process, file reading included.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result};
use bench_common::input::Input;
use bench_common::{Answer, workloads};

use crate::bench::Bench;
use crate::measurement::Measurement;
use crate::process::{is_on_path, output_of};
use crate::settings::root;

pub const LABEL: &str = "souffle";

pub fn measure(bench: &mut Bench, name: &str, limit: Duration) -> Result<Option<Measurement>> {
    let workload = workloads::find(name).context("an unknown workload")?;
    let source = root().join(format!("souffle/{}.dl", workload.program));
    if !source.is_file() || !is_wanted(bench) {
        return Ok(None);
    }
    let folder = root().join("target/souffle").join(name);
    fs::create_dir_all(&folder)?;
    write_facts(
        &folder,
        &workload.input(bench.settings.graphs.as_deref(), 1)?,
    )?;

    measure_text(bench, name, &fs::read_to_string(&source)?, &folder, limit)
}

pub fn is_wanted(bench: &mut Bench) -> bool {
    let is_picked = bench.settings.picks_peer(LABEL);
    if is_picked && !is_on_path("souffle") {
        bench.note("Skipped Soufflé: there is no `souffle` on PATH.".to_owned());
        return false;
    }
    is_picked
}

/// `program` has a `.printsize` line for each output.
pub fn measure_text(
    bench: &mut Bench,
    name: &str,
    program: &str,
    facts: &Path,
    limit: Duration,
) -> Result<Option<Measurement>> {
    eprintln!("building {name} for Soufflé");
    let folder = root().join("target/souffle").join(name);
    fs::create_dir_all(&folder)?;
    let facts = &facts.canonicalize()?;
    let mut timed = compile(&folder, "timed", program, facts)?;
    // The timed program only counts its rows. A second one writes them out for the checksum.
    let mut digest = None;
    Ok(bench.measure_command(name, LABEL, &mut timed, limit, |_| {
        if digest.is_none() {
            digest = Some(answer(&folder, program, facts)?);
        }
        digest.clone().context("the digest was just made")
    }))
}

fn compile(folder: &Path, name: &str, program: &str, facts: &Path) -> Result<Command> {
    let jobs = format!("--jobs={}", std::thread::available_parallelism()?);
    let source = format!("{name}.dl");
    fs::write(folder.join(&source), program)?;
    output_of(
        Command::new("souffle")
            .current_dir(folder)
            .args([&jobs, "-o", name, &source]),
    )?;
    let mut command = Command::new(folder.join(name));
    command.current_dir(folder).arg(jobs).arg("-F").arg(facts);
    Ok(command)
}

fn answer(folder: &Path, program: &str, facts: &Path) -> Result<Answer> {
    output_of(&mut compile(
        folder,
        "written",
        &program.replace(".printsize", ".output"),
        facts,
    )?)?;
    let mut answer = Answer::default();
    for relation in program
        .lines()
        .filter_map(|line| line.strip_prefix(".printsize "))
    {
        let file = folder.join(format!("{relation}.csv"));
        let lines = BufReader::new(
            File::open(&file).with_context(|| format!("cannot read {}", file.display()))?,
        )
        .lines();
        let mut status = Ok(());
        let rows = lines.map(|line| {
            Ok(line?
                .split('\t')
                .map(str::parse)
                .collect::<Result<Vec<u32>, _>>()?)
        });
        answer = answer
            .and(rows.map_while(|row: Result<_>| row.map_err(|error| status = Err(error)).ok()));
        status.with_context(|| format!("cannot read {}", file.display()))?;
        fs::remove_file(file)?;
    }
    Ok(answer)
}

fn write_facts(folder: &Path, input: &Input) -> Result<()> {
    let write = |relation: &str, lines: &mut dyn Iterator<Item = String>| {
        let mut file = BufWriter::new(File::create(folder.join(format!("{relation}.facts")))?);
        for line in lines {
            writeln!(file, "{line}")?;
        }
        file.flush()
    };
    for (relation, pairs) in [
        ("edge", &input.edge),
        ("address_of", &input.address_of),
        ("assign", &input.assign),
        ("load", &input.load),
        ("store", &input.store),
        ("dereference", &input.dereference),
    ] {
        write(
            relation,
            &mut pairs.iter().map(|(x, y)| format!("{x}\t{y}")),
        )?;
    }
    write(
        "marked_edge",
        &mut input
            .marked_edge
            .iter()
            .map(|(x, y, mark)| format!("{x}\t{y}\t{mark}")),
    )?;
    Ok(write(
        "source",
        &mut input.source.iter().map(u32::to_string),
    )?)
}

//! The edges of `reach`, written to a file and read back: by `load`, and by a plain loop.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use bench_common::input::Pairs;
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

datalog! {
    #![files]
    struct Graph;
    input edge(from: u32, to: u32);
}

fn main() -> ExitCode {
    serve(&[
        ("reach:facts", |job| FACTS.time(job, load)),
        ("reach:facts-plain", |job| FACTS.time(job, split::<'\t', 0>)),
        ("reach:csv", |job| CSV.time(job, load)),
        ("reach:csv-plain", |job| CSV.time(job, split::<',', 1>)),
    ])
}

struct Form {
    name: &'static str,
    header: &'static str,
    separator: char,
}

const FACTS: Form = Form {
    name: "edge.facts",
    header: "",
    separator: '\t',
};
const CSV: Form = Form {
    name: "edge.csv",
    header: "from,to\n",
    separator: ',',
};

impl Form {
    fn time(&self, job: &mut Job, read: fn(&Path) -> Result<Pairs>) -> Result<Answer> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join(self.name);
        let mut file = BufWriter::new(File::create(&path)?);
        file.write_all(self.header.as_bytes())?;
        for (from, to) in job.input()?.edge {
            writeln!(file, "{from}{}{to}", self.separator)?;
        }
        file.flush()?;
        Ok(Answer::of(job.time(|| read(&path))?))
    }
}

fn load(file: &Path) -> Result<Pairs> {
    let mut graph = Graph::new();
    graph.load(file.parent().context("the file is in no folder")?)?;
    Ok(graph.edge)
}

fn split<const SEPARATOR: char, const HEADER_LINES: usize>(file: &Path) -> Result<Pairs> {
    let mut edges = Vec::new();
    for line in fs::read_to_string(file)?.lines().skip(HEADER_LINES) {
        let (from, to) = line.split_once(SEPARATOR).context("a line has one field")?;
        edges.push((from.parse()?, to.parse()?));
    }
    Ok(edges)
}

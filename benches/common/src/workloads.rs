//! Each workload: a program, and the input that it runs on.

use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::input::{Input, marked_edges, modular_edges, path_edges, random_edges, read_edges};

pub struct Workload {
    pub name: &'static str,
    pub program: &'static str,
    pub source: Source,
}

pub enum Source {
    /// From how many times smaller than usual the input is to be.
    Generated(fn(u32) -> Input),
    /// A file in the folder of real graphs.
    Graph(&'static str),
    /// A folder of rustc's facts.
    Facts,
}

/// How often the workload `tiny` repeats its run.
pub const TINY_RUNS: u32 = 50_000;
/// The longest walk that `hops` counts.
pub const MOST_HOPS: u32 = 40;

pub const ALL: &[Workload] = &[
    generated("tc-dense", "tc", |by| edges(1, 5_000 / by, 25_000 / by)),
    graph("tc-roads", "tc", "sf-roads.tsv"),
    graph("sg", "sg", "ego-facebook.tsv"),
    graph("triangles", "triangles", "ego-facebook.tsv"),
    generated("reach", "reach", |by| {
        from_zero(edges(2, 2_000_000 / by, 10_000_000 / by))
    }),
    generated("chain", "reach", |by| from_zero(path(1_000_000 / by))),
    generated("sssp", "sssp", |by| {
        from_zero(marked(3, 1_000_000 / by, 5_000_000 / by, 100))
    }),
    generated("andersen", "andersen", |by| Input {
        address_of: modular_edges(4, 200_000 / by, 60_000 / by, 200),
        assign: modular_edges(5, 200_000 / by, 170_000 / by, 200),
        load: modular_edges(6, 200_000 / by, 30_000 / by, 200),
        store: modular_edges(7, 200_000 / by, 30_000 / by, 200),
        ..Input::default()
    }),
    generated("cspa", "cspa", |by| Input {
        assign: modular_edges(8, 60_000 / by, 30_000 / by, 150),
        dereference: modular_edges(9, 60_000 / by, 22_000 / by, 150),
        ..Input::default()
    }),
    Workload {
        name: "borrow-check",
        program: "borrow-check",
        source: Source::Facts,
    },
    generated("win-path", "win-move", |by| path(1_000_000 / by)),
    generated("win-move", "win-move", |by| {
        edges(10, 500_000 / by, 1_400_000 / by)
    }),
    graph("tc-small", "tc", "ol-roads.tsv"),
    graph("sg-small", "sg", "ol-roads.tsv"),
    generated("non-linear", "non-linear", |by| {
        edges(11, 600 / by, 1_800 / by)
    }),
    generated("hops", "hops", |by| {
        from_zero(edges(16, 100_000 / by, 400_000 / by))
    }),
    generated("labelled", "labelled", |by| {
        marked(13, 700 / by, 16_800 / by, 8)
    }),
    generated("windows", "windows", |by| {
        from_zero(edges(14, 100_000 / by, 450_000 / by))
    }),
    generated("lockstep", "lockstep", |by| edges(15, 45 / by, 135 / by)),
    generated("squares", "squares", |by| {
        edges(17, 30_000 / by, 240_000 / by)
    }),
    generated("near", "near", |by| Input {
        source: (0..3_000 / by).collect(),
        ..edges(17, 30_000 / by, 240_000 / by)
    }),
    generated("tiny", "tiny", |_| path(10)),
];

pub fn find(name: &str) -> Option<&'static Workload> {
    ALL.iter().find(|workload| workload.name == name)
}

impl Workload {
    pub fn input(&self, graphs: Option<&Path>, shrink: u32) -> Result<Input> {
        match self.source {
            Source::Generated(generate) => Ok(generate(shrink)),
            Source::Graph(file) => {
                let folder = graphs.with_context(|| {
                    format!("{} needs --graphs DIR, with {file} in it", self.name)
                })?;
                Ok(Input {
                    edge: read_edges(&folder.join(file))?,
                    ..Input::default()
                })
            }
            Source::Facts => bail!("{} reads rustc's facts", self.name),
        }
    }
}

const fn generated(name: &'static str, program: &'static str, input: fn(u32) -> Input) -> Workload {
    Workload {
        name,
        program,
        source: Source::Generated(input),
    }
}

const fn graph(name: &'static str, program: &'static str, file: &'static str) -> Workload {
    Workload {
        name,
        program,
        source: Source::Graph(file),
    }
}

fn edges(seed: u64, nodes: u32, edges: u32) -> Input {
    Input {
        edge: random_edges(seed, nodes, edges),
        ..Input::default()
    }
}

fn marked(seed: u64, nodes: u32, edges: u32, marks: u32) -> Input {
    Input {
        marked_edge: marked_edges(seed, nodes, edges, marks),
        ..Input::default()
    }
}

fn path(edges: u32) -> Input {
    Input {
        edge: path_edges(edges),
        ..Input::default()
    }
}

fn from_zero(input: Input) -> Input {
    Input {
        source: vec![0],
        ..input
    }
}

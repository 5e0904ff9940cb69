//! A suite is a file here and a line in [`ALL`]. `tiny.rs` is the shortest one to start from.

pub mod analyses;
mod ask;
mod build;
mod cliffs;
mod growth;
mod live;
mod load;
mod modes;
mod negation;
mod recursions;
mod spellings;
mod threads;
mod tiny;
mod types;
mod workloads;

use crate::bench::Bench;

pub struct Suite {
    pub name: &'static str,
    pub about: &'static str,
    pub run: fn(&mut Bench) -> anyhow::Result<()>,
}

#[rustfmt::skip]
pub const ALL: &[Suite] = &[
    Suite { name: "analyses", run: analyses::run, about: "Real program analyses beside Ascent and Soufflé" },
    Suite { name: "orders", run: analyses::orders, about: "The same analyses, tuned and with shuffled bodies" },
    Suite { name: "workloads", run: workloads::run, about: "Time and memory beside every peer" },
    Suite { name: "threads", run: threads::run, about: "Two threads against one" },
    Suite { name: "types", run: types::run, about: "Other column types against u32" },
    Suite { name: "spellings", run: spellings::run, about: "Turned rules and reordered bodies" },
    Suite { name: "recursions", run: recursions::run, about: "Non-linear, computing and wide recursions" },
    Suite { name: "tiny", run: tiny::run, about: "The cost of one very small run" },
    Suite { name: "growth", run: growth::run, about: "Cost per row at ten times the input" },
    Suite { name: "cliffs", run: cliffs::run, about: "Rules that could be quadratic, at ten times the input" },
    Suite { name: "load", run: load::run, about: "Loading a fact file beside a plain loop" },
    Suite { name: "negation", run: negation::run, about: "Well-founded and stable, beside SWI-Prolog and clingo" },
    Suite { name: "live", run: live::run, about: "Commits of one fact beside a fresh run" },
    Suite { name: "modes", run: modes::run, about: "Proofs, a query and live updates on a real analysis" },
    Suite { name: "queries", run: ask::queries, about: "One query beside a whole run" },
    Suite { name: "control", run: ask::control, about: "How soon limits stop a run; what options and proofs cost" },
    Suite { name: "build", run: build::run, about: "Compile times beside Ascent's" },
];

//! The borrow check in polonius-engine, by its fastest location-sensitive algorithm.

#[path = "../../../../tests/borrow_check/polonius.rs"]
mod polonius;

use std::process::ExitCode;

use anyhow::Result;
use bench_common::borrow_check::{Errors, facts};
use bench_common::{Answer, Job, serve};
use polonius_engine::{Algorithm, Output};

fn main() -> ExitCode {
    serve(&[("borrow-check", borrow_check)])
}

fn borrow_check(job: &mut Job) -> Result<Answer> {
    let functions = job.functions(|facts| polonius::input(&facts))?;
    let mut errors = Errors::default();
    job.time(|| {
        for facts in functions {
            let found = polonius::errors(&Output::compute(&facts, Algorithm::DatafrogOpt, false));
            errors.add_function(found.loans, found.subsets, found.moves);
        }
    });
    Ok(errors.answer())
}

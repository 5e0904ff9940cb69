//! The caller's side of a live program: edits go in, changes come out.

use std::collections::BTreeSet;
use std::mem;

use differential_dataflow::consolidation::consolidate;

use super::change::Change;
use super::cluster::Cluster;
use super::dataflow::Updates;
use super::input::Input;
use super::rows::Row;
use super::workers::{Job, Workers};
use crate::{Column, Error, Relation};

#[derive(Default)]
struct Output {
    /// As of the last commit that succeeded.
    rows: BTreeSet<Row>,
    /// Since then. A commit that fails leaves them here, for the one that fixes it to report.
    updates: Updates,
}

pub struct Session {
    workers: Workers,
    /// For each source, what the next commit sends.
    staged: Vec<Updates>,
    outputs: Vec<Output>,
    /// The plan's fault row, if there is one: the number of the fault, and its witness.
    fault: Updates,
    describe_fault: fn(u32, Vec<String>) -> Error,
}

impl Session {
    /// # Errors
    /// If the cluster cannot be formed.
    pub fn start(
        job: Job,
        cluster: Cluster,
        describe_fault: fn(u32, Vec<String>) -> Error,
    ) -> Result<Session, Error> {
        let mut staged = vec![Vec::new(); job.plan.sources];
        for &(source, constants) in job.plan.facts {
            let values = constants
                .iter()
                .map(|&constant| job.constants[constant].clone());
            staged[source].push((Row::new(values), 1));
        }
        Ok(Session {
            staged,
            outputs: job.plan.outputs.iter().map(|_| Output::default()).collect(),
            workers: Workers::start(job, cluster)?,
            fault: Vec::new(),
            describe_fault,
        })
    }

    pub fn input<R>(rows: &[R], encode: fn(&R) -> Row, decode: fn(&Row) -> R) -> Input<R> {
        Input::new(rows, encode, decode)
    }

    pub fn stage<R>(&mut self, source: usize, input: &mut Input<R>) {
        self.staged[source].extend(mem::take(&mut input.edits));
    }

    /// After success, each output must be brought up to date by `apply` or `change`.
    ///
    /// # Errors
    /// While there is a fault, and once the workers have ended.
    pub fn commit(&mut self) -> Result<(), Error> {
        let has_failed = !self.fault.is_empty();
        let edits = self.staged.iter_mut().map(mem::take).collect();
        for report in self.workers.commit(edits)? {
            for (output, updates) in self.outputs.iter_mut().zip(report.outputs) {
                if output.updates.is_empty() {
                    output.updates = updates;
                } else {
                    output.updates.extend(updates);
                }
            }
            self.fault.extend(report.fault);
        }
        // The workers' shares never overlap, but one commit may undo a failed one.
        if has_failed {
            for output in &mut self.outputs {
                consolidate(&mut output.updates);
            }
        }
        consolidate(&mut self.fault);
        match self.fault.first() {
            Some((row, _)) => Err((self.describe_fault)(row.get(0), row.get(1))),
            None => Ok(()),
        }
    }

    pub fn apply(&mut self, output: usize) {
        let Output { rows, updates } = &mut self.outputs[output];
        let updates = mem::take(updates);
        if rows.is_empty() {
            // Far faster than one at a time.
            *rows = updates.into_iter().map(|(row, _)| row).collect();
            return;
        }
        for (row, diff) in updates {
            if diff > 0 {
                rows.insert(row);
            } else {
                rows.remove(&row);
            }
        }
    }

    pub fn change<R: Column>(&mut self, output: usize, decode: fn(&Row) -> R) -> Change<R> {
        let rows = |sign| {
            let updates = self.outputs[output].updates.iter();
            let updates = updates.filter(|(_, diff)| diff.signum() == sign);
            updates.map(|(row, _)| decode(row)).collect()
        };
        let (added, removed) = (rows(1), rows(-1));
        self.apply(output);
        Change { added, removed }
    }

    pub fn rows<R: Column>(&self, output: usize, decode: fn(&Row) -> R) -> Relation<R> {
        self.outputs[output].rows.iter().map(decode).collect()
    }
}

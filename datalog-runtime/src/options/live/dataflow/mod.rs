//! One worker's copy of the dataflow that a plan describes.

mod distinct;
mod fold;
mod graph;
mod history;
mod join;
mod pairs;
mod shape;

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use differential_dataflow::{AsCollection, VecCollection};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{Input, Operator, Probe};
use timely::dataflow::{InputHandle, ProbeHandle};
use timely::order::Product;
use timely::progress::Timestamp;
use timely::worker::Worker;

use super::rows::Row;
use super::watch::Signals;
use super::workers::Job;
use graph::Graph;

/// The number of a commit.
pub type Epoch = u32;
/// The number of a round of a recursion. Each adds or improves a row, and keeps the record of that,
/// so memory runs out before this does.
type Round = u32;
/// A change in how often a row occurs.
pub type Diff = i64;
pub type Updates = Vec<(Row, Diff)>;

type Timed<T> = Vec<(Row, T, Diff)>;
type Rows<'scope, T> = VecCollection<'scope, T, Row, Diff>;

/// A time outside or inside a loop.
trait Time: Timestamp + differential_dataflow::lattice::Lattice + Copy + std::hash::Hash {
    fn round(self) -> Round;
    fn in_round(self, round: Round) -> Self;
}

impl Time for Epoch {
    fn round(self) -> Round {
        0
    }

    fn in_round(self, _: Round) -> Self {
        self
    }
}

impl Time for Product<Epoch, Round> {
    fn round(self) -> Round {
        self.inner
    }

    fn in_round(self, round: Round) -> Self {
        Product::new(self.outer, round)
    }
}

/// What one worker saw change in one commit.
pub struct Report {
    pub outputs: Vec<Updates>,
    pub fault: Updates,
}

pub struct Dataflow {
    sources: Vec<InputHandle<Epoch, CapacityContainerBuilder<Timed<Epoch>>>>,
    outputs: Vec<Rc<RefCell<Updates>>>,
    fault: Rc<RefCell<Updates>>,
    /// Every operator is upstream of it.
    probe: ProbeHandle<Epoch>,
}

impl Dataflow {
    pub fn new(worker: &mut Worker, job: &Job, signals: &Signals) -> Dataflow {
        let plan = job.plan;
        worker.dataflow::<Epoch, _, _>(|scope| {
            let (sources, streams): (_, Vec<_>) =
                (0..plan.sources).map(|_| scope.new_input()).unzip();
            let inputs = streams.into_iter().map(AsCollection::as_collection);
            let mut graph = Graph::new(scope, job, signals, inputs.collect());
            for stage in plan.stages {
                graph.add_stage(stage);
            }
            let probe = ProbeHandle::new();
            for &node in plan.loose_ends {
                graph.rows(node).probe_with(&probe);
            }
            let outputs = plan.outputs.iter();
            let fault = graph.rows(plan.fault).inner.broadcast().as_collection();
            Dataflow {
                sources,
                outputs: outputs
                    .map(|&node| sink(graph.rows(node), &probe))
                    .collect(),
                fault: sink(fault, &probe),
                probe,
            }
        })
    }

    pub fn feed(&mut self, edits: Vec<Updates>, epoch: Epoch) {
        for (source, updates) in self.sources.iter_mut().zip(edits) {
            for (row, diff) in updates {
                source.send((row, epoch, diff));
            }
            source.advance_to(epoch + 1);
        }
    }

    pub fn has_finished(&self, epoch: Epoch) -> bool {
        !self.probe.less_equal(&epoch)
    }

    pub fn take_report(&self) -> Report {
        Report {
            outputs: self.outputs.iter().map(|output| output.take()).collect(),
            fault: self.fault.take(),
        }
    }
}

fn sink(rows: Rows<'_, Epoch>, probe: &ProbeHandle<Epoch>) -> Rc<RefCell<Updates>> {
    let received = Rc::new(RefCell::new(Updates::new()));
    let shared = Rc::clone(&received);
    let nothing = rows
        .inner
        .unary::<CapacityContainerBuilder<Timed<Epoch>>, _, _, _>(Pipeline, "Sink", |_, _| {
            move |input, _| {
                input.for_each(|_, updates| {
                    let updates = mem::take(updates).into_iter();
                    (shared.borrow_mut()).extend(updates.map(|(row, _, diff)| (row, diff)));
                });
            }
        });
    nothing.probe_with(probe);
    received
}

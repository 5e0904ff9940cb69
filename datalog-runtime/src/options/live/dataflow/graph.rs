//! Turns the nodes of a plan into operators.

use std::sync::Arc;

use differential_dataflow::AsCollection;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::trace::implementations::{ValBuilder, ValSpine};
use foldhash::HashMap;
use timely::dataflow::Scope;
use timely::dataflow::channels::pact::Pipeline;
use timely::dataflow::operators::Operator;
use timely::order::Product;

use super::distinct::{distinct, settle};
use super::fold::fold;
use super::join::join;
use super::shape::Shaper;
use super::{Diff, Epoch, Round, Rows, Time};
use crate::options::live::code::Call;
use crate::options::live::plan::{Node, NodeId, Stage};
use crate::options::live::rows::Row;
use crate::options::live::watch::Signals;
use crate::options::live::workers::Job;

type Spine<T> = ValSpine<Row, Row, T, Diff>;
type Index<'scope, T> = Arranged<'scope, TraceAgent<Spine<T>>>;

/// The nodes of one scope. It must be dropped once they are built, or its indexes never compact.
pub struct Graph<'scope, 'job, T: Time> {
    scope: Scope<'scope, T>,
    job: &'job Job,
    signals: &'job Signals,
    sources: Vec<Rows<'scope, T>>,
    rows: HashMap<NodeId, Rows<'scope, T>>,
    indexes: HashMap<NodeId, Index<'scope, T>>,
}

impl<'scope, 'job, T: Time> Graph<'scope, 'job, T> {
    pub fn new(
        scope: Scope<'scope, T>,
        job: &'job Job,
        signals: &'job Signals,
        sources: Vec<Rows<'scope, T>>,
    ) -> Self {
        Graph {
            scope,
            job,
            signals,
            sources,
            rows: HashMap::default(),
            indexes: HashMap::default(),
        }
    }

    pub fn rows(&self, node: NodeId) -> Rows<'scope, T> {
        self.rows[&node].clone()
    }

    fn index(&self, node: NodeId) -> Index<'scope, T> {
        self.indexes[&node].clone()
    }

    /// Adds a node that reads only nodes of this scope.
    fn add(&mut self, id: NodeId, node: &Node) {
        let constants = &self.job.constants;
        let rows = match *node {
            Node::Source(source) => self.sources[source].clone(),
            Node::Map(input, ref shape) => {
                let shaper = Shaper::new(shape.tests, shape.columns, constants);
                self.rows(input)
                    .flat_map(move |row| shaper.apply([&row; 3]))
            }
            Node::Call(input, site) => self.call(input, site),
            Node::Negate(input) => self.rows(input).negate(),
            Node::Concat(inputs) => {
                concatenate(self.scope, inputs.iter().map(|&input| self.rows(input)))
            }
            Node::Settle(input) => settle(self.rows(input)),
            Node::Distinct(input) => distinct(self.rows(input), self.signals.clone()),
            Node::Arrange(input, key, value) => {
                let [key, value] = [key, value].map(|part| Shaper::new(&[], part, constants));
                let split = move |row| (key.project([&row; 3]), value.project([&row; 3]));
                let index = self.rows(input).map(split).arrange_by_key();
                self.indexes.insert(id, index);
                return;
            }
            Node::Join(left, right, ref shape) => {
                let shaper = Shaper::new(shape.tests, shape.columns, constants);
                join(
                    self.index(left),
                    self.index(right),
                    shaper,
                    self.signals.outlet(),
                )
            }
            Node::Reduce(input, site) => self.reduce(input, site),
            Node::Fold(input, key, value, site) => {
                let shapers = [key, key, value].map(|part| Shaper::new(&[], part, constants));
                let (code, mut emitted, mut outlet) = (
                    Arc::clone(&self.job.code),
                    Vec::new(),
                    self.signals.outlet(),
                );
                fold(
                    self.rows(input),
                    shapers,
                    self.signals.clone(),
                    move |row, members| {
                        let mut call = Call {
                            row,
                            members,
                            emitted: &mut emitted,
                            outlet: &mut outlet,
                        };
                        call.tick();
                        code.run(site, &mut call);
                        emitted.pop().expect("a fold gives a row")
                    },
                )
            }
        };
        self.rows.insert(id, rows);
    }

    fn call(&self, input: NodeId, site: usize) -> Rows<'scope, T> {
        let code = Arc::clone(&self.job.code);
        let (mut emitted, mut outlet) = (Vec::new(), self.signals.outlet());
        let stream = self.rows(input).inner.unary(Pipeline, "Call", |_, _| {
            move |input, output| {
                input.for_each(|capability, updates| {
                    let mut session = output.session(&capability);
                    for (row, time, diff) in updates.drain(..) {
                        let mut call = Call {
                            row: &row,
                            members: &[],
                            emitted: &mut emitted,
                            outlet: &mut outlet,
                        };
                        call.tick();
                        code.run(site, &mut call);
                        session.give_iterator(emitted.drain(..).map(|row| (row, time, diff)));
                    }
                });
            }
        });
        stream.as_collection()
    }

    fn reduce(&self, input: NodeId, site: usize) -> Rows<'scope, T> {
        let code = Arc::clone(&self.job.code);
        let (mut emitted, mut outlet) = (Vec::new(), self.signals.outlet());
        let signals = self.signals.clone();
        let reduced = self
            .index(input)
            .reduce_abelian::<_, ValBuilder<_, _, _, _>, Spine<T>, _, _>(
                "Reduce",
                move |row, members, output| {
                    let mut call = Call {
                        row,
                        members,
                        emitted: &mut emitted,
                        outlet: &mut outlet,
                    };
                    call.tick();
                    code.run(site, &mut call);
                    signals.add_derived(emitted.len());
                    output.extend(emitted.drain(..).map(|row| (row, 1)));
                },
                |batch, key, updates| {
                    batch.clear();
                    let keyed = |(row, time, diff)| ((key.clone(), row), time, diff);
                    batch.extend(updates.drain(..).map(keyed));
                },
            );
        reduced.as_collection(|_, row| row.clone())
    }
}

impl Graph<'_, '_, Epoch> {
    pub fn add_stage(&mut self, stage: &Stage) {
        for (id, node) in stage.once {
            self.add(*id, node);
        }
        if !stage.repeated.is_empty() {
            self.add_loop(stage);
        }
    }

    fn add_loop(&mut self, stage: &Stage) {
        let outer = self.scope;
        outer.iterative::<Round, _, _>(|scope| {
            let mut inner = Graph::new(scope, self.job, self.signals, Vec::new());
            let mut variables = Vec::new();
            for &(id, definition) in stage.feedback {
                let (variable, rows) = Variable::new(scope, Product::new(0, 1));
                variables.push((variable, definition));
                inner.rows.insert(id, rows);
            }
            for (id, node) in stage.repeated {
                match *node {
                    // An index from outside is shared, not copied into the loop.
                    Node::Join(left, right, ref shape) if self.indexes.contains_key(&right) => {
                        let shaper = Shaper::new(shape.tests, shape.columns, &self.job.constants);
                        let rows = join(
                            inner.index(left),
                            self.index(right).enter(scope),
                            shaper,
                            self.signals.outlet(),
                        );
                        inner.rows.insert(*id, rows);
                        continue;
                    }
                    Node::Concat(inputs) => {
                        for input in inputs.iter().filter(|input| self.rows.contains_key(input)) {
                            let enter = || self.rows(*input).enter(scope);
                            inner.rows.entry(*input).or_insert_with(enter);
                        }
                    }
                    _ => {}
                }
                inner.add(*id, node);
            }
            for (variable, definition) in variables {
                variable.set(inner.rows(definition));
            }
            for &(id, result) in stage.results {
                self.rows.insert(id, inner.rows(result).leave(outer));
            }
        });
    }
}

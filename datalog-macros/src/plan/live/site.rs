//! The places where the dataflow calls generated code.

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{Ident, Span};
use syn::Type;

use super::flow::Variables;
use crate::program::{Aggregate, Atom, Body, Literal, Merge, Program, VariableId};

pub enum Site {
    /// Evaluates literals on a row.
    Steps {
        row: Vec<VariableId>,
        steps: Steps,
        outcome: Outcome,
    },
    Aggregate(Aggregation),
    /// Emits the key and the merged value. `None` chooses the leader of an equivalence class.
    Merge {
        key_width: usize,
        merge: Option<Merge>,
        ty: Rc<Type>,
    },
    FirstFault,
    /// Picks the member of a group for which the argument of a `min` or a `max` is best.
    Best {
        key_width: usize,
        binding: Vec<VariableId>,
        steps: Steps,
        argument: crate::program::Code,
        is_greatest: bool,
    },
}

/// Emits a 0, the key and `results` for each result, or a 1 and a fault.
pub struct Aggregation {
    pub key: Vec<VariableId>,
    /// The columns of a binding, after its tag.
    pub binding: Vec<VariableId>,
    /// What the argument needs.
    pub steps: Steps,
    pub aggregate: Aggregate,
    pub results: Vec<VariableId>,
    /// The fault of a `sum` that overflows.
    pub overflow: Option<usize>,
}

pub enum Outcome {
    Row(Vec<VariableId>),
    /// The fault, and the text of these variables.
    Violation(usize, Vec<VariableId>),
}

#[derive(Default)]
pub struct Steps {
    /// The stored variables that are read.
    pub loads: Variables,
    pub literals: Vec<Step>,
}

pub struct Step {
    pub literal: Literal,
    /// The variables that it gives a value. Any other in its pattern is compared.
    pub binds: Variables,
    /// It has passed before, and runs again only for those values.
    pub is_replay: bool,
}

/// How the variables of one rule or constraint get from one node to the next.
///
/// One that stands in a column is stored as that column's type. One that a `let` or a pattern binds
/// can be of any type, so it is computed again where it is needed. The rest are stored through serde.
#[derive(Default)]
pub struct Storage {
    /// For each variable.
    pub types: Vec<Option<Rc<Type>>>,
    /// For each variable that the user named.
    names: Vec<Option<Ident>>,
    /// The variables that are computed again, each with its place in `definitions`.
    recomputed: BTreeMap<VariableId, usize>,
    /// In the order of evaluation.
    definitions: Vec<Literal>,
}

impl Storage {
    pub fn new(program: &Program, body: &Body, head: Option<&Atom>) -> Storage {
        let type_of = |variable| Some(Rc::clone(&program.column_of(variable, body, head)?.ty));
        Storage {
            types: (0..body.variables.len())
                .map(VariableId)
                .map(type_of)
                .collect(),
            names: body
                .variables
                .iter()
                .map(|each| each.name.clone())
                .collect(),
            ..Storage::default()
        }
    }

    pub fn add_variable_like(&mut self, variable: VariableId) -> VariableId {
        self.types.push(self.types[variable.0].clone());
        self.names.push(self.names[variable.0].clone());
        VariableId(self.types.len() - 1)
    }

    /// Where to report a type that cannot be stored.
    pub fn span(&self, variable: VariableId) -> Span {
        self.names[variable.0]
            .as_ref()
            .map_or_else(Span::call_site, Ident::span)
    }

    /// Whether the two can be compared as they are stored.
    pub fn have_one_type(&self, left: VariableId, right: VariableId) -> bool {
        let text = |variable: VariableId| self.types[variable.0].as_deref().map(super::type_text);
        text(left).is_some() && text(left) == text(right)
    }

    /// Notes that `literal`, a `let` or a pattern, binds these.
    pub fn define(&mut self, literal: &Literal, variables: &Variables) {
        for &variable in variables {
            if self.types[variable.0].is_none() {
                self.recomputed.insert(variable, self.definitions.len());
            }
        }
        self.definitions.push(literal.clone());
    }

    /// What it takes to have the values of `wanted`.
    pub fn recall(&self, wanted: impl IntoIterator<Item = VariableId>) -> Steps {
        let mut replays = BTreeMap::<usize, Variables>::new();
        let mut loads = Variables::new();
        let mut wanted = Vec::from_iter(wanted);
        while let Some(variable) = wanted.pop() {
            match self.recomputed.get(&variable) {
                Some(&place) if replays.entry(place).or_default().insert(variable) => {
                    wanted.extend(self.definitions[place].needs());
                }
                Some(_) => {}
                None => drop(loads.insert(variable)),
            }
        }
        let replay = |(place, binds): (usize, Variables)| Step {
            literal: self.definitions[place].clone(),
            binds,
            is_replay: true,
        };
        Steps {
            loads,
            literals: replays.into_iter().map(replay).collect(),
        }
    }

    /// The variables that must be stored to have the values of `wanted`.
    pub fn stored(&self, wanted: impl IntoIterator<Item = VariableId>) -> Variables {
        self.recall(wanted).loads
    }
}

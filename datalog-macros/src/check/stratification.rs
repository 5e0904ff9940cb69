//! No negation or aggregate may lie on a cycle of relations.

use std::collections::VecDeque;
use std::fmt::Write;

use crate::diagnostics::{Diagnostics, place};
use crate::program::{Atom, Literal, Program, RelationId, Rule, Semantics, Strata, Use, atoms};
use crate::sorted::{SortedMap, SortedSet};

/// The head of `rule` depends on the relation of `atom`.
#[derive(Clone, Copy)]
struct Edge<'a> {
    rule: &'a Rule,
    literal: &'a Literal,
    atom: &'a Atom,
    how: Use,
}

impl Edge<'_> {
    fn ends(&self) -> (RelationId, RelationId) {
        (self.rule.head.relation, self.atom.relation)
    }
}

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    let mut graph = Graph::new(program);
    let is_refused = |edge: &&Edge| match edge.how {
        Use::Positive => false,
        Use::Negated => program.options.semantics == Semantics::Stratified,
        // The rule for the rival of a guess repeats its body.
        Use::Aggregated => {
            !edge.rule.source.is_guess || program[edge.rule.head.relation].is_declared
        }
    };
    // The shortest cycles first, and among those the first in the source.
    let mut refused = SortedMap::new();
    for &edge in graph.edges.iter().flatten().filter(is_refused) {
        let length = graph.cycle(edge).map(|cycle| cycle.len());
        refused.insert((length, place(edge.atom.span), refused.len()), edge);
    }

    // A cycle is one mistake, however many negations lie on it: once reported, it counts as cut.
    for edge in refused.into_values() {
        if let Some(cycle) = graph.cycle(edge) {
            let first = if edge.how == Use::Negated {
                edge.literal.span
            } else {
                edge.atom.span
            };
            let message = edge.rule.source.locate(&message(program, &cycle));
            diagnostics.between(first, edge.atom.span, message);
            graph.cut.insert(edge.ends());
        }
    }
}

/// The dependencies within each stratum.
struct Graph<'a> {
    /// By the relation that depends.
    edges: Vec<Vec<Edge<'a>>>,
    cut: SortedSet<(RelationId, RelationId)>,
}

impl<'a> Graph<'a> {
    fn new(program: &'a Program) -> Self {
        let strata = Strata::new(program);
        let mut edges = vec![Vec::new(); program.relations.len()];
        for rule in &program.rules {
            for literal in &rule.body.literals {
                for (atom, how) in atoms(std::slice::from_ref(literal)) {
                    if strata.together(rule.head.relation, atom.relation) {
                        edges[rule.head.relation.0].push(Edge {
                            rule,
                            literal,
                            atom,
                            how,
                        });
                    }
                }
            }
        }
        Graph {
            edges,
            cut: SortedSet::new(),
        }
    }

    fn is_cut(&self, edge: &Edge) -> bool {
        edge.how != Use::Positive && self.cut.contains(&edge.ends())
    }

    /// A shortest cycle that begins with `first`.
    fn cycle(&self, first: Edge<'a>) -> Option<Vec<Edge<'a>>> {
        if self.is_cut(&first) {
            return None;
        }
        let (goal, start) = first.ends();
        let mut reached_by = SortedMap::from_iter([(start, first)]);
        let mut frontier = VecDeque::from([start]);
        while !reached_by.contains_key(&goal) {
            for edge in self.edges[frontier.pop_front()?.0]
                .iter()
                .filter(|edge| !self.is_cut(edge))
            {
                if !reached_by.contains_key(&edge.atom.relation) {
                    reached_by.insert(edge.atom.relation, *edge);
                    frontier.push_back(edge.atom.relation);
                }
            }
        }
        let back = |edge: &Edge| {
            (edge.atom.relation != start).then(|| reached_by[&edge.rule.head.relation])
        };
        let mut cycle: Vec<Edge> = std::iter::successors(Some(reached_by[&goal]), back).collect();
        cycle.reverse();
        Some(cycle)
    }
}

/// One step of a cycle as the user wrote it: relations that the compiler added are passed through.
struct Step<'a> {
    edge: Edge<'a>,
    to: RelationId,
}

fn steps<'a>(program: &Program, cycle: &[Edge<'a>]) -> Vec<Step<'a>> {
    let mut steps: Vec<Step> = Vec::new();
    for edge in cycle {
        let (from, to) = edge.ends();
        match steps.last_mut() {
            Some(last) if !program[from].is_declared => last.to = to,
            _ => steps.push(Step { edge: *edge, to }),
        }
    }
    steps
}

fn message(program: &Program, cycle: &[Edge]) -> String {
    let steps = steps(program, cycle);
    let name = |relation: RelationId| program[relation].name.to_string();
    let (head, target) = (name(cycle[0].rule.head.relation), name(steps[0].to));
    let is_negation = cycle[0].how == Use::Negated;

    let mut chain = head.clone();
    let mut reasons = Vec::new();
    for step in &steps {
        let (from, to) = (name(step.edge.rule.head.relation), name(step.to));
        let (link, verb) = match step.edge.how {
            Use::Positive => (to.clone(), "reads"),
            Use::Negated => (format!("!{to}"), "negates"),
            Use::Aggregated => (format!("{{{to}}}"), "aggregates"),
        };
        let _ = write!(chain, " -> {link}");
        reasons.push(format!("`{from}` {verb} `{to}`"));
    }

    let own = if is_negation {
        "its own negation"
    } else {
        "an aggregate of itself"
    };
    let mut message =
        format!("`{head}` depends on {own}, so this program cannot be stratified: {chain}\n\n");
    let width = reasons
        .iter()
        .map(|reason| reason.chars().count())
        .max()
        .unwrap_or(0);
    let home = place(cycle[0].atom.span).map(|(file, ..)| file);
    for (step, reason) in steps.iter().zip(reasons) {
        let source = &step.edge.rule.source;
        let at = match source.position() {
            Some((file, line)) if Some(&file) == home.as_ref() => format!("  (line {line})"),
            Some((file, line)) => format!("  ({file}:{line})"),
            None => String::new(),
        };
        let _ = writeln!(message, "  {reason:width$}  in  {}{at}", source.text);
    }

    let done = if is_negation { "negated" } else { "aggregated" };
    let why = if head == target {
        "this rule is still adding to it".to_owned()
    } else {
        format!("it waits for `{head}`, which this rule derives")
    };
    let _ = writeln!(
        message,
        "\nnote: `{target}` must be complete before it is {done}, but {why}"
    );
    let _ = writeln!(message, "help: {}", fix(cycle[0], &head, &target, done));
    if cycle[0].rule.source.outside.is_some() {
        return message
            + "help: to keep only the best rows, use a subsumption, which may be recursive:\n        `best(key, a) <= best(key, b) :- b < a.`";
    }
    message += "help: to keep only the best value per key, use a lattice, which may be recursive:\n        `relation best(Key, #[min] u32);`";
    if is_negation {
        message += "\nhelp: if the cycle is meant, choose another semantics:\n        `#![semantics(well_founded)]` leaves what it cannot decide undefined\n        `#![semantics(stable)]` finds each consistent choice";
    }
    message
}

fn fix(edge: Edge, head: &str, target: &str, done: &str) -> String {
    // The habit of a graph search: skip what has been visited.
    let tests_for_novelty = edge.how == Use::Negated
        && !edge.atom.terms.is_empty()
        && edge.atom.is_same(&edge.rule.head);
    if tests_for_novelty {
        "if this only skips rows that are already there, remove it: a relation is a set, and recursion ends by itself".to_owned()
    } else if head == target {
        format!(
            "break the cycle: derive the rows to be {done} into a second relation, which does not depend on `{head}`"
        )
    } else {
        format!(
            "break the cycle: split `{target}`, so that the part that is {done} does not depend on `{head}`"
        )
    }
}

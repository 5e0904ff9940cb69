//! Decides the dataflow of a program, as plain data.

mod agenda;
mod aggregate;
mod clause;
mod flow;
pub mod graph;
pub mod site;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use quote::ToTokens;
use syn::{Expr, Type};

use crate::program::{
    Atom, Body, Constraint, Program, RelationId, RelationKind, Rule, Source, Strata, Term,
    needed_by, reads, relations_read,
};
use crate::sorted::SortedSet;
use crate::transform::live::Expanded;
use clause::ClausePlanner;
use graph::{Graph, Node, NodeId, Operand, Stage, columns};
use site::{Site, Storage};

#[derive(Default)]
pub struct Plan {
    pub stages: Vec<Stage>,
    /// The relation that each source feeds. `None` is the one that holds a single empty row.
    pub sources: Vec<Option<RelationId>>,
    /// Rows of constants, each with its source.
    pub facts: Vec<(usize, Vec<usize>)>,
    pub constants: Vec<(Rc<Expr>, Rc<Type>)>,
    pub sites: Vec<Site>,
    /// The sites that share the variables of one body. Every site is in one.
    pub scopes: Vec<Scope>,
    /// The earliest that holds is reported.
    pub faults: Vec<Fault>,
    pub outputs: Vec<NodeId>,
    pub fault: NodeId,
    pub loose_ends: Vec<NodeId>,
}

pub struct Scope {
    pub sites: Range<usize>,
    pub storage: Storage,
}

pub enum Fault {
    /// With the head of the rule, if it is no constraint.
    Overflow(Option<RelationId>, Source),
    Violation(Constraint),
}

pub fn plan(expanded: &Expanded) -> Plan {
    let program = &expanded.program;
    let mut planner = Planner {
        expanded,
        plan: Plan::default(),
        graph: Graph::default(),
        rows: vec![0; program.relations.len()],
        rules: vec![Vec::new(); program.relations.len()],
        fault_rows: Vec::new(),
        literals: BTreeMap::new(),
    };
    for rule in &program.rules {
        planner.rules[rule.head.relation.0].push(rule);
    }
    for relation in program
        .relation_ids()
        .filter(|&relation| program[relation].is_input)
    {
        planner.source(Some(relation));
    }
    let needed = needed(expanded);
    for members in Strata::new(program).members {
        if needed.contains(&members[0]) {
            planner.stratum(&members);
        }
    }
    for constraint in &program.constraints {
        planner.constraint(constraint);
    }
    planner.finish()
}

/// What the outputs and the constraints depend on. `run` evaluates no more either.
fn needed(
    Expanded {
        program, outputs, ..
    }: &Expanded,
) -> SortedSet<RelationId> {
    let mut roots = outputs.clone();
    for constraint in &program.constraints {
        roots.extend(relations_read(&constraint.body.literals));
    }
    needed_by(roots, &reads(program, &program.rules))
}

struct Planner<'p> {
    expanded: &'p Expanded,
    plan: Plan,
    graph: Graph,
    /// For each relation that is planned so far, a settled set.
    rows: Vec<NodeId>,
    /// By their heads.
    rules: Vec<Vec<&'p Rule>>,
    fault_rows: Vec<NodeId>,
    /// The constants that are literals, by their text and that of their type.
    literals: BTreeMap<(String, String), usize>,
}

impl<'p> Planner<'p> {
    fn program(&self) -> &'p Program {
        &self.expanded.program
    }

    fn stratum(&mut self, members: &[RelationId]) {
        let reads_itself =
            |rule: &&Rule| relations_read(&rule.body.literals).contains(&rule.head.relation);
        match *members {
            [relation] if !self.rules[relation.0].iter().any(reads_itself) => {
                self.rows[relation.0] = self.relation(relation, None);
            }
            _ => self.recursion(members),
        }
    }

    fn recursion(&mut self, members: &[RelationId]) {
        for member in members {
            self.rows[member.0] = self.graph.add_variable();
        }
        // A lattice takes back the values that it improves on. Each round therefore keeps what the
        // last one had, or a rule that fires only on the earlier value could go on and off for ever.
        // Deletions stay exact, since every commit's rounds start from nothing.
        let is_lattice = |member: &RelationId| self.program()[*member].kind != RelationKind::Plain;
        let accumulates = members.iter().any(is_lattice);
        let mut results = Vec::new();
        for &member in members {
            let variable = self.rows[member.0];
            let definition = self.relation(member, accumulates.then_some(variable));
            self.graph.feed_back(variable, definition);
            results.push(self.graph.result(definition));
        }
        self.graph.close_stage();
        for (member, result) in members.iter().zip(results) {
            self.rows[member.0] = self.graph.add(Node::Settle(result));
        }
    }

    fn relation(&mut self, id: RelationId, last_round: Option<NodeId>) -> NodeId {
        let relation = &self.program()[id];
        let mut parts = Vec::from_iter(last_round);
        if relation.is_input {
            parts.push(self.source(Some(id)).1);
        }
        for Rule { head, body, source } in self.rules[id.0].clone() {
            let part = if body.literals.is_empty() {
                self.fact(head)
            } else {
                self.clause(body, Some(head), source, |clause| clause.rule(head))
            };
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        let rows = self.graph.add(Node::Concat(parts));
        let (RelationKind::Lattice(merge), Some((value, key))) =
            (relation.kind, relation.columns.split_last())
        else {
            return self.graph.add(Node::Distinct(rows));
        };
        let key_width = key.len();
        let (key, last) = (columns(0..key_width), vec![Operand::Column(key_width)]);
        let merge = Site::Merge {
            key_width,
            merge: (!self.expanded.leaders.contains(&id)).then_some(merge),
            ty: Rc::clone(&value.ty),
        };
        if self.graph.is_in_loop(rows) {
            return self.reduce(Node::Arrange(rows, key, last), merge);
        }
        let site = self.add_lone_site(merge);
        self.graph.add(Node::Fold(rows, key, last, site))
    }

    fn reduce(&mut self, index: Node, site: Site) -> NodeId {
        let (index, site) = (self.graph.add(index), self.add_lone_site(site));
        self.graph.add(Node::Reduce(index, site))
    }

    /// One that belongs to no body.
    fn add_lone_site(&mut self, site: Site) -> usize {
        let site = self.add_site(site);
        self.plan.scopes.push(Scope {
            sites: site..site + 1,
            storage: Storage::default(),
        });
        site
    }

    fn fact(&mut self, head: &Atom) -> NodeId {
        let (source, node) = self.source(Some(head.relation));
        let row = (0..head.terms.len()).filter_map(|column| self.constant_index(head, column));
        let row = row.collect();
        self.plan.facts.push((source, row));
        node
    }

    fn constraint(&mut self, constraint: &'p Constraint) {
        let Constraint { body, source, .. } = constraint;
        let rows = self.clause(body, None, source, |clause| {
            let fault = clause
                .planner
                .add_fault(Fault::Violation(constraint.clone()));
            clause.constraint(fault, constraint.witness())
        });
        self.report(rows);
    }

    fn clause(
        &mut self,
        body: &'p Body,
        head: Option<&Atom>,
        source: &'p Source,
        plan: impl FnOnce(&mut ClausePlanner<'_, 'p>) -> NodeId,
    ) -> NodeId {
        let first_site = self.plan.sites.len();
        let mut clause = ClausePlanner {
            storage: Storage::new(self.program(), body, head),
            planner: self,
            body,
            head: head.map(|head| head.relation),
            source,
        };
        let node = plan(&mut clause);
        let storage = clause.storage;
        self.plan.scopes.push(Scope {
            sites: first_site..self.plan.sites.len(),
            storage,
        });
        node
    }

    fn finish(mut self) -> Plan {
        let faults = std::mem::take(&mut self.fault_rows);
        let can_fail = !faults.is_empty();
        let mut fault = self.graph.add(Node::Concat(faults));
        if can_fail {
            fault = self.reduce(
                Node::Arrange(fault, Vec::new(), columns(0..2)),
                Site::FirstFault,
            );
        }
        let outputs = self.expanded.outputs.iter();
        let outputs: Vec<NodeId> = outputs.map(|output| self.rows[output.0]).collect();
        let (stages, loose_ends) = self.graph.finish(&[outputs.as_slice(), &[fault]].concat());
        Plan {
            stages,
            outputs,
            fault,
            loose_ends,
            ..self.plan
        }
    }

    fn is_recursive(&self, relation: RelationId) -> bool {
        self.graph.is_in_loop(self.rows[relation.0])
    }

    /// Its number, and its node.
    fn source(&mut self, relation: Option<RelationId>) -> (usize, NodeId) {
        let sources = &mut self.plan.sources;
        let source = sources
            .iter()
            .rposition(|each| *each == relation)
            .unwrap_or_else(|| {
                sources.push(relation);
                if relation.is_none() {
                    self.plan.facts.push((sources.len() - 1, Vec::new()));
                }
                sources.len() - 1
            });
        (source, self.graph.add(Node::Source(source)))
    }

    /// The set of the empty row. Every process of a cluster feeds it.
    fn unit(&mut self) -> NodeId {
        let (_, source) = self.source(None);
        self.graph.add(Node::Distinct(source))
    }

    fn constant(&mut self, atom: &Atom, column: usize) -> Option<Operand> {
        self.constant_index(atom, column).map(Operand::Constant)
    }

    /// Equal literals are one constant, so that the atoms which hold them can share an index.
    fn constant_index(&mut self, atom: &Atom, column: usize) -> Option<usize> {
        let Term::Constant(expr) = &atom.terms[column] else {
            return None;
        };
        let ty = &self.program()[atom.relation].columns[column].ty;
        let next = self.plan.constants.len();
        let index = match **expr {
            Expr::Lit(_) => {
                let text = (expr.to_token_stream().to_string(), type_text(ty));
                *self.literals.entry(text).or_insert(next)
            }
            _ => next,
        };
        if index == next {
            self.plan.constants.push((Rc::clone(expr), Rc::clone(ty)));
        }
        Some(index)
    }

    fn add_site(&mut self, site: Site) -> usize {
        self.plan.sites.push(site);
        self.plan.sites.len() - 1
    }

    fn add_fault(&mut self, fault: Fault) -> usize {
        self.plan.faults.push(fault);
        self.plan.faults.len() - 1
    }

    /// Takes rows of a fault's number and its witness.
    fn report(&mut self, rows: NodeId) {
        let rows = self.graph.result(rows);
        self.fault_rows.push(rows);
    }
}

pub fn type_text(ty: &Type) -> String {
    ty.to_token_stream().to_string()
}

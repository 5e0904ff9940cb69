//! Moves parts of rules into helper relations, which make them cheaper to join.

mod groups;
mod inverses;
mod masks;
mod projection;
mod versions;

pub use versions::Version;

use crate::program::{
    Atom, Body, Column, Literal, LiteralKind, Program, RelationId, RelationKind, Rule, Strata,
    Term, VariableId, atoms,
};
use crate::sorted::SortedMap;

/// A way to move parts of a rule into relations of their own, and their purpose.
type Split = (fn(&mut Splitter<'_>), &'static str);

/// Those that all the versions of a rule share.
const SHARED: [Split; 5] = [
    (
        projection::project_disconnected,
        "a part that only has to hold",
    ),
    (groups::merge_by_group, "the best value of each group"),
    (inverses::index_patterns, "the matches of a pattern"),
    (inverses::index_computed_keys, "computed keys"),
    (
        projection::project_wildcards,
        "an atom without its unused columns",
    ),
];

#[derive(Default)]
pub struct Notes {
    /// Of each relation that holds a part of a rule, for people.
    pub purposes: SortedMap<RelationId, &'static str>,
    /// By rule: other ways to derive its rows.
    pub versions: SortedMap<usize, Vec<Version>>,
}

/// No relation comes between those of `lockstep`, since it would cost a round.
pub fn add(program: &mut Program, lockstep: &[RelationId]) -> Notes {
    let (strata, per_call) = (Strata::new(program), crate::program::per_call(program));
    let mut stratum_of: Vec<Option<usize>> = program
        .relation_ids()
        .map(|relation| {
            Some(strata.of(if lockstep.contains(&relation) {
                lockstep[0]
            } else {
                relation
            }))
        })
        .collect();
    let mut notes = Notes::default();
    for mut rule in std::mem::take(&mut program.rules) {
        forget_lone_variables(&mut rule);
        if rule.body.keeps_order || program.follows_gate(rule.head.relation) {
            program.rules.push(rule);
            continue;
        }
        let mut splitter = Splitter {
            program,
            stratum_of: &mut stratum_of,
            is_per_call: per_call.contains(&rule.head.relation),
            is_lockstep: lockstep.contains(&rule.head.relation),
            anchor: 0,
            masked: None,
            rule: &mut rule,
        };
        for split in SHARED {
            splitter.apply(split, &mut notes);
        }
        let versions = versions::versions(&mut splitter, &mut notes);
        if !versions.is_empty() {
            notes.versions.insert(program.rules.len(), versions);
        }
        program.rules.push(rule);
    }
    notes
}

/// A variable that nothing else reads says no more than `_`.
fn forget_lone_variables(rule: &mut Rule) {
    let mut uses = vec![0_usize; rule.body.variables.len()];
    for variable in rule
        .body
        .literals
        .iter()
        .flat_map(Literal::mentions)
        .chain(rule.head.variables())
    {
        uses[variable.0] += 1;
    }
    for literal in &mut rule.body.literals {
        if let LiteralKind::Positive(atom) = &mut literal.kind {
            for term in &mut atom.terms {
                if term
                    .variable()
                    .is_some_and(|variable| uses[variable.0] == 1)
                {
                    *term = Term::Wildcard;
                }
            }
        }
    }
}

/// Moves parts of one rule into relations of their own.
struct Splitter<'a> {
    program: &'a mut Program,
    /// `None` for an added relation that is not recursive.
    stratum_of: &'a mut Vec<Option<usize>>,
    /// Whether the rule serves a query, and so starts from its first atom.
    is_per_call: bool,
    is_lockstep: bool,
    /// The position of the atom that the early projections of a rule without recursion start from.
    anchor: usize,
    /// The variable that a mask has been made for.
    masked: Option<VariableId>,
    rule: &'a mut Rule,
}

impl Splitter<'_> {
    fn apply(&mut self, (split, purpose): Split, notes: &mut Notes) {
        let first = self.program.relations.len();
        split(self);
        for added in first..self.program.relations.len() {
            notes.purposes.insert(RelationId(added), purpose);
        }
    }

    /// A numbering does not count: it only says what an id stands for.
    fn is_recursive(&self, atom: &Atom) -> bool {
        self.grows(atom) && self.program[atom.relation].kind != RelationKind::Numbering
    }

    fn grows(&self, atom: &Atom) -> bool {
        self.stratum_of[atom.relation.0] == self.stratum_of[self.rule.head.relation.0]
    }

    fn reads_recursively(&self, literal: &Literal) -> bool {
        literal
            .as_positive()
            .is_some_and(|atom| self.is_recursive(atom))
    }

    /// Whether it reads a lattice value that may still be replaced, which no plain relation may hold.
    fn is_provisional(&self, literal: &Literal) -> bool {
        let is_lattice =
            |atom: &Atom| matches!(self.program[atom.relation].kind, RelationKind::Lattice(_));
        self.reads_recursively(literal) && literal.as_positive().is_some_and(is_lattice)
    }

    /// The variables that stand in some column, and so have a known type.
    fn columns(&self) -> SortedMap<VariableId, Column> {
        let body = atoms(&self.rule.body.literals)
            .into_iter()
            .map(|(atom, _)| atom);
        let mut columns = SortedMap::new();
        for atom in body.chain([&self.rule.head]) {
            for (term, column) in atom.terms.iter().zip(&self.program[atom.relation].columns) {
                if let Some(variable) = term.variable() {
                    columns.get_or_insert(variable, column.clone());
                }
            }
        }
        columns
    }

    /// The variables that the literals at `part` bind and the rest of the rule reads, in order of appearance.
    fn live(&self, part: &[usize]) -> Vec<VariableId> {
        let literals = &self.rule.body.literals;
        let rest = literals
            .iter()
            .enumerate()
            .filter(|(position, _)| !part.contains(position));
        let read: Vec<VariableId> = rest
            .flat_map(|(_, literal)| literal.mentions())
            .chain(self.rule.head.variables())
            .collect();
        let mut live = self.bound_by(part);
        live.retain(|variable| read.contains(variable));
        live
    }

    fn bound_by(&self, part: &[usize]) -> Vec<VariableId> {
        let mut bound = Vec::new();
        for variable in part
            .iter()
            .flat_map(|&position| self.rule.body.literals[position].binds())
        {
            if !bound.contains(&variable) {
                bound.push(variable);
            }
        }
        bound
    }

    /// Adds a relation of `variables`, derived from the literals at `part`, and gives an atom that reads it.
    fn derive(&mut self, part: &[usize], variables: &[VariableId]) -> Literal {
        let columns = self.columns();
        let name = self.program[self.rule.head.relation].name.clone();
        let relation = self.program.add_relation(
            name,
            variables
                .iter()
                .map(|variable| columns[variable].clone())
                .collect(),
        );
        let literals: Vec<Literal> = part
            .iter()
            .map(|&position| self.rule.body.literals[position].clone())
            .collect();
        let is_recursive =
            (literals.iter().filter_map(Literal::as_positive)).any(|atom| self.grows(atom));
        self.stratum_of
            .push(self.stratum_of[self.rule.head.relation.0].filter(|_| is_recursive));
        let head = Atom::over(relation, variables, literals[0].span);
        let body = Body {
            variables: self.rule.body.variables.clone(),
            literals,
            keeps_order: false,
        };
        let mut rule = Rule {
            head: head.clone(),
            body,
            source: self.rule.source.clone(),
        };
        forget_lone_variables(&mut rule);
        self.program.rules.push(rule);
        Literal::positive(head)
    }

    /// Replaces the literals at `part`, which ascends, by `literal` in the place of the first.
    fn replace(&mut self, part: &[usize], literal: Literal) {
        for &position in part[1..].iter().rev() {
            self.rule.body.literals.remove(position);
        }
        self.rule.body.literals[part[0]] = literal;
        self.anchor = if part.contains(&self.anchor) {
            part[0]
        } else {
            self.anchor - part[1..].iter().filter(|&&it| it < self.anchor).count()
        };
    }
}

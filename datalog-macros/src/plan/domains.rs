//! Columns that rules join with each other share one dictionary.
//!
//! Those among them whose types are spelt alike form a domain. Two spellings are an alias or a
//! mistake, which only rustc can tell. Each keeps its own type, so a mistake spreads no further.

use std::rc::Rc;

use proc_macro2::Span;
use quote::ToTokens;
use syn::Type;

use crate::program::{
    Atom, Body, Literal, LiteralKind, Program, RelationId, RelationKind, Source, Term, VariableId,
    atoms,
};
use crate::sorted::{SortedMap, SortedSet};
use crate::syntax::text;

const INTEGERS: [&str; 12] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize",
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DomainId(pub usize);

pub struct Domain {
    pub ty: Rc<Type>,
    /// Small values then stand for themselves.
    pub is_integer: bool,
    /// Whether rules compute values of it.
    pub is_computed: bool,
    /// Where it has no dictionary of its own, but shares that of an earlier domain.
    pub shares: Option<Bridge>,
}

/// A variable that joins two domains, whose types must therefore be one.
#[derive(Clone, Copy)]
pub struct Bridge {
    pub later: DomainId,
    pub earlier: DomainId,
    pub span: Span,
}

pub struct Domains {
    pub all: Vec<Domain>,
    /// One for each rule and pair of domains that it joins.
    pub bridges: Vec<Bridge>,
    /// By relation and column.
    members: Vec<Vec<DomainId>>,
}

/// A union-find over all columns, numbered in order of declaration.
struct Links {
    first_of: Vec<usize>,
    spellings: Vec<String>,
    parent: Vec<usize>,
    doubts: Vec<Doubt>,
}

/// Two columns that a variable joins though they are spelt differently.
struct Doubt {
    columns: [usize; 2],
    rule: Rc<str>,
    span: Span,
    /// Whether `span` is in an atom of the user's.
    is_written: bool,
}

impl Links {
    fn root(&mut self, mut column: usize) -> usize {
        while self.parent[column] != column {
            self.parent[column] = self.parent[self.parent[column]];
            column = self.parent[column];
        }
        column
    }

    fn link(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parent[a.max(b)] = a.min(b);
    }

    fn link_body(&mut self, program: &Program, body: &Body, head: Option<&Atom>, source: &Source) {
        let mut column_of: SortedMap<VariableId, usize> = SortedMap::new();
        for atom in atoms(&body.literals)
            .into_iter()
            .map(|(atom, _)| atom)
            .chain(head)
        {
            for (column, term) in (self.first_of[atom.relation.0]..).zip(&atom.terms) {
                if let Term::Variable(variable, span) = *term {
                    let first = *column_of.get_or_insert(variable, column);
                    if self.spellings[first] != self.spellings[column] {
                        self.doubts.push(Doubt {
                            columns: [first, column],
                            rule: Rc::clone(&source.text),
                            span,
                            is_written: program[atom.relation].is_declared,
                        });
                    }
                    self.link(first, column);
                }
            }
        }
        self.link_compared(&body.literals, &column_of);
    }

    /// Then `x != y` compares ids. Different types may be comparable too, but only as values.
    fn link_compared(&mut self, literals: &[Literal], column_of: &SortedMap<VariableId, usize>) {
        for literal in literals {
            if let LiteralKind::Equality { left, right, .. } = &literal.kind
                && let (Some(&left), Some(&right)) = (column_of.get(left), column_of.get(right))
                && self.spellings[left] == self.spellings[right]
            {
                self.link(left, right);
            }
            if let Some(nested) = literal.nested() {
                self.link_compared(&nested.literals, column_of);
            }
        }
    }

    /// For each column, the first one that is joined with it and spelt alike.
    fn leaders(&mut self) -> Vec<usize> {
        let mut first = SortedMap::new();
        (0..self.parent.len())
            .map(|column| {
                let key = (self.root(column), self.spellings[column].clone());
                *first.get_or_insert(key, column)
            })
            .collect()
    }

    /// The column whose type each dictionary takes: an integer if there is one.
    fn owners(&mut self) -> Vec<usize> {
        let mut owners = SortedMap::new();
        for column in 0..self.parent.len() {
            let owner = owners.get_or_insert(self.root(column), column);
            if !self.is_integer(*owner) && self.is_integer(column) {
                *owner = column;
            }
        }
        owners.into_values().collect()
    }

    fn is_integer(&self, column: usize) -> bool {
        INTEGERS.contains(&self.spellings[column].as_str())
    }

    /// Pairs of leaders with the variable to blame, once per rule however often rewrites copied it.
    fn crossings(&self, leaders: &[usize]) -> Vec<([usize; 2], Span)> {
        let (written, added): (Vec<_>, Vec<_>) = self.doubts.iter().partition(|it| it.is_written);
        let mut seen = SortedSet::new();
        let crossing = |doubt: &Doubt| {
            let [a, b] = doubt.columns.map(|column| leaders[column]);
            let ends = [a.min(b), a.max(b)];
            seen.insert((ends, Rc::clone(&doubt.rule)))
                .then_some((ends, doubt.span))
        };
        written
            .into_iter()
            .chain(added)
            .filter_map(crossing)
            .collect()
    }

    /// Columns that are clones of one declaration are linked too, so that rows can move between them.
    fn new(program: &Program, types: &[&Rc<Type>]) -> Links {
        let ends = program.relations.iter().scan(0, |total, relation| {
            Some(std::mem::replace(total, *total + relation.columns.len()))
        });
        let mut links = Links {
            first_of: ends.collect(),
            spellings: types.iter().map(|ty| spelling(ty)).collect(),
            parent: (0..types.len()).collect(),
            doubts: Vec::new(),
        };
        let mut declared = SortedMap::new();
        for (column, ty) in types.iter().enumerate() {
            links.link(*declared.get_or_insert(Rc::as_ptr(ty), column), column);
        }
        for (relation, first) in program.relations.iter().zip(links.first_of.clone()) {
            if relation.kind == RelationKind::Equivalence && relation.columns.len() == 2 {
                links.link(first, first + 1);
            }
        }
        for rule in &program.rules {
            links.link_body(program, &rule.body, Some(&rule.head), &rule.source);
        }
        for constraint in &program.constraints {
            links.link_body(program, &constraint.body, None, &constraint.source);
        }
        links
    }
}

impl Domains {
    pub fn new(program: &Program) -> Domains {
        let types: Vec<&Rc<Type>> = program
            .relations
            .iter()
            .flat_map(|relation| &relation.columns)
            .map(|column| &column.ty)
            .collect();
        let mut links = Links::new(program, &types);
        let (leaders, owners) = (links.leaders(), links.owners());
        let crossings = links.crossings(&leaders);
        let domain = |leader: usize, shares| Domain {
            ty: Rc::clone(types[leader]),
            is_integer: links.is_integer(leader),
            is_computed: false,
            shares,
        };

        let mut all: Vec<Domain> = owners.iter().map(|&owner| domain(owner, None)).collect();
        let mut ids: SortedMap<usize, DomainId> =
            owners.into_iter().zip((0..).map(DomainId)).collect();
        while let Some((leader, earlier, span)) = crossings
            .iter()
            .flat_map(|&([a, b], span)| [(a, b, span), (b, a, span)])
            .filter(|(new, ..)| !ids.contains_key(new))
            .find_map(|(new, known, span)| Some((new, *ids.get(&known)?, span)))
        {
            let later = DomainId(all.len());
            all.push(domain(
                leader,
                Some(Bridge {
                    later,
                    earlier,
                    span,
                }),
            ));
            ids.insert(leader, later);
        }
        let bridges = crossings.iter().map(|&([a, b], span)| Bridge {
            later: ids[&a].max(ids[&b]),
            earlier: ids[&a].min(ids[&b]),
            span,
        });
        let mut members = leaders.iter().map(|leader| ids[leader]);
        let members = program
            .relations
            .iter()
            .map(|relation| members.by_ref().take(relation.columns.len()).collect())
            .collect();
        let mut domains = Domains {
            all,
            bridges: bridges.collect(),
            members,
        };
        domains.mark_computed(program);
        domains
    }

    fn mark_computed(&mut self, program: &Program) {
        for rule in &program.rules {
            let is_read = |variable| {
                rule.body
                    .literals
                    .iter()
                    .filter_map(Literal::as_positive)
                    .any(|atom| atom.variables().any(|own| own == variable))
            };
            for (column, term) in rule.head.terms.iter().enumerate() {
                let owner = self.owner(self.of(rule.head.relation, column));
                self.all[owner.0].is_computed |=
                    term.variable().is_some_and(|variable| !is_read(variable));
            }
        }
    }

    pub fn of(&self, relation: RelationId, column: usize) -> DomainId {
        self.members[relation.0][column]
    }

    /// The bridges from `domain` to the one whose dictionary it shares.
    pub fn way_to_owner(&self, domain: DomainId) -> impl Iterator<Item = Bridge> {
        std::iter::successors(self.all[domain.0].shares, |bridge| {
            self.all[bridge.earlier.0].shares
        })
    }

    pub fn owner(&self, domain: DomainId) -> DomainId {
        self.way_to_owner(domain)
            .last()
            .map_or(domain, |bridge| bridge.earlier)
    }
}

/// Blind to spacing, and to the invisible groups in which types arrive from `macro_rules`.
fn spelling(ty: &Type) -> String {
    text(ty.to_token_stream())
}

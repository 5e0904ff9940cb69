//! Columns that rules join with each other form a domain, and share one dictionary.

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::Span;
use quote::ToTokens;
use syn::Type;
use syn::spanned::Spanned;

use crate::program::{
    Atom, Body, Literal, LiteralKind, Program, RelationId, RelationKind, Term, VariableId, atoms,
};

const INTEGERS: [&str; 12] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DomainId(pub usize);

pub struct Domain {
    pub ty: Rc<Type>,
    /// Small values then stand for themselves.
    pub is_integer: bool,
    /// Whether rules compute values of it.
    pub is_computed: bool,
}

/// A column of some relation.
#[derive(Clone, Copy)]
pub struct Member {
    pub domain: DomainId,
    /// Where its type is spelt otherwise than the domain's: the place to blame if the two differ.
    pub mismatch: Option<Span>,
}

pub struct Domains {
    pub all: Vec<Domain>,
    /// By relation and column.
    members: Vec<Vec<Member>>,
}

/// A union-find over all columns, numbered in order of declaration.
struct Links {
    first_of: Vec<usize>,
    spellings: Vec<String>,
    parent: Vec<usize>,
    /// Pairs of columns that a variable joins though they are spelt differently, and that variable.
    doubts: Vec<(usize, usize, Span)>,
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

    fn link_body(&mut self, body: &Body, head: Option<&Atom>) {
        let mut column_of: BTreeMap<VariableId, usize> = BTreeMap::new();
        for atom in atoms(&body.literals)
            .into_iter()
            .map(|(atom, _)| atom)
            .chain(head)
        {
            for (column, term) in (self.first_of[atom.relation.0]..).zip(&atom.terms) {
                if let Term::Variable(variable, span) = *term {
                    let first = *column_of.entry(variable).or_insert(column);
                    if self.spellings[first] != self.spellings[column] {
                        self.doubts.push((first, column, span));
                    }
                    self.link(first, column);
                }
            }
        }
        self.link_compared(&body.literals, &column_of);
    }

    /// Then `x != y` compares ids. Different types may be comparable too, but only as values.
    fn link_compared(&mut self, literals: &[Literal], column_of: &BTreeMap<VariableId, usize>) {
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

    /// The variable that brought a column of this spelling into the domain with this root.
    fn blame(&mut self, root: usize, column: usize) -> Option<Span> {
        (0..self.doubts.len()).find_map(|place| {
            let (a, b, span) = self.doubts[place];
            (self.root(a) == root
                && [a, b]
                    .iter()
                    .any(|&own| self.spellings[own] == self.spellings[column]))
            .then_some(span)
        })
    }
}

impl Domains {
    /// Columns that are clones of one declaration share a domain too, so that rows can move between them.
    pub fn new(program: &Program) -> Domains {
        let types: Vec<&Rc<Type>> = program
            .relations
            .iter()
            .flat_map(|relation| &relation.columns)
            .map(|column| &column.ty)
            .collect();
        let ends = program.relations.iter().scan(0, |total, relation| {
            Some(std::mem::replace(total, *total + relation.columns.len()))
        });
        let mut links = Links {
            first_of: ends.collect(),
            spellings: types.iter().map(|ty| spelling(ty)).collect(),
            parent: (0..types.len()).collect(),
            doubts: Vec::new(),
        };
        let mut declared = BTreeMap::new();
        for (column, ty) in types.iter().enumerate() {
            links.link(*declared.entry(Rc::as_ptr(ty)).or_insert(column), column);
        }
        for (relation, first) in program.relations.iter().zip(links.first_of.clone()) {
            if relation.kind == RelationKind::Equivalence && relation.columns.len() == 2 {
                links.link(first, first + 1);
            }
        }
        program
            .rules
            .iter()
            .for_each(|rule| links.link_body(&rule.body, Some(&rule.head)));
        program
            .constraints
            .iter()
            .for_each(|constraint| links.link_body(&constraint.body, None));

        // By root: the domain's number, and the column whose spelling it takes.
        let mut chosen: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
        let is_integer =
            |links: &Links, column: usize| INTEGERS.contains(&links.spellings[column].as_str());
        for column in 0..types.len() {
            let count = chosen.len();
            let (_, model) = chosen.entry(links.root(column)).or_insert((count, column));
            if !is_integer(&links, *model) && is_integer(&links, column) {
                *model = column;
            }
        }
        let domain = |&(_, model): &(usize, usize)| Domain {
            ty: Rc::clone(types[model]),
            is_integer: is_integer(&links, model),
            is_computed: false,
        };
        let all = chosen.values().map(domain).collect();
        let mut members = (0..types.len()).map(|column| {
            let root = links.root(column);
            let (number, model) = chosen[&root];
            let differs = links.spellings[column] != links.spellings[model];
            let mismatch = differs.then(|| {
                links
                    .blame(root, column)
                    .unwrap_or_else(|| types[column].span())
            });
            Member {
                domain: DomainId(number),
                mismatch,
            }
        });
        let members = program
            .relations
            .iter()
            .map(|relation| members.by_ref().take(relation.columns.len()).collect())
            .collect();
        let mut domains = Domains { all, members };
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
            for (term, member) in rule
                .head
                .terms
                .iter()
                .zip(&self.members[rule.head.relation.0])
            {
                self.all[member.domain.0].is_computed |=
                    term.variable().is_some_and(|variable| !is_read(variable));
            }
        }
    }

    pub fn member(&self, relation: RelationId, column: usize) -> Member {
        self.members[relation.0][column]
    }

    pub fn of(&self, relation: RelationId, column: usize) -> DomainId {
        self.member(relation, column).domain
    }
}

/// A type from `macro_rules` arrives in an invisible group.
fn spelling(mut ty: &Type) -> String {
    while let Type::Group(group) = ty {
        ty = &group.elem;
    }
    ty.to_token_stream().to_string()
}

//! What the prover knows of a rule: its premises, and which of their values a step holds.

use std::rc::Rc;

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Expr, Ident};

use super::Explanation;
use crate::program::{
    Atom, Literal, LiteralKind, Program, RelationId, RelationKind, Rule, Source, Term, VariableId,
    atoms,
};
use crate::sorted::{SortedMap, SortedSet};

pub struct Recipe {
    pub relation: RelationId,
    pub source: Source,
    pub parts: Vec<Part>,
    pub head: Vec<Cell>,
    pub tests: Vec<Test>,
    /// If not, a search finds all its values.
    pub takes_steps: bool,
    /// Places among the ids.
    pub held: Vec<usize>,
    /// The variables that have ids, each with a column that it stands in.
    pub ids: Vec<(VariableId, RelationId, usize)>,
    /// Those that stand in no column. A step holds them as text.
    pub shown: Vec<VariableId>,
    /// The variables that the user named.
    pub names: Vec<(String, VariableId)>,
}

pub enum Part {
    Row(RelationId, Vec<Cell>),
    /// `kind` is a variant of the runtime's `Premise`, and `names` are positions among the recipe's.
    Leaf {
        kind: &'static str,
        text: Rc<str>,
        names: Vec<usize>,
    },
}

/// What a search checks beside the premises.
pub enum Test {
    Absent(RelationId, Vec<Cell>),
    Equality(usize, usize, bool),
}

pub enum Cell {
    Any,
    /// A position among the ids.
    Id(usize),
    Constant(Rc<Expr>),
}

impl Recipe {
    /// The positive atoms of `rule` have no wildcards.
    pub fn new(explanation: &Explanation, rule: &Rule) -> Recipe {
        let (program, literals) = (&explanation.program, &rule.body.literals);
        let mut columns = SortedMap::new();
        for atom in (atoms(literals).into_iter().map(|(atom, _)| atom)).chain([&rule.head]) {
            for (column, term) in atom.terms.iter().enumerate() {
                if let Some(variable) = term.variable() {
                    columns.get_or_insert(variable, (atom.relation, column));
                }
            }
        }
        let mut recipe = Recipe {
            relation: rule.head.relation,
            source: rule.source.clone(),
            parts: Vec::new(),
            head: Vec::new(),
            tests: Vec::new(),
            held: Vec::new(),
            takes_steps: literals.is_empty()
                || program[rule.head.relation].kind != RelationKind::Plain,
            ids: Vec::new(),
            shown: Vec::new(),
            names: Vec::new(),
        };
        let bound: SortedSet<VariableId> = literals.iter().flat_map(Literal::binds).collect();
        for variable in bound.into_vec() {
            let name = rule.body.variables[variable.0].name.as_ref();
            let is_joined = (literals.iter().filter_map(Literal::as_positive))
                .any(|atom| atom.variables().any(|it| it == variable));
            if name.is_none() && !is_joined {
                continue;
            }
            match columns.get(&variable) {
                Some(&(relation, column)) => recipe.ids.push((variable, relation, column)),
                None => recipe.shown.push(variable),
            }
            (recipe.names).extend(name.map(Ident::unraw).map(|it| (it.to_string(), variable)));
        }
        recipe.parts = (literals.iter().filter_map(|it| recipe.part(it, literals))).collect();
        let mut seen: Vec<VariableId> = Vec::new();
        for literal in literals {
            let is_searched = |atom: &Atom| !explanation.is_revised(atom.relation);
            if let Some(test) = recipe.test(program, literal) {
                recipe.tests.push(test);
            } else if !literal.as_positive().is_some_and(is_searched) {
                recipe.takes_steps = true;
                seen.extend(literal.mentions());
            }
        }
        recipe.held = (0..recipe.ids.len())
            .filter(|&it| seen.contains(&recipe.ids[it].0))
            .collect();
        // A step is for one row, whose constants need no check.
        let is_known = |term: &Term| !recipe.takes_steps || term.variable().is_some();
        let cell = |term| {
            recipe
                .cell(term)
                .filter(|_| is_known(term))
                .unwrap_or(Cell::Any)
        };
        recipe.head = rule.head.terms.iter().map(cell).collect();
        recipe
    }

    fn cell(&self, term: &Term) -> Option<Cell> {
        match term {
            Term::Wildcard => Some(Cell::Any),
            Term::Constant(expr) => Some(Cell::Constant(expr.clone())),
            Term::Variable(variable, _) => self.place_of_id(*variable).map(Cell::Id),
        }
    }

    /// Where ids alone decide `literal`.
    fn test(&self, program: &Program, literal: &Literal) -> Option<Test> {
        match literal.kind {
            LiteralKind::Negative(ref atom)
                if program[atom.relation].kind == RelationKind::Plain =>
            {
                let cells = atom.terms.iter().map(|it| self.cell(it));
                Some(Test::Absent(atom.relation, cells.collect::<Option<_>>()?))
            }
            LiteralKind::Equality {
                left,
                right,
                is_equal,
            } => {
                let (left, right) = (self.place_of_id(left)?, self.place_of_id(right)?);
                let spelling = |place: usize| {
                    let (_, relation, column) = self.ids[place];
                    program[relation].columns[column]
                        .ty
                        .to_token_stream()
                        .to_string()
                };
                (spelling(left) == spelling(right)).then_some(Test::Equality(left, right, is_equal))
            }
            _ => None,
        }
    }

    pub fn place_of_id(&self, variable: VariableId) -> Option<usize> {
        self.ids.iter().position(|(own, ..)| *own == variable)
    }

    /// `None` for what the compiler added.
    fn part(&self, literal: &Literal, body: &[Literal]) -> Option<Part> {
        let kind = match &literal.kind {
            LiteralKind::Positive(atom) => {
                let cells = atom
                    .terms
                    .iter()
                    .map(|it| self.cell(it))
                    .collect::<Option<_>>()?;
                return Some(Part::Row(atom.relation, cells));
            }
            LiteralKind::Negative(_) | LiteralKind::Absent(_) => "Negation",
            LiteralKind::Aggregate(_) => "Aggregate",
            _ => "Condition",
        };
        let mut mentioned = [literal.needs(), literal.binds()].concat();
        // In `!seen(x + 1)` the atom holds an added variable, and `x` is what a reader looks for.
        let is_argument = |it: &&Literal| {
            it.text.is_none()
                && it.runs_code()
                && it.binds().iter().any(|it| literal.needs().contains(it))
        };
        mentioned.extend(body.iter().filter(is_argument).flat_map(Literal::needs));
        let names = (0..self.names.len()).filter(|&it| mentioned.contains(&self.names[it].1));
        Some(Part::Leaf {
            kind,
            text: literal.text.clone()?,
            names: names.collect(),
        })
    }
}

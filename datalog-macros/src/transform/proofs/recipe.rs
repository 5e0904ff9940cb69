//! How to read a step: which of its values belong to which premise.

use std::rc::Rc;

use syn::ext::IdentExt;
use syn::{Expr, Ident};

use crate::program::{Literal, LiteralKind, RelationId, Rule, Source, Term, VariableId, atoms};
use crate::sorted::{SortedMap, SortedSet};

pub struct Recipe {
    pub relation: RelationId,
    pub source: Source,
    pub parts: Vec<Part>,
    /// The variables whose ids a step holds, each with a column that it stands in.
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

pub enum Cell {
    /// A position among the ids.
    Id(usize),
    Constant(Rc<Expr>),
}

impl Recipe {
    /// The positive atoms of `rule` have no wildcards.
    pub fn new(rule: &Rule) -> Recipe {
        let literals = &rule.body.literals;
        let mut columns = SortedMap::new();
        for atom in (atoms(literals).into_iter().map(|(atom, _)| atom)).chain([&rule.head]) {
            for (column, term) in atom.terms.iter().enumerate() {
                if let Some(variable) = term.variable() {
                    columns.insert(variable, (atom.relation, column));
                }
            }
        }
        let mut recipe = Recipe {
            relation: rule.head.relation,
            source: rule.source.clone(),
            parts: Vec::new(),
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
        recipe
    }

    pub fn place_of_id(&self, variable: VariableId) -> Option<usize> {
        self.ids.iter().position(|(own, ..)| *own == variable)
    }

    /// `None` for what the compiler added.
    fn part(&self, literal: &Literal, body: &[Literal]) -> Option<Part> {
        let kind = match &literal.kind {
            LiteralKind::Positive(atom) => {
                let cell = |term: &Term| match term {
                    Term::Constant(expr) => Some(Cell::Constant(expr.clone())),
                    _ => self.place_of_id(term.variable()?).map(Cell::Id),
                };
                let cells = atom.terms.iter().map(cell).collect::<Option<_>>()?;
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

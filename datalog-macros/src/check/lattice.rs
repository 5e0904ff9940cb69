//! Inside its own recursion a lattice's value is provisional. It may reach lattice columns and
//! conditions, but nothing that would remember it.

use proc_macro2::Span;

use crate::diagnostics::Diagnostics;
use crate::program::{
    Atom, LiteralKind, Program, RelationId, RelationKind, Rule, Strata, Term, VariableId,
};
use crate::sorted::SortedMap;

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    let strata = Strata::new(program);
    for rule in program.rules.iter().filter(|rule| !rule.source.is_monotone) {
        let mut flow = Flow {
            program,
            rule,
            origins: SortedMap::new(),
            provisional: SortedMap::new(),
        };
        flow.trace(&strata);
        if let Some((span, message)) = flow.joined().or_else(|| flow.stored()) {
            diagnostics.at(span, message);
        }
    }
}

struct Flow<'a> {
    program: &'a Program,
    rule: &'a Rule,
    /// The variables read from a lattice of the head's stratum, with the position of that atom.
    origins: SortedMap<VariableId, usize>,
    /// Those and all that is computed from them, with the lattice.
    provisional: SortedMap<VariableId, RelationId>,
}

impl Flow<'_> {
    fn is_lattice(&self, atom: &Atom) -> bool {
        matches!(self.program[atom.relation].kind, RelationKind::Lattice(_))
    }

    fn trace(&mut self, strata: &Strata) {
        let literals = &self.rule.body.literals;
        for (position, literal) in literals.iter().enumerate() {
            if let Some(atom) = literal.as_positive()
                && self.is_lattice(atom)
                && strata.together(atom.relation, self.rule.head.relation)
                && let Some(value) = atom.terms.last().and_then(Term::variable)
            {
                self.origins.get_or_insert(value, position);
                self.provisional.get_or_insert(value, atom.relation);
            }
        }
        let mut known = 0;
        while known < self.provisional.len() {
            known = self.provisional.len();
            for literal in literals {
                if let Some(&lattice) = literal
                    .needs()
                    .iter()
                    .find_map(|variable| self.provisional.get(variable))
                {
                    for variable in literal.binds() {
                        self.provisional.get_or_insert(variable, lattice);
                    }
                }
            }
        }
    }

    /// The first of `terms` that is provisional.
    fn among(&self, terms: &[Term]) -> Option<(VariableId, Span)> {
        terms.iter().find_map(|term| match term {
            Term::Variable(variable, span) if self.provisional.contains_key(variable) => {
                Some((*variable, *span))
            }
            _ => None,
        })
    }

    fn joined(&self) -> Option<(Span, String)> {
        let (variable, span) =
            (self.rule.body.literals.iter().enumerate()).find_map(|(position, literal)| {
                let at_literal = |variable| (variable, literal.span);
                let rebound = || {
                    literal
                        .binds()
                        .into_iter()
                        .find(|it| self.origins.contains_key(it))
                };
                match &literal.kind {
                    LiteralKind::Positive(atom) | LiteralKind::Negative(atom) => {
                        let last = atom.terms.last().and_then(Term::variable);
                        let is_origin =
                            last.is_some_and(|last| self.origins.get(&last) == Some(&position));
                        self.among(&atom.terms[..atom.terms.len() - usize::from(is_origin)])
                    }
                    LiteralKind::Absent(_) | LiteralKind::Aggregate(_) => {
                        let mut group = literal.needs().into_iter();
                        group
                            .find(|it| self.provisional.contains_key(it))
                            .or_else(rebound)
                            .map(at_literal)
                    }
                    _ => rebound().map(at_literal),
                }
            })?;
        let help = "test it in a condition, such as `d <= limit`, or join on it in a rule outside the recursion, which sees only final values";
        Some((span, self.message(variable, "be joined on", help)))
    }

    fn stored(&self) -> Option<(Span, String)> {
        let head = &self.rule.head;
        let (variable, span) =
            self.among(&head.terms[..head.terms.len() - usize::from(self.is_lattice(head))])?;
        let name = &self.program[head.relation].name;
        let help = "keep it in a last column marked `#[min]`, `#[max]` or `#[lattice]`, or copy it in a rule outside the recursion, which sees only final values";
        Some((
            span,
            self.message(
                variable,
                &format!("be stored in a plain column of `{name}`"),
                help,
            ),
        ))
    }

    fn message(&self, variable: VariableId, action: &str, help: &str) -> String {
        let lattice = &self.program[self.provisional[&variable]].name;
        let subject = (self.rule.body.variables[variable.0].name.as_ref())
            .map_or("this value".to_owned(), |name| format!("`{name}`"));
        format!(
            "{subject} comes from the lattice `{lattice}`, and cannot {action} inside that lattice's own recursion\nnote: a better value may still replace it, so the result would depend on the order of evaluation\nhelp: {help}\nhelp: if a better value only ever derives more, say so with `#[monotone]` before the rule"
        )
    }
}

//! An inline relation inside an aggregate, which must meet each of its rows once, however many rules derive it.

use std::rc::Rc;

use quote::{format_ident, quote};
use syn::parse::Parser;
use syn::{Pat, parse_quote};

use super::Expansion;
use super::instance::rename_apart;
use crate::names::lone_binding;
use crate::names::{binding_name, internal, private};
use crate::program::{
    Aggregate, AggregateFunction, Atom, Code, Literal, LiteralKind, Nested, Pattern, Rule, Term,
    Variable, VariableId, add_variable, schedule,
};
use crate::sorted::SortedSet;

/// Whether no two bindings of its body give one row.
fn is_one_to_one(rule: &Rule) -> bool {
    let is_in_head = |variable| rule.head.variables().any(|it| it == variable);
    rule.body
        .literals
        .iter()
        .all(|literal| match &literal.kind {
            LiteralKind::Positive(atom) => atom.terms.iter().all(|term| match *term {
                Term::Variable(variable, _) => is_in_head(variable),
                Term::Wildcard => false,
                Term::Constant(_) => true,
            }),
            _ => !literal.is_generator() || literal.binds().into_iter().all(is_in_head),
        })
}

fn name_wildcards(literals: &mut [Literal], variables: &mut Vec<Variable>) {
    for literal in literals {
        if let LiteralKind::Positive(atom) = &mut literal.kind {
            atom.name_wildcards(variables);
        }
    }
}

impl Expansion<'_> {
    pub(super) fn aggregated(&mut self, aggregate: &mut Aggregate) -> syn::Result<()> {
        let ignores_repeats = matches!(
            aggregate.function,
            AggregateFunction::Min | AggregateFunction::Max
        );
        let Nested { group, literals } = &mut aggregate.over;
        while let Some(place) = literals.iter().position(|it| self.as_use(it).is_some()) {
            let written = literals[place].clone();
            let Some((atom, rules)) = self.as_use(&written) else {
                break;
            };
            let replacement = match rules {
                [rule] if ignores_repeats || is_one_to_one(rule) => self.instance(rule, atom)?,
                _ => {
                    // What stands before it is bound first, if that is enough.
                    let others = [&literals[..place], &literals[place + 1..]].concat();
                    let [early, late] =
                        [&others[..place], &others].map(|it| schedule(it, group).bound);
                    self.distinct_rows(&written, atom, &early)
                        .or_else(|_| self.distinct_rows(&written, atom, &late))?
                }
            };
            literals.splice(place..=place, replacement);
        }
        name_wildcards(literals, &mut self.variables);
        let wanted: Vec<_> = aggregate
            .argument
            .iter()
            .flat_map(Code::variables)
            .collect();
        *literals = self.finish(std::mem::take(literals), group, &wanted)?;
        Ok(())
    }

    /// Gathers what each rule gives the variables that are not `bound`, and loops over that. A `for` skips its repeats.
    fn distinct_rows(
        &mut self,
        written: &Literal,
        atom: &Atom,
        bound: &SortedSet<VariableId>,
    ) -> syn::Result<Vec<Literal>> {
        let (span, rt) = (written.span, private(&self.program.header));
        let mentioned = atom.variables().collect::<SortedSet<_>>().into_vec();
        let (group, open): (Vec<_>, Vec<_>) =
            mentioned.into_iter().partition(|it| bound.contains(it));
        let own: Vec<VariableId> = open
            .iter()
            .map(|_| add_variable(&mut self.variables))
            .collect();
        let mut inner = atom.clone();
        for term in &mut inner.terms {
            if let Some(place) = open.iter().position(|&it| term.variable() == Some(it)) {
                *term = Term::Variable(own[place], span);
            }
        }
        let alternatives = self.scope(vec![Literal::positive(inner)], &group, &own)?;
        let nested = |literals| Nested {
            group: group.clone(),
            literals,
        };
        if open.is_empty() {
            let failures = alternatives
                .into_iter()
                .map(|it| Literal::added(LiteralKind::Absent(nested(it)), span));
            return Ok(vec![Literal {
                kind: LiteralKind::Absent(nested(failures.collect())),
                ..written.clone()
            }]);
        }

        let names: Vec<_> = (0..own.len())
            .map(|it| internal(&format!("column{it}")))
            .collect();
        let (mut literals, mut parts) = (Vec::new(), Vec::new());
        for (number, mut alternative) in alternatives.into_iter().enumerate() {
            name_wildcards(&mut alternative, &mut self.variables);
            let rows = add_variable(&mut self.variables);
            let mut argument = Code {
                expr: Rc::new(parse_quote!((#(#names,)*))),
                reads: names.iter().cloned().zip(own.iter().copied()).collect(),
            };
            rename_apart(&mut alternative, &group, &mut self.variables).code(&mut argument);
            let aggregate = Aggregate {
                result: lone_binding(rows, span),
                function: AggregateFunction::Custom(parse_quote!(#rt::gather)),
                argument: Some(argument),
                over: nested(alternative),
                is_optional: true,
            };
            literals.push(Literal::added(LiteralKind::Aggregate(aggregate), span));
            parts.push((format_ident!("{}{number}", internal("rows")), rows));
        }
        let bindings: Vec<_> = open
            .iter()
            .map(|&it| (binding_name(it, 0, span), it))
            .collect();
        let (matched, rows) = (
            bindings.iter().map(|it| &it.0),
            parts.iter().map(|it| &it.0),
        );
        let column_of = |&variable: &VariableId| {
            atom.terms
                .iter()
                .position(|it| it.variable() == Some(variable))
        };
        let types = open
            .iter()
            .filter_map(column_of)
            .map(|it| &self.program[atom.relation].columns[it].ty);
        let expr = parse_quote!(::core::iter::empty::<(#(#types,)*)>() #(.chain(#rows.unwrap_or_default()))*);
        let pattern = Pattern {
            pat: Rc::new(Pat::parse_single.parse2(quote!((#(#matched,)*)))?),
            bindings,
            ty: None,
        };
        let values = Code {
            expr: Rc::new(expr),
            reads: parts,
        };
        literals.push(Literal {
            kind: LiteralKind::For { pattern, values },
            ..written.clone()
        });
        Ok(literals)
    }
}

//! Turns a rule into one of the replay.

use std::rc::Rc;

use quote::quote;
use syn::parse_quote;
use syn::spanned::Spanned;

use super::{Explanation, Recipe, Record};
use crate::names::{internal, private, respan};
use crate::program::{
    Atom, Body, Code, Literal, LiteralKind, Merge, Nested, Pattern, RelationKind, Rule, Term,
    VariableId, raw_name,
};
use crate::sorted::SortedSet;

impl Explanation {
    pub(super) fn replay(&mut self, mut rule: Rule) {
        let (rt, relation) = (private(&self.program.header), rule.head.relation);
        let record = self.records[&relation];
        // Only the rows that a gate has admitted have proofs.
        let guard = self.admitted.get(&relation).map(|&relation| {
            Literal::positive(Atom {
                relation,
                ..rule.head.clone()
            })
        });
        let first = rule.body.literals.first().and_then(Literal::as_positive);
        let number = proc_macro2::Literal::usize_unsuffixed(self.recipes.len());
        let step = if first.is_some_and(|atom| !self.program[atom.relation].is_declared) {
            // The input rows of a derived relation, which are there before the first round.
            let mut seed = rule.clone();
            seed.head.relation = record.replay;
            seed.body.literals.extend(guard.clone());
            self.program.rules.push(seed);
            Some(Term::Constant(Rc::new(
                parse_quote!(#rt::proof::Step::input()),
            )))
        } else {
            self.name_wildcards(&mut rule.body);
            let recipe = Recipe::new(self, &rule);
            self.read_replays(&mut rule);
            let step = if rule.body.literals.is_empty() {
                Some(Term::Constant(Rc::new(
                    parse_quote!(#rt::proof::Step::fact(#number)),
                )))
            } else if recipe.takes_steps {
                let is_news = self.is_news(&mut rule, record);
                rule.body
                    .literals
                    .extend(is_news.map(|it| Literal::added(it, rule.head.span)));
                Some(self.take_step(&mut rule, &recipe, &number))
            } else {
                None
            };
            self.recipes.push(recipe);
            step
        };
        rule.body.literals.extend(guard);
        rule.head.relation = self.barrier(relation, step.is_some());
        rule.head.terms.extend(step);
        rule.body.keeps_order = false;
        self.program.rules.push(rule);
    }

    /// A premise is a whole row. In an equivalence, `same(x, x)` is the first to hold of all `same(x, _)`.
    fn name_wildcards(&self, body: &mut Body) {
        let mut literals = std::mem::take(&mut body.literals);
        for literal in &mut literals {
            let LiteralKind::Positive(atom) = &mut literal.kind else {
                continue;
            };
            let is_equivalence = self.program[atom.relation].kind == RelationKind::Equivalence;
            let is_wildcard = |term: &Term| matches!(term, Term::Wildcard);
            while let Some(column) = atom.terms.iter().position(is_wildcard) {
                let other = atom
                    .terms
                    .iter()
                    .find(|it| is_equivalence && !is_wildcard(it));
                let new = || Term::Variable(body.add_variable(), atom.span);
                atom.terms[column] = other.cloned().unwrap_or_else(new);
            }
        }
        body.literals = literals;
    }

    /// An atom stays beside its replay where its row must be final.
    fn read_replays(&self, rule: &mut Rule) {
        let mut literals = std::mem::take(&mut rule.body.literals);
        let mut beside = Vec::new();
        for literal in &mut literals {
            let LiteralKind::Positive(atom) = &mut literal.kind else {
                continue;
            };
            let Some(record) = self.records.get(&atom.relation) else {
                continue;
            };
            let is_lattice = matches!(self.program[atom.relation].kind, RelationKind::Lattice(_));
            if !self.is_revised(atom.relation)
                || self.strata.together(atom.relation, rule.head.relation)
            {
                atom.relation = record.replay;
                continue;
            }
            let mut twin = atom.clone();
            // The value of a growing lattice can be compared with a variable only.
            if let Some(value @ Term::Constant(_)) = twin.terms.last_mut()
                && is_lattice
            {
                *value = Term::Variable(rule.body.add_variable(), atom.span);
                beside.push(Literal::positive(twin.clone()));
            }
            twin.relation = record.replay;
            beside.push(Literal::positive(twin));
        }
        rule.body.literals = [literals, beside].concat();
    }

    /// Holds unless the head would add nothing to its replay. It only saves work: a later step loses anyway.
    fn is_news(&self, rule: &mut Rule, record: Record) -> Option<LiteralKind> {
        let mut known = rule.head.clone();
        known.relation = record.replay;
        let RelationKind::Lattice(merge) = self.program[record.replay].kind else {
            // Unlike a plain negation, this is never moved into a helper.
            let group = known.variables().collect::<SortedSet<_>>().into_vec();
            return Some(LiteralKind::Absent(Nested {
                group,
                literals: vec![Literal::positive(known)],
            }));
        };
        let value = known.terms.last_mut()?;
        let (offered, held) = (value.variable()?, rule.body.add_variable());
        *value = Term::Variable(held, rule.head.span);
        let (runtime, old, new) = (
            &self.program.header.runtime,
            internal("old"),
            internal("new"),
        );
        let covers = match merge {
            Merge::Min => quote!(::core::cmp::Ord::cmp(&#old, &#new).is_le()),
            Merge::Max => quote!(::core::cmp::Ord::cmp(&#old, &#new).is_ge()),
            Merge::Join => quote!(!#runtime::Lattice::join(&mut { #old }, #new)),
        };
        // A missing trait is the column's fault.
        let covers = respan(
            covers,
            self.program[record.replay].columns.last()?.ty.span(),
        );
        let covers = LiteralKind::Condition(Code {
            expr: Rc::new(parse_quote!(#covers)),
            reads: vec![(old, held), (new, offered)],
        });
        Some(LiteralKind::Absent(Nested {
            group: rule.head.variables().collect(),
            literals: vec![
                Literal::positive(known),
                Literal::added(covers, rule.head.span),
            ],
        }))
    }

    /// Ends the body with `let step = ..`, and gives `step`.
    fn take_step(&self, rule: &mut Rule, recipe: &Recipe, number: &proc_macro2::Literal) -> Term {
        let (rt, task, name) = (
            private(&self.program.header),
            internal("task"),
            internal("step"),
        );
        let with_ids: Vec<VariableId> = recipe.held.iter().map(|&it| recipe.ids[it].0).collect();
        let ids = with_ids.iter().copied().map(raw_name);
        let shown = (recipe.shown.iter().copied().map(raw_name)).map(|it| {
            quote!({
                #[allow(unused_imports)]
                use #rt::proof::{Printable as _, Unprintable as _};
                (&#rt::proof::Loose(#it)).print()
            })
        });
        let expr = parse_quote!(#rt::proof::Step::new(#task.round(), #number, &[#(#ids),*], [#(#shown),*]));
        let reads = with_ids.iter().chain(&recipe.shown);
        let step = rule.body.add_variable();
        let binding = LiteralKind::Let {
            value: Code {
                expr: Rc::new(expr),
                reads: reads.map(|&it| (raw_name(it), it)).collect(),
            },
            pattern: Pattern {
                pat: Rc::new(parse_quote!(#name)),
                bindings: vec![(name, step)],
                ty: None,
            },
        };
        rule.body
            .literals
            .push(Literal::added(binding, rule.head.span));
        Term::Variable(step, rule.head.span)
    }
}

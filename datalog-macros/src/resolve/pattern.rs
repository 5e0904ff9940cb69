//! The user's Rust patterns. Their variables get names of their own, so that one which is already
//! bound is compared and never shadowed.

use std::rc::Rc;

use syn::visit_mut::{self, VisitMut};
use syn::{Ident, Pat, PatIdent};

use super::lowering::Lowering;
use super::names::{is_variable, key, pattern_variables};
use super::shape::Traits;
use super::unbound::Role;
use crate::names::binding_name;
use crate::program::{Pattern, VariableId};
use crate::sorted::SortedMap;
use crate::syntax::Binder;

impl Lowering<'_> {
    pub fn binder(&mut self, binder: &Binder) -> Pattern {
        Pattern {
            ty: binder.ty.clone(),
            ..self.pattern(&binder.pat)
        }
    }

    pub fn pattern(&mut self, written: &Pat) -> Pattern {
        let mut pat = written.clone();
        let bindings = if Traits::of(written).computes {
            self.diagnostics.on(written, "a pattern cannot hold a call, a macro, or a variable as a bound or a whole alternative\nhelp: put a variable in its place, and compare that in a condition");
            self.is_incomplete = true;
            Vec::new()
        } else {
            let mut renaming = Renaming {
                lowering: self,
                bindings: Vec::new(),
            };
            renaming.visit_pat_mut(&mut pat);
            renaming.bindings
        };
        Pattern {
            pat: Rc::new(pat),
            bindings,
            ty: None,
        }
    }
}

struct Renaming<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    bindings: Vec<(Ident, VariableId)>,
}

impl VisitMut for Renaming<'_, '_> {
    fn visit_expr_mut(&mut self, _: &mut syn::Expr) {}

    fn visit_pat_ident_mut(&mut self, pat: &mut PatIdent) {
        if pat.by_ref.is_some() || pat.mutability.is_some() {
            let message = format!(
                "a variable of a rule is never `mut`, and is `ref` only as a whole argument of an atom that binds it\nhelp: write `{}` alone",
                pat.ident
            );
            self.lowering.diagnostics.on(&pat, message);
        }
        if is_variable(&pat.ident) {
            let variable = self.lowering.read(&pat.ident, Role::Negation);
            let occurrence = self
                .bindings
                .iter()
                .filter(|(_, bound)| *bound == variable)
                .count();
            pat.ident = binding_name(variable, occurrence, pat.ident.span());
            self.bindings.push((pat.ident.clone(), variable));
        }
        visit_mut::visit_pat_ident_mut(self, pat);
    }

    /// The shorthand `Point { x }` would name the field after the new name.
    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_with(Default::default);
        visit_mut::visit_field_pat_mut(self, field);
    }

    /// Every alternative binds the same names.
    fn visit_pat_or_mut(&mut self, choice: &mut syn::PatOr) {
        let occurrences = |case: &Pat| {
            let mut counts = SortedMap::new();
            for name in pattern_variables(case) {
                *counts.get_or_insert(key(name), 0_usize) += 1;
            }
            counts
        };
        let counts: Vec<_> = choice.cases.iter().map(occurrences).collect();
        if counts.windows(2).any(|pair| pair[0] != pair[1]) {
            self.lowering.diagnostics.on(&choice, "the alternatives of this pattern have different variables\nhelp: use each variable equally often in all of them, or write a disjunction of atoms, `(a(...); a(...))`");
            self.lowering.is_incomplete = true;
        }
        let before = self.bindings.len();
        for case in &mut choice.cases {
            self.bindings.truncate(before);
            self.visit_pat_mut(case);
        }
    }
}

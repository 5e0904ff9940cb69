//! Explains a variable that nothing binds.

use syn::{Expr, Ident};

use super::lowering::Lowering;
use super::mentions::Mentions;
use super::names::{is_capitalised, key};
use super::shape::binders;
use crate::diagnostics::{Diagnostics, nearest};
use crate::sorted::SortedMap;
use crate::syntax::{Clause, Item, ItemKind, STRAY_SEMICOLON};

/// Where a variable is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Head,
    Result,
    Negation,
    Equality,
    Comparison,
    Argument,
    Expression,
}

impl Lowering<'_> {
    pub fn report_unbound(&mut self, name: &Ident, role: Role) {
        if self.unbound.contains(&key(name)) {
            return;
        }
        self.unbound.push(key(name));
        let place = match role {
            Role::Head => "in the head",
            Role::Result => "among the results",
            Role::Negation => "in a negation",
            Role::Equality | Role::Comparison => "in a comparison",
            Role::Argument | Role::Expression => "in an expression",
        };
        let help = self.help(name, role);
        self.diagnostics.on(
            name,
            format!("nothing binds the variable `{name}` {place}\nhelp: {help}"),
        );
    }

    fn help(&self, name: &Ident, role: Role) -> String {
        let text = key(name);
        let items = self.clause.body.as_deref().unwrap_or_default();
        let mut parameters = self
            .program
            .header
            .parameters
            .iter()
            .filter_map(|field| field.ident.as_ref());
        if parameters.any(|parameter| key(parameter) == text) {
            return format!("to read the parameter, write `self.{name}`");
        }
        if items.is_empty() {
            return format!(
                "a lower-case name is a variable, and a fact holds only values: write a string, `\"{text}\"`, a number or a Rust constant\nhelp: {STRAY_SEMICOLON}"
            );
        }
        if is_bound_in(items, &text) {
            return "only some branches of the disjunction bind it; bind it in all of them, or outside".to_owned();
        }
        if is_bound_in_aggregate(items, &text) {
            return "it is bound only inside an aggregate's braces; to group by it, bind it with an atom outside them too".to_owned();
        }
        if let Some(meant) =
            nearest(&text, self.scope.keys().map(String::as_str)).filter(|_| text.len() > 2)
        {
            return format!("did you mean `{meant}`?");
        }
        match role {
            Role::Negation => "a negation only tests values; bind it with a positive atom, or write `_` for \"no value at all\"".to_owned(),
            Role::Equality => format!("`==` only compares; bind it with a positive atom, or write `let {name} = ...`"),
            Role::Argument => "an expression is computed, never solved for its variables; bind it with a positive atom, a `let` or a `for`".to_owned(),
            Role::Expression => format!("bind it with a positive atom, a `let` or a `for`; a value from outside is a parameter, `self.{name}`, and a function is a path, `self::{name}`"),
            Role::Head | Role::Result | Role::Comparison => "bind it in the body, with a positive atom, a `let` or a `for`".to_owned(),
        }
    }
}

fn is_bound_in(items: &[Item], name: &str) -> bool {
    items
        .iter()
        .flat_map(binders)
        .any(|bound| key(bound) == name)
}

fn is_bound_in_aggregate(items: &[Item], name: &str) -> bool {
    items.iter().any(|item| match &item.kind {
        ItemKind::Aggregate(_, inner) => {
            is_bound_in(&inner.over, name) || is_bound_in_aggregate(&inner.over, name)
        }
        ItemKind::Disjunction(branches) => branches
            .iter()
            .any(|branch| is_bound_in_aggregate(branch, name)),
        _ => false,
    })
}

/// Reports a rule with Prolog's variables. A macro cannot see whether `X` is a constant, so this
/// takes only the plain case: no true variable, and an `X`, `Y` or `Z` that is an argument twice.
pub fn has_capitalised_variables(clause: &Clause, diagnostics: &mut Diagnostics) -> bool {
    let mentions = Mentions::of(clause);
    let has_variable = (mentions.bound.iter()).any(|name| !key(name).starts_with('_'));
    if has_variable || clause.body.as_ref().is_none_or(Vec::is_empty) {
        return false;
    }
    let mut uses: SortedMap<String, Vec<&Ident>> = SortedMap::new();
    for constant in mentions.constants {
        if let Expr::Path(path) = constant
            && let Some(name) = path.path.get_ident().filter(|name| is_capitalised(name))
        {
            uses.get_or_insert(key(name), Vec::new()).push(name);
        }
    }
    let is_typical = |name: &str| {
        ["X", "Y", "Z"].contains(&name.trim_end_matches(|last: char| last.is_ascii_digit()))
    };
    let Some((name, places)) = uses
        .iter()
        .find(|(name, places)| is_typical(name) && places.len() > 1)
    else {
        return false;
    };
    diagnostics.on(places[0], format!(
        "variables are lower-case, and `{name}` would be a Rust constant\nhelp: write `{}`, and likewise for the rule's other variables; if it is a constant, write a path, such as `self::{name}`",
        name.to_lowercase()
    ));
    true
}

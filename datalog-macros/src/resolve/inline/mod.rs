//! Replaces each use of an `#[inline]` relation by its rules.
//!
//! In a rule's own body, and under a negation, each of those rules gives an alternative.

mod aggregated;
mod instance;

use proc_macro2::Span;

use crate::diagnostics::Diagnostics;
use crate::limits;
use crate::program::{
    Atom, Body, Constraint, Literal, LiteralKind, Nested, Program, RelationId, Rule, Semantics,
    Use, Variable, VariableId, atoms, schedule,
};
use crate::sorted::{SortedMap, SortedSet};
use instance::{copy, instance, rename_apart};

type Alternatives = Vec<Vec<Literal>>;

pub fn expand(
    program: &mut Program,
    inline: &SortedSet<RelationId>,
    diagnostics: &mut Diagnostics,
) {
    if inline.len() == 0 {
        return;
    }
    let mut definitions: SortedMap<RelationId, Vec<Rule>> =
        inline.iter().map(|&it| (it, Vec::new())).collect();
    for rule in program
        .rules
        .extract_if(.., |rule| inline.contains(&rule.head.relation))
    {
        definitions
            .get_or_insert(rule.head.relation, Vec::new())
            .push(rule);
    }
    for &relation in inline.iter() {
        if reaches(&definitions, relation, relation, &mut SortedSet::new()) {
            let name = &program[relation].name;
            diagnostics.on(name, format!("`{name}` depends on itself, and an inline relation cannot be recursive\nhelp: remove `#[inline]` from it, or from another relation on the cycle"));
            definitions.insert(relation, Vec::new());
        }
    }

    let written = program.clone();
    let mut bodies = |body: &Body, head: Option<&Atom>, span: Span| {
        let mut expansion = Expansion {
            program: &written,
            definitions: &definitions,
            variables: body.variables.clone(),
            uses: Vec::new(),
            span,
        };
        let wanted: Vec<VariableId> = head.iter().flat_map(|it| it.variables()).collect();
        let alternatives = expansion
            .scope(body.literals.clone(), &[], &wanted)
            .unwrap_or_else(|error| {
                diagnostics.add(error);
                Vec::new()
            });
        let body = |literals| Body {
            variables: expansion.variables.clone(),
            literals,
            keeps_order: body.keeps_order,
        };
        alternatives.into_iter().map(body).collect::<Vec<Body>>()
    };
    let queries = program.queries.iter_mut().map(|query| &mut query.rules);
    for rules in queries.chain([&mut program.rules]) {
        for rule in std::mem::take(rules) {
            let bodies = bodies(&rule.body, Some(&rule.head), rule.source.span);
            rules.extend(bodies.into_iter().map(|body| Rule {
                body,
                ..rule.clone()
            }));
        }
    }
    for constraint in std::mem::take(&mut program.constraints) {
        let bodies = bodies(&constraint.body, None, constraint.source.span);
        (program.constraints).extend(bodies.into_iter().map(|body| Constraint {
            body,
            ..constraint.clone()
        }));
    }
    for relation in inline.iter() {
        let relation = &mut program.relations[relation.0];
        (relation.is_declared, relation.columns) = (false, Vec::new());
    }
}

fn reaches(
    definitions: &SortedMap<RelationId, Vec<Rule>>,
    from: RelationId,
    to: RelationId,
    seen: &mut SortedSet<RelationId>,
) -> bool {
    let mut read =
        (definitions.get(&from).into_iter().flatten()).flat_map(|rule| atoms(&rule.body.literals));
    read.any(|(atom, _)| {
        atom.relation == to
            || seen.insert(atom.relation) && reaches(definitions, atom.relation, to, seen)
    })
}

struct Expansion<'a> {
    program: &'a Program,
    definitions: &'a SortedMap<RelationId, Vec<Rule>>,
    variables: Vec<Variable>,
    /// The atoms that have been replaced.
    uses: Vec<Atom>,
    /// Of the rule.
    span: Span,
}

impl<'a> Expansion<'a> {
    /// The atom and its relation's rules, if it is a positive use.
    fn as_use<'l>(&self, literal: &'l Literal) -> Option<(&'l Atom, &'a [Rule])> {
        let atom = literal.as_positive()?;
        Some((atom, self.definitions.get(&atom.relation)?))
    }

    fn has_use(&self, literals: &[Literal]) -> bool {
        atoms(literals)
            .iter()
            .any(|(atom, _)| self.definitions.contains_key(&atom.relation))
    }

    fn instance(&mut self, rule: &Rule, atom: &Atom) -> syn::Result<Vec<Literal>> {
        self.uses.push(atom.clone());
        if self.uses.len() > limits::JOIN_STEPS {
            return Err(self.too_large());
        }
        Ok(instance(self.program, rule, atom, &mut self.variables))
    }

    fn too_large(&self) -> syn::Error {
        syn::Error::new(
            self.span,
            format!(
                "with its inline relations written out, this rule has more than {} alternatives or {} items\nhelp: remove `#[inline]` from one that has many rules or is used many times",
                limits::ALTERNATIVES,
                limits::BODY_ITEMS
            ),
        )
    }

    /// One body, in which `group` is bound from outside and `wanted` must be bound in the end.
    fn scope(
        &mut self,
        literals: Vec<Literal>,
        group: &[VariableId],
        wanted: &[VariableId],
    ) -> syn::Result<Alternatives> {
        if !self.has_use(&literals) {
            return Ok(vec![literals]);
        }
        let (mut waiting, mut done) = (vec![literals], Vec::new());
        while let Some(literals) = waiting.pop() {
            if waiting.len() + done.len() >= limits::ALTERNATIVES
                || literals.len() > 2 * limits::BODY_ITEMS
            {
                return Err(self.too_large());
            }
            let mut places = literals.iter().enumerate();
            let Some((place, (atom, rules))) =
                places.find_map(|(place, it)| Some((place, self.as_use(it)?)))
            else {
                done.push(self.finish(literals, group, wanted)?);
                continue;
            };
            for rule in rules.iter().rev() {
                waiting.push(
                    [
                        &literals[..place],
                        &self.instance(rule, atom)?,
                        &literals[place + 1..],
                    ]
                    .concat(),
                );
            }
        }
        Ok(done)
    }

    /// For a body with no positive use left.
    fn finish(
        &mut self,
        written: Vec<Literal>,
        group: &[VariableId],
        wanted: &[VariableId],
    ) -> syn::Result<Vec<Literal>> {
        let mut literals = Vec::new();
        for mut literal in written {
            let negated = match &mut literal.kind {
                LiteralKind::Negative(atom) if self.definitions.contains_key(&atom.relation) => {
                    Some(Nested {
                        group: atom.variables().collect::<SortedSet<_>>().into_vec(),
                        literals: vec![Literal::positive(atom.clone())],
                    })
                }
                LiteralKind::Absent(nested) if self.has_use(&nested.literals) => {
                    Some(nested.clone())
                }
                LiteralKind::Aggregate(aggregate) if self.has_use(&aggregate.over.literals) => {
                    self.aggregated(aggregate)?;
                    None
                }
                _ => None,
            };
            match negated {
                Some(nested) => literals.extend(self.absences(nested, &literal)?),
                None => literals.push(literal),
            }
        }
        self.check_bound(&mut literals, group, wanted)?;
        Ok(literals)
    }

    /// The literals that together say that `nested` has no binding.
    fn absences(
        &mut self,
        Nested { group, literals }: Nested,
        written: &Literal,
    ) -> syn::Result<Vec<Literal>> {
        let mut alternatives = self.scope(literals, &group, &[])?;
        for alternative in alternatives.iter_mut().skip(1) {
            rename_apart(alternative, &group, &mut self.variables);
        }
        let is_derived = |atom: &Atom| {
            self.program
                .rules
                .iter()
                .any(|it| it.head.relation == atom.relation)
        };
        let mut read = alternatives.iter().flat_map(|it| atoms(it));
        if self.program.options.semantics != Semantics::Stratified
            && let Some((atom, _)) =
                read.find(|(atom, how)| *how != Use::Positive && is_derived(atom))
        {
            return Err(syn::Error::new(
                written.span,
                format!(
                    "this negates an inline relation that itself negates or aggregates `{}`, which only the stratified semantics allows\nnote: the others tell a stored relation from a double negation\nhelp: remove `#[inline]`",
                    self.program[atom.relation].name
                ),
            ));
        }
        let mut text = written.text.clone();
        let absence = |literals| Literal {
            kind: LiteralKind::Absent(Nested {
                group: group.clone(),
                literals,
            }),
            text: text.take(),
            span: written.span,
        };
        Ok(alternatives.into_iter().map(absence).collect())
    }

    fn check_bound(
        &self,
        literals: &mut [Literal],
        group: &[VariableId],
        wanted: &[VariableId],
    ) -> syn::Result<()> {
        let Some(missing) = first_unbound(literals, group, wanted) else {
            return Ok(());
        };
        let atom = self
            .uses
            .iter()
            .find(|atom| atom.variables().any(|it| it == missing));
        let variable = self.variables[missing.0]
            .name
            .as_ref()
            .filter(|_| atom.is_some());
        let Some(atom) = atom.or(self.uses.last()) else {
            return Ok(());
        };
        let name = &self.program[atom.relation].name;
        let variable = variable.map_or("an argument".to_owned(), |it| format!("`{it}`"));
        Err(syn::Error::new(
            atom.span,
            format!(
                "nothing binds {variable} here: `{name}` is inline, and one of its rules only tests that column\nhelp: bind it with another atom, beside this one or in each rule of `{name}`"
            ),
        ))
    }
}

/// A variable that no order binds. Where a head repeats a variable, either argument may give the other its value.
fn first_unbound(
    literals: &mut [Literal],
    group: &[VariableId],
    wanted: &[VariableId],
) -> Option<VariableId> {
    loop {
        let schedule = schedule(literals, group);
        let one_sided = |&place: &usize| match literals[place] {
            Literal {
                kind:
                    LiteralKind::Equality {
                        left,
                        right,
                        is_equal: true,
                    },
                text: None,
                ..
            } => [(left, right), (right, left)]
                .into_iter()
                .find(|(from, _)| schedule.bound.contains(from))
                .map(|it| (place, it)),
            _ => None,
        };
        let Some((place, (from, to))) = schedule.stuck.iter().find_map(one_sided) else {
            let needed = schedule
                .stuck
                .iter()
                .flat_map(|&place| literals[place].needs());
            return needed
                .chain(wanted.iter().copied())
                .find(|it| !schedule.bound.contains(it));
        };
        literals[place].kind = copy(from, to, literals[place].span);
    }
}

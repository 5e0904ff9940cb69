//! One attempt at rewriting a query. It stands if it adds nothing to the findings.

use quote::format_ident;

use super::definitions::{Definitions, scheduled};
use super::factoring::{self, Shape};
use super::sips::Sips;
use super::{Adornment, Fallback, Findings};
use crate::program::{
    Atom, Body, Literal, LiteralKind, Program, Query, RelationId, RelationKind, Rule, Strata, Term,
    Use, atoms, reads,
};

/// Of one relation for one query. Each choice of known columns could otherwise get its own.
const MOST_COPIES: usize = 4;

/// The rows of a relation that one adornment needs.
#[derive(Clone)]
pub struct AdornedRelation {
    pub adornment: Adornment,
    pub rows: RelationId,
    /// Its magic set: the values of the known columns that are asked about.
    pub magic: RelationId,
    /// Where it is factored: each wanted value, with all whose answers are its own.
    pub reached: Option<(RelationId, Vec<Shape>)>,
}

pub struct Pass<'a> {
    program: &'a mut Program,
    definitions: &'a Definitions,
    findings: &'a mut Findings,
    copies: Vec<AdornedRelation>,
    /// Each with the relation whose rule it comes from.
    rules: Vec<(Rule, RelationId)>,
}

/// The rule in hand.
struct Site<'r> {
    rule: &'r Rule,
    guard: &'r Atom,
    owner: RelationId,
    /// Whether the guard has only a few rows, whatever the inputs are.
    is_single: bool,
}

impl Pass<'_> {
    pub fn run(
        program: &mut Program,
        definitions: &Definitions,
        findings: &mut Findings,
        query: &Query,
    ) -> (Vec<AdornedRelation>, Vec<Rule>) {
        let mut pass = Pass {
            program,
            definitions,
            findings,
            copies: Vec::new(),
            rules: Vec::new(),
        };
        let known = pass.findings.len();
        for rule in &query.rules {
            let mut rule = rule.clone();
            if let LiteralKind::Positive(guard) = rule.body.literals.remove(0).kind {
                pass.add_guarded(
                    &rule,
                    &guard,
                    query.answers,
                    guard.relation == query.arguments,
                );
            }
        }
        let mut done = 0;
        while let Some(copy) = pass.copies.get(done).cloned() {
            pass.define(&copy);
            done += 1;
        }
        if pass.findings.len() == known {
            pass.check_stratification();
        }
        let rules = pass.rules.into_iter().map(|(rule, _)| rule);
        (pass.copies, rules.collect())
    }

    fn define(&mut self, copy: &AdornedRelation) {
        let (relation, known) = (copy.adornment.0, &copy.adornment.1);
        let is_single = !self.findings.repeated.contains(&copy.adornment);
        let rules = match copy.reached {
            Some(_) => self.definitions.factorable(relation, known),
            None => self.definitions.rules(relation),
        };
        for (number, rule) in rules.iter().enumerate() {
            let mut rule = rule.clone();
            // The written order was chosen for a join that starts elsewhere.
            rule.body.keeps_order = false;
            rule.head.relation = copy.rows;
            let mut guard = project(&rule.head, known, copy.magic);
            if let Some((reached, shapes)) = &copy.reached {
                factor(&mut rule, &mut guard, known, *reached, shapes[number]);
            }
            let is_single = is_single && guard.relation == copy.magic;
            self.add_guarded(&rule, &guard, relation, is_single);
        }
        if let Some((reached, _)) = copy.reached {
            // Each wanted value reaches itself.
            let twice = (0..known.len()).collect::<Vec<_>>().repeat(2);
            let source = rules[0].source.clone();
            let rule = self.program.projecting(copy.magic, &twice, reached, source);
            self.rules.push((rule, relation));
        }
    }

    fn add_guarded(&mut self, rule: &Rule, guard: &Atom, owner: RelationId, is_single: bool) {
        let site = Site {
            rule,
            guard,
            owner,
            is_single,
        };
        let mut literals = self.walk(rule.body.literals.clone(), Sips::new(guard.clone()), &site);
        let first = literals.first().and_then(Literal::as_positive);
        let implies_guard = |atom: &Atom| {
            self.copy_with_rows(atom.relation)
                .is_some_and(|copy| project(atom, &copy.adornment.1, copy.magic).is_same(guard))
        };
        if !first.is_some_and(implies_guard) {
            literals.insert(0, Literal::positive(guard.clone()));
        }
        let mut rule = rule.clone();
        rule.body.literals = literals;
        self.rules.push((rule, owner));
    }

    /// Points atoms at copies. The result is in the order of the SIPS: a negated copy is only
    /// right for bindings that passed what was placed before it, so Rust code must wait for that too.
    fn walk(&mut self, mut waiting: Vec<Literal>, mut sips: Sips, site: &Site) -> Vec<Literal> {
        let mut placed = Vec::new();
        while !waiting.is_empty() {
            let (position, is_narrow) = sips.next(&waiting, |it| self.is_copied(it.relation));
            let mut literal = waiting.remove(position);
            if let LiteralKind::Positive(atom) | LiteralKind::Negative(atom) = &mut literal.kind {
                self.ask(atom, &sips, site);
            } else if let Some(nested) = literal.nested_mut() {
                let inner = scheduled(&nested.literals, &nested.group);
                nested.literals = self.walk(inner, sips.clone(), site);
            }
            let read = atoms(std::slice::from_ref(&literal));
            let reads_copy =
                (read.iter()).any(|(it, _)| self.copy_with_rows(it.relation).is_some());
            sips.push(literal.clone(), is_narrow, reads_copy);
            placed.push(literal);
        }
        placed
    }

    fn is_copied(&self, relation: RelationId) -> bool {
        !self.definitions.rules(relation).is_empty() && !self.findings.whole.contains_key(&relation)
    }

    fn copy_with_rows(&self, rows: RelationId) -> Option<&AdornedRelation> {
        self.copies.iter().find(|copy| copy.rows == rows)
    }

    fn ask(&mut self, atom: &mut Atom, sips: &Sips, site: &Site) {
        if !self.is_copied(atom.relation) {
            return;
        }
        let copy = match self
            .adornment(atom, sips, site)
            .and_then(|it| self.copy(it))
        {
            Ok(copy) => copy,
            Err(why) => return (self.findings).read_whole(atom.relation, why, self.definitions),
        };
        let head = project(atom, &copy.adornment.1, copy.magic);
        atom.relation = copy.rows;
        if head.is_same(site.guard) {
            return;
        }
        let is_given = |variable| site.guard.variables().any(|it| it == variable);
        if !site.is_single || !head.variables().all(is_given) {
            self.findings.repeated.insert(copy.adornment);
        }
        let type_of = |variable| {
            let Rule { head, body, .. } = site.rule;
            Some(
                self.program
                    .column_of(variable, body, Some(head))?
                    .ty
                    .clone(),
            )
        };
        let body = Body {
            variables: site.rule.body.variables.clone(),
            literals: sips.demand(&head, type_of),
            keeps_order: false,
        };
        let source = site.rule.source.clone();
        self.rules.push((Rule { head, body, source }, site.owner));
    }

    fn adornment(&self, atom: &Atom, sips: &Sips, site: &Site) -> Result<Adornment, Fallback> {
        let (program, relation) = (&*self.program, atom.relation);
        if program[relation].kind == RelationKind::Equivalence {
            return Err(Fallback::Equivalence);
        } else if self.definitions.is_gated(program, relation) {
            return Err(Fallback::Gated);
        }
        let mut known: Vec<usize> = (0..atom.terms.len()).collect();
        known.retain(|&column| sips.is_known(&atom.terms[column]));
        if known.is_empty() {
            return Err(Fallback::Unreached);
        }
        known.retain(|&column| self.definitions.can_start_from(program, relation, column));
        if known.is_empty() {
            return Err(Fallback::Computed);
        }
        // In `path(a, m), path(m, b)` one search back from `b` does the work of one from each `m`.
        let is_fixed = |column: &usize| {
            atom.terms[*column]
                .variable()
                .is_none_or(|own| site.is_single && site.guard.variables().any(|it| it == own))
        };
        let fixed: Vec<usize> = known.iter().copied().filter(is_fixed).collect();
        if (1..known.len()).contains(&fixed.len())
            && factoring::linear_shapes(program, self.definitions, relation, &fixed).is_some()
        {
            return Ok((relation, fixed));
        }
        // `path(x, y), path(y, z)` is one search from a known `x`, but a square if `z` is used too.
        let is_one_search = |known: &Vec<usize>| {
            let shapes = factoring::shapes(program, self.definitions, relation, known);
            let is_double = |shape: &Shape| shape.extends && shape.delegate.is_some();
            shapes.is_some_and(|shapes| shapes.iter().any(is_double))
        };
        let without = |place: usize| [&known[..place], &known[place + 1..]].concat();
        let fewer = (0..known.len()).rev().map(without);
        let mut choices = [known.clone()].into_iter().chain(fewer);
        let better = choices.find(|it| !it.is_empty() && is_one_search(it));
        Ok((relation, better.unwrap_or(known)))
    }

    fn copy(&mut self, adornment: Adornment) -> Result<AdornedRelation, Fallback> {
        if let Some(copy) = self.copies.iter().find(|copy| copy.adornment == adornment) {
            return Ok(copy.clone());
        }
        let (relation, known) = (adornment.0, &adornment.1);
        if (self.copies.iter().filter(|it| it.adornment.0 == relation)).count() == MOST_COPIES {
            return Err(Fallback::TooManyCopies);
        }
        let pays = |shapes: &Vec<Shape>| {
            !self.findings.repeated.contains(&adornment)
                || factoring::is_closure(self.definitions.rules(relation), shapes, known)
        };
        let shapes =
            factoring::shapes(self.program, self.definitions, relation, known).filter(pays);

        let original = self.program[relation].clone();
        let rows = (self.program).add_relation(original.name.clone(), original.columns.clone());
        self.program.relations[rows.0].kind = original.kind;
        let mut add = |role: &str, times: usize| {
            let columns = known.repeat(times).into_iter();
            self.program.add_relation(
                format_ident!("{}_{role}", original.name),
                columns.map(|it| original.columns[it].clone()).collect(),
            )
        };
        let copy = AdornedRelation {
            rows,
            magic: add("wanted", 1),
            reached: shapes.map(|shapes| (add("reached", 2), shapes)),
            adornment,
        };
        self.copies.push(copy.clone());
        Ok(copy)
    }

    /// Demand flows against the rules, so it can close a cycle through a copy that must be finished first.
    fn check_stratification(&mut self) {
        let rules = self.rules.iter().map(|(rule, _)| rule);
        let strata = Strata::from_reads(&reads(self.program, rules));
        let fault = self.rules.iter().find_map(|(rule, owner)| {
            let mut read = atoms(&rule.body.literals).into_iter();
            read.find_map(|(atom, how)| {
                let original = self.copy_with_rows(atom.relation)?.adornment.0;
                let needs_final_values = self.program[original].kind != RelationKind::Plain
                    && !self.definitions.strata.together(original, *owner);
                if !strata.together(atom.relation, rule.head.relation) {
                    None
                } else if how == Use::Positive {
                    needs_final_values.then_some((original, Fallback::UnfinishedLattice))
                } else {
                    Some((original, Fallback::Unstratified))
                }
            })
        });
        if let Some((relation, why)) = fault {
            self.findings.read_whole(relation, why, self.definitions);
        }
    }
}

/// Makes a rule speak of the wanted value that its known columns were reached from.
fn factor(rule: &mut Rule, guard: &mut Atom, known: &[usize], reached: RelationId, shape: Shape) {
    let mut origin = guard.terms.clone();
    if !shape.extends {
        origin.fill_with(|| Term::Variable(rule.body.add_variable(), guard.span));
        guard.relation = reached;
        guard.terms.splice(..0, origin.clone());
    }
    let delegate = shape.delegate.map(|it| rule.body.literals.remove(it));
    if let Some(atom) = delegate.as_ref().and_then(Literal::as_positive) {
        rule.head = project(atom, known, reached);
        rule.head.terms.splice(..0, origin);
    } else {
        for (&column, term) in known.iter().zip(origin) {
            rule.head.terms[column] = term;
        }
    }
}

pub fn project(atom: &Atom, columns: &[usize], relation: RelationId) -> Atom {
    Atom {
        relation,
        terms: columns.iter().map(|&it| atom.terms[it].clone()).collect(),
        span: atom.span,
    }
}

//! The few orders of a join that really differ. The engine chooses among them.
//!
//! Atoms that form a tree are each looked up by the same key in any order, so one order is enough.
//! A cycle can be walked in several ways, and a rule without recursion can start from several atoms.

use super::join::plan_join;
use super::layouts::{Layouts, cost, trial_access};
use super::order::{Recipe, may_link};
use super::start::{first_atom, first_of_call, other_end};
use super::{Catalog, Join, Key, Step};
use crate::program::{Body, Literal, RelationId, Rule, VariableId, rival_starts};
use crate::sorted::SortedSet;

/// Each order costs as much code as the rule.
const MOST_ORDERS: usize = 4;
const MOST_STARTS: usize = 3;
/// Of the search for other orders of one join.
const MOST_TRIALS: usize = 12;
/// A longer body has one order for each start, or its code would grow with its square.
const LONGEST_BODY: usize = 24;

/// The compiler's guess for each join of `rule`: one for the delta of each recursive atom, or else one in all.
pub fn guesses(catalog: &Catalog<'_>, layouts: &Layouts, rule: &Rule) -> Vec<Recipe> {
    let recursive = catalog.recursive_atoms(rule);
    if !recursive.is_empty() {
        return recursive
            .into_iter()
            .map(Some)
            .map(Recipe::starting)
            .collect();
    }
    if catalog.per_call.contains(&rule.head.relation) {
        return vec![Recipe::starting(first_of_call(catalog, rule))];
    }
    let first = first_atom(&rule.body);
    // Two atoms have the same bindings from either end, so of the starts that avoid a product, that which suits the layouts is best.
    let cost_from = |start| {
        let join = trial(catalog, layouts, rule, &Recipe::starting(start));
        (join.scope.products, cost(&join))
    };
    let other = first.and_then(|first| other_end(&rule.body, first));
    let better = other.filter(|_| cost_from(other) < cost_from(first));
    vec![Recipe::starting(better.or(first))]
}

/// `guess`, and then the other orders of its join.
pub fn orders(
    catalog: &Catalog<'_>,
    layouts: &Layouts,
    rule: &Rule,
    guess: &Recipe,
) -> Vec<Recipe> {
    let (body, head) = (&rule.body, rule.head.relation);
    let mut recipes = vec![guess.clone()];
    if body.keeps_order || catalog.lockstep.contains(&head) {
        return recipes;
    }
    let is_recursive = !catalog.recursive_atoms(rule).is_empty();
    let reads_helper = super::read_by(body).any(|it| catalog.helpers.contains_key(&it));
    if !is_recursive && !reads_helper && !catalog.per_call.contains(&head) {
        let rivals = rival_starts(catalog.program, &body.literals).into_iter();
        recipes.extend(rivals.take(MOST_STARTS - 1).map(Some).map(Recipe::starting));
    }
    if body.literals.len() > LONGEST_BODY {
        return recipes;
    }
    if has_link(&body.literals) {
        let (plain, grouped) = (
            trial(catalog, layouts, rule, guess),
            Recipe {
                seeks_in_groups: true,
                ..guess.clone()
            },
        );
        // An ordered index may serve only one of two atoms, as it finds the points in an interval and not the reverse.
        let is_lopsided = |other: &Recipe| {
            let other = trial(catalog, layouts, rule, other);
            !plain.scope.seeks.is_empty() && limits(&other.steps) > limits(&plain.steps)
        };
        let other = guess
            .start
            .and_then(|first| other_end(body, first))
            .filter(|_| !is_recursive);
        if let Some(other) = other.map(Some).map(Recipe::starting).filter(is_lopsided)
            && !catalog.per_call.contains(&head)
        {
            return vec![other];
        }
        if trial(catalog, layouts, rule, &grouped).scope.seeks.len() > plain.scope.seeks.len() {
            recipes.push(grouped);
        }
    }
    if !is_cyclic(body) {
        return recipes;
    }

    let first = trial(catalog, layouts, rule, guess);
    let mut seen = vec![signature(&first)];
    let mut waiting = vec![Recipe {
        is_written: true,
        ..guess.clone()
    }];
    waiting.extend(guess.detours(&first.scope.forks));
    for next in 0..MOST_TRIALS {
        let Some(recipe) = waiting
            .get(next)
            .filter(|_| recipes.len() < MOST_ORDERS)
            .cloned()
        else {
            break;
        };
        let join = trial(catalog, layouts, rule, &recipe);
        if join.scope.products <= first.scope.products && !seen.contains(&signature(&join)) {
            seen.push(signature(&join));
            waiting.extend(recipe.detours(&join.scope.forks));
            recipes.push(recipe);
        }
    }
    recipes
}

/// Whether a key index could be of use in a body or in its braces.
fn has_link(literals: &[Literal]) -> bool {
    let binders = |variable: VariableId| {
        literals
            .iter()
            .filter(|it| it.binds().contains(&variable))
            .count()
    };
    literals.iter().any(|literal| {
        let binds_anew =
            !literal.binds().is_empty() && literal.binds().into_iter().all(|it| binders(it) == 1);
        may_link(literal) && !binds_anew
            || literal
                .nested()
                .is_some_and(|it| it.literals.iter().any(may_link))
    })
}

/// The limits that the ordered indexes of a join's own body apply.
fn limits(steps: &[Step]) -> usize {
    let of_step = |step: &Step| match step {
        Step::Seek(seek) => match &seek.key {
            Key::Ordered(limits) => limits.len(),
            _ => 0,
        },
        Step::Search { steps, .. } => limits(steps),
        _ => 0,
    };
    steps.iter().map(of_step).sum()
}

fn trial(catalog: &Catalog<'_>, layouts: &Layouts, rule: &Rule, recipe: &Recipe) -> Join {
    plan_join(
        catalog,
        layouts,
        &mut trial_access(catalog, layouts, rule),
        rule,
        recipe,
        None,
    )
}

/// Two orders are one where they look each atom up by the same key.
fn signature(join: &Join) -> Vec<(RelationId, Vec<VariableId>, Vec<usize>)> {
    let visits = join
        .scope
        .visits
        .iter()
        .filter(|visit| !visit.is_negated && !visit.is_test);
    let keys = visits.map(|it| {
        (
            it.atom.relation,
            it.atom.variables().collect(),
            it.key.clone(),
        )
    });
    keys.collect::<SortedSet<_>>().into_vec()
}

/// Whether there are two ways through the atoms from some variable to another.
fn is_cyclic(body: &Body) -> bool {
    let mut component: Vec<usize> = (0..body.variables.len()).collect();
    let atoms = body.literals.iter().filter_map(Literal::as_positive);
    atoms.clone().count() > 2
        && atoms.into_iter().any(|atom| {
            let variables: SortedSet<VariableId> = atom.variables().collect();
            let joined: SortedSet<usize> = variables.iter().map(|it| component[it.0]).collect();
            let least = joined.iter().next().copied().unwrap_or(0);
            for own in component.iter_mut().filter(|own| joined.contains(own)) {
                *own = least;
            }
            joined.len() < variables.len()
        })
}

/// With three atoms, one intersection closes a cycle, and no way round is much worse than another.
pub fn has_long_cycle(body: &Body) -> bool {
    !body.keeps_order
        && body
            .literals
            .iter()
            .filter_map(Literal::as_positive)
            .count()
            > 3
        && is_cyclic(body)
}

//! A large analysis has many rules that one configuration never needs. They would only cost build time.

use crate::program::{Literal, Program, RelationId, RelationKind, Rule, needed_by, reads};
use crate::sorted::SortedSet;

/// By relation, whether it can have a row.
fn filled(program: &Program) -> Vec<bool> {
    let mut is_filled: Vec<bool> = program.relations.iter().map(|it| it.is_input).collect();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in &program.rules {
            if !is_filled[rule.head.relation.0] && can_fire(rule, &is_filled) {
                (is_filled[rule.head.relation.0], has_grown) = (true, true);
            }
        }
    }
    is_filled
}

fn can_fire(rule: &Rule, is_filled: &[bool]) -> bool {
    let mut atoms = rule.body.literals.iter().filter_map(Literal::as_positive);
    atoms.all(|it| is_filled[it.relation.0])
}

/// The outputs and what they read. With `keeps_all`, every declared relation counts as one.
pub fn needed(program: &Program, keeps_all: bool) -> SortedSet<RelationId> {
    let is_filled = filled(program);
    let rules = program.rules.iter().filter(|it| can_fire(it, &is_filled));
    let is_wanted =
        |it: &RelationId| program[*it].is_output || keeps_all && program[*it].is_declared;
    needed_by(
        program.relation_ids().filter(is_wanted).collect(),
        &reads(program, rules),
    )
}

/// Drops the rules that cannot fire and, unless any row may be asked for its proof, those that no output reads.
pub fn prune(program: &mut Program) {
    let (is_filled, needed) = (filled(program), needed(program, program.options.explain));
    (program.rules)
        .retain(|rule| needed.contains(&rule.head.relation) && can_fire(rule, &is_filled));
    (program.choices).retain(|it| needed.contains(&it.relation) && is_filled[it.relation.0]);
    for id in program.relation_ids().filter(|it| !needed.contains(it)) {
        let relation = &mut program.relations[id.0];
        relation.kind = RelationKind::Plain;
        if !relation.is_input {
            (relation.is_declared, relation.columns) = (false, Vec::new());
        }
    }
}

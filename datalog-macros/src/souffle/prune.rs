//! A large analysis has many rules that one configuration never needs. They would only cost build time.

use crate::program::{Literal, Program, Rule, needed_by, reads};

/// Drops the rules that cannot fire and, unless any row may be asked for its proof, those that no output reads.
pub fn prune(program: &mut Program) {
    let mut is_filled: Vec<bool> = program.relations.iter().map(|it| it.is_input).collect();
    let can_fire = |rule: &Rule, is_filled: &[bool]| {
        let mut atoms = rule.body.literals.iter().filter_map(Literal::as_positive);
        atoms.all(|it| is_filled[it.relation.0])
    };
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in &program.rules {
            if !is_filled[rule.head.relation.0] && can_fire(rule, &is_filled) {
                (is_filled[rule.head.relation.0], has_grown) = (true, true);
            }
        }
    }
    program.rules.retain(|rule| can_fire(rule, &is_filled));

    let is_wanted =
        |it: &_| program[*it].is_output || program.options.explain && program[*it].is_declared;
    let needed = needed_by(
        program.relation_ids().filter(is_wanted).collect(),
        &reads(program, &program.rules),
    );
    program
        .rules
        .retain(|rule| needed.contains(&rule.head.relation));
    program
        .choices
        .retain(|it| needed.contains(&it.relation) && is_filled[it.relation.0]);
    for id in program.relation_ids().filter(|it| !needed.contains(it)) {
        let relation = &mut program.relations[id.0];
        relation.kind = crate::program::RelationKind::Plain;
        if !relation.is_input {
            (relation.is_declared, relation.columns) = (false, Vec::new());
        }
    }
}

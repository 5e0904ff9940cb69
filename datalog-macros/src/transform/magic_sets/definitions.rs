//! The rules of each relation, in the form that is copied for a query.

use super::witnesses::{Witnessed, witnessed};
use crate::program::{
    Literal, Program, RelationId, RelationKind, Rule, Strata, VariableId, atoms, relations_read,
    schedule,
};
use crate::sorted::{SortedMap, SortedSet};

pub struct Definitions {
    /// By relation. Empty where it is as cheap to read as an input.
    rules: Vec<Vec<Rule>>,
    pub strata: Strata,
    witnessed: SortedMap<RelationId, Witnessed>,
}

impl Definitions {
    pub fn new(program: &mut Program) -> Definitions {
        crate::transform::inputs::separate(program);
        let strata = Strata::new(program);
        let mut rules = vec![Vec::new(); program.relations.len()];
        for rule in &program.rules {
            let mut rule = rule.clone();
            rule.body.literals = scheduled(&rule.body.literals, &[]);
            rules[rule.head.relation.0].push(rule);
        }
        let mut definitions = Definitions {
            rules,
            strata,
            witnessed: SortedMap::new(),
        };
        let asked = program.queries.iter().flat_map(|query| &query.rules);
        let mut waiting: Vec<_> = asked
            .flat_map(|rule| relations_read(&rule.body.literals))
            .collect();
        let mut seen = SortedSet::new();
        while let Some(relation) = waiting.pop() {
            if !seen.insert(relation) {
                continue;
            }
            waiting.extend(definitions.reads(relation));
            let own = &mut definitions.rules[relation.0];
            let reads_nothing = |rule: &mut Rule| atoms(&rule.body.literals).is_empty();
            let stated: Vec<Rule> = own.extract_if(.., reads_nothing).collect();
            if !stated.is_empty() && !own.is_empty() {
                own.push(set_apart(program, stated));
            }
        }
        for relation in seen.into_vec() {
            if definitions.is_plain_and_alone(program, relation)
                && let Some(found) = witnessed(program, definitions.rules(relation))
            {
                definitions
                    .rules
                    .resize(program.relations.len() - 1, Vec::new());
                definitions.rules.push(found.witnesses.clone());
                program.rules.extend_from_slice(&found.witnesses);
                definitions.witnessed.insert(relation, found);
            }
        }
        definitions.strata = Strata::new(program);
        definitions
    }

    pub fn is_gated(&self, program: &Program, relation: RelationId) -> bool {
        !self.rules(relation).is_empty() && program.is_gated(relation, &self.strata)
    }

    pub fn is_plain_and_alone(&self, program: &Program, relation: RelationId) -> bool {
        program[relation].kind == RelationKind::Plain
            && self.strata.members[self.strata.of(relation)].len() == 1
    }

    /// Its rules, in the form that factoring by `known` has the best chance with.
    pub fn factorable(&self, relation: RelationId, known: &[usize]) -> &[Rule] {
        let witnessed = self.witnessed.get(&relation).filter(|it| it.known == known);
        witnessed.map_or(self.rules(relation), |it| &it.rules)
    }

    pub fn rules(&self, relation: RelationId) -> &[Rule] {
        self.rules.get(relation.0).map_or(&[], Vec::as_slice)
    }

    /// With repeats.
    pub fn reads(&self, relation: RelationId) -> impl Iterator<Item = RelationId> {
        let rules = self.rules(relation).iter();
        rules.flat_map(|rule| relations_read(&rule.body.literals))
    }

    /// Whether knowing `column` leads to rows. Rust code does not run backwards, and neither does a merge.
    pub fn can_start_from(&self, program: &Program, relation: RelationId, column: usize) -> bool {
        let is_merged = matches!(program[relation].kind, RelationKind::Lattice(_))
            && column + 1 == program[relation].columns.len();
        let computes = |rule: &Rule| {
            let variable = rule.head.terms[column].variable();
            let binds =
                |literal: &&Literal| variable.is_some_and(|it| literal.binds().contains(&it));
            let binder = rule.body.literals.iter().find(binds);
            binder.is_some_and(Literal::runs_code)
        };
        !is_merged && !self.rules(relation).iter().any(computes)
    }
}

/// In the order in which a full evaluation would guard their Rust code. A guard that binds
/// variables early must not let the code run any sooner.
pub fn scheduled(literals: &[Literal], bound: &[VariableId]) -> Vec<Literal> {
    let order = schedule(literals, bound).order;
    order.into_iter().map(|it| literals[it].clone()).collect()
}

/// Moves facts to a relation of their own, and gives the rule that reads it: one rule to copy, however many they are.
fn set_apart(program: &mut Program, mut stated: Vec<Rule>) -> Rule {
    let (owner, source) = (stated[0].head.relation, stated[0].source.clone());
    let (name, columns) = (program[owner].name.clone(), program[owner].columns.clone());
    let facts = program.add_relation(name, columns);
    for rule in &mut stated {
        rule.head.relation = facts;
    }
    program.rules.extend(stated);
    program.copying(facts, owner, source)
}

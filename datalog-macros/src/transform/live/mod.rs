//! Replaces each equivalence relation with a map from every member to the leader of its class.
//!
//! Union-find cannot take a pair back. Leaders spread along the pairs in a recursion, which can.

mod patterns;

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{
    Atom, Body, Literal, LiteralKind, Merge, Nested, Program, RelationId, RelationKind, Rule,
    Source, Term, Variable, VariableId, add_variable,
};

/// A program in which a former equivalence relation holds only the pairs that were given or derived.
pub struct Expanded {
    pub program: Program,
    /// Lattices of `(member, leader)`, whose merge is the runtime's own.
    pub leaders: BTreeSet<RelationId>,
    /// For each output, in order, the relation with its rows.
    pub outputs: Vec<RelationId>,
}

pub fn expand(original: &Program) -> Expanded {
    let mut program = original.clone();
    patterns::index_patterns(&mut program);
    let mut leaders = BTreeMap::new();
    let (mut outputs, mut added_rules) = (Vec::new(), Vec::new());
    for (id, relation) in original.relation_ids().zip(&original.relations) {
        let mut rows = id;
        if relation.kind == RelationKind::Equivalence {
            program.relations[id.0].kind = RelationKind::Plain;
            let mut add = || program.add_relation(relation.name.clone(), relation.columns.clone());
            let leader = add();
            let mut rule =
                |head, body: &[Pair]| added_rules.push(rule(relation.name.span(), head, body));
            let [x, y, l] = [0, 1, 2].map(VariableId);
            for (from, to) in [(x, y), (y, x)] {
                rule((leader, [to, to]), &[(id, [x, y])]);
                rule((leader, [to, l]), &[(id, [x, y]), (leader, [from, l])]);
            }
            if relation.is_output {
                rows = add();
                rule((rows, [x, y]), &[(leader, [x, l]), (leader, [y, l])]);
            }
            program.relations[leader.0].kind = RelationKind::Lattice(Merge::Min);
            leaders.insert(id, leader);
        }
        if relation.is_output {
            outputs.push(rows);
        }
    }
    let rule_bodies = program.rules.iter_mut().map(|rule| &mut rule.body);
    for body in rule_bodies.chain(program.constraints.iter_mut().map(|each| &mut each.body)) {
        read_leaders(&mut body.literals, &mut body.variables, &leaders);
    }
    program.rules.extend(added_rules);
    Expanded {
        program,
        leaders: leaders.into_values().collect(),
        outputs,
    }
}

type Pair = (RelationId, [VariableId; 2]);

fn rule(span: proc_macro2::Span, head: Pair, body: &[Pair]) -> Rule {
    let atom = |(relation, variables): &Pair| Atom::over(*relation, variables, span);
    Rule {
        head: atom(&head),
        body: Body {
            variables: vec![Variable { name: None }; 3],
            literals: body.iter().map(atom).map(Literal::positive).collect(),
            keeps_order: false,
        },
        source: Source::added(String::new(), span),
    }
}

/// `alias(x, y)` becomes `leader(x, l), leader(y, l)`.
fn read_leaders(
    literals: &mut Vec<Literal>,
    variables: &mut Vec<Variable>,
    leaders: &BTreeMap<RelationId, RelationId>,
) {
    for mut literal in std::mem::take(literals) {
        if let Some(nested) = literal.nested_mut() {
            read_leaders(&mut nested.literals, variables, leaders);
        }
        let (LiteralKind::Positive(atom) | LiteralKind::Negative(atom)) = &literal.kind else {
            literals.push(literal);
            continue;
        };
        let Some(&relation) = leaders.get(&atom.relation) else {
            literals.push(literal);
            continue;
        };
        let leader = Term::Variable(add_variable(variables), atom.span);
        let lookups = atom.terms.iter().map(|member| {
            Literal::positive(Atom {
                relation,
                terms: vec![member.clone(), leader.clone()],
                span: atom.span,
            })
        });
        if literal.as_positive().is_some() {
            literals.extend(lookups);
        } else {
            let nested = Nested {
                group: Vec::from_iter(atom.variables().collect::<BTreeSet<_>>()),
                literals: lookups.collect(),
            };
            literal.kind = LiteralKind::Absent(nested);
            literals.push(literal);
        }
    }
}

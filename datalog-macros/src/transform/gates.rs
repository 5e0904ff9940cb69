//! Choice and subsumption. The rules of such a relation only *offer* rows, and a *gate* admits some of them.
//!
//! In a recursion the offers wait until nothing else follows from the rows admitted so far. So the gate
//! sees the same offers in each round, whatever the order of joins and the number of threads.

use crate::names::lone_binding;
use crate::program::{
    Atom, Body, Code, Gate, Literal, LiteralKind, Nested, Program, RelationId, Rule, Source,
    Strata, Term, VariableId, relations_read,
};
use crate::sorted::{SortedMap, SortedSet};

/// For each such relation, the one with all its rows that any rule has read.
pub type Admitted = SortedMap<RelationId, RelationId>;

pub fn lower(program: &mut Program) -> Admitted {
    let subsumptions = program.rules.iter().filter(|it| it.source.is_subsumption);
    let subsumed: SortedSet<RelationId> = subsumptions.map(|it| it.head.relation).collect();
    let (mut admitted, mut offers) = (Admitted::new(), SortedMap::new());
    if program.choices.is_empty() && subsumed.len() == 0 {
        return admitted;
    }
    super::inputs::separate(program);
    let strata = Strata::new(program);
    let mut subsumptions: Vec<Rule> = (program.rules)
        .extract_if(.., |it| it.source.is_subsumption)
        .collect();
    let choices = std::mem::take(&mut program.choices);
    let chosen = choices.iter().map(|it| it.relation);
    for relation in chosen.chain(subsumed.iter().copied()) {
        offers.insert(relation, twin(program, relation));
        let is_revised = subsumed.contains(&relation) && is_recursive(program, &strata, relation);
        let own = is_revised.then(|| twin(program, relation));
        admitted.insert(relation, own.unwrap_or(relation));
    }

    for rule in program.rules.iter_mut().chain(&mut subsumptions) {
        let head = rule.head.relation;
        let is_subsumption = rule.source.is_subsumption;
        read_instead(&mut rule.body.literals, &|read| {
            let instead = if is_subsumption && read == head {
                &offers
            } else {
                &admitted
            };
            (instead.get(&read).copied()).filter(|_| strata.together(read, head))
        });
        rule.head.relation = offers.get(&head).copied().unwrap_or(head);
    }

    for choice in choices {
        let (relation, offers) = (choice.relation, offers[&choice.relation]);
        let name = &program[relation].name;
        let source = Source::added(format!("choice of {name}"), name.span());
        program
            .rules
            .push(program.copying(offers, relation, source));
        program.gates.push(Gate {
            offers,
            followers: vec![relation],
            choice: Some(choice),
        });
    }
    for relation in subsumed.into_vec() {
        let (offers, admitted) = (offers[&relation], admitted[&relation]);
        let own = subsumptions.iter().filter(|it| it.head.relation == offers);
        let own: Vec<&Rule> = own.collect();
        if admitted == relation {
            screen(program, &own, offers, relation);
        } else {
            let dominated = screen(program, &own, offers, admitted);
            program.gates.push(Gate {
                offers,
                followers: vec![dominated, admitted],
                choice: None,
            });
            // A later round may have offered better.
            screen(program, &own, admitted, relation);
        }
    }
    admitted
}

fn twin(program: &mut Program, relation: RelationId) -> RelationId {
    let original = program[relation].clone();
    program.add_relation(original.name, original.columns)
}

fn is_recursive(program: &Program, strata: &Strata, relation: RelationId) -> bool {
    let reads_itself = |rule: &Rule| {
        rule.head.relation == relation && relations_read(&rule.body.literals).contains(&relation)
    };
    strata.members[strata.of(relation)].len() > 1 || program.rules.iter().any(reads_itself)
}

fn read_instead(literals: &mut [Literal], instead: &dyn Fn(RelationId) -> Option<RelationId>) {
    for literal in literals {
        if let LiteralKind::Positive(atom) = &mut literal.kind {
            atom.relation = instead(atom.relation).unwrap_or(atom.relation);
        } else if let Some(nested) = literal.nested_mut() {
            read_instead(&mut nested.literals, instead);
        }
    }
}

/// Derives into `kept` the `candidates` that no offer dominates. Gives the relation of the others.
fn screen(
    program: &mut Program,
    subsumptions: &[&Rule],
    candidates: RelationId,
    kept: RelationId,
) -> RelationId {
    let dominated = twin(program, kept);
    for &subsumption in subsumptions {
        let mut rule = subsumption.clone();
        if let Some(left) = tell_apart(&mut rule.body, candidates) {
            rule.head = Atom {
                relation: dominated,
                ..left
            };
            rule.body.keeps_order = false;
            program.rules.push(rule);
        }
    }
    let mut rule = program.copying(candidates, kept, subsumptions[0].source.clone());
    let absent = Atom {
        relation: dominated,
        ..rule.head.clone()
    };
    rule.body.literals.push(Literal::negative(absent));
    program.rules.push(rule);
    dominated
}

/// Has the first atom of `body` read `candidates`, and differ from the second. Gives it, unless they are always equal.
fn tell_apart(body: &mut Body, candidates: RelationId) -> Option<Atom> {
    let positions =
        (0..body.literals.len()).filter(|&it| body.literals[it].as_positive().is_some());
    let positions: Vec<usize> = positions.take(2).collect();
    let (mut rows, mut added) = (Vec::new(), Vec::new());
    let mut literals = std::mem::take(&mut body.literals);
    for &position in &positions {
        if let LiteralKind::Positive(atom) = &mut literals[position].kind {
            if rows.is_empty() {
                atom.relation = candidates;
            }
            let span = atom.span;
            let mut named = |term: &mut Term| {
                let variable = term.variable().unwrap_or_else(|| body.add_variable());
                if let Term::Constant(expr) =
                    std::mem::replace(term, Term::Variable(variable, span))
                {
                    let (pattern, value) = (
                        lone_binding(variable, span),
                        Code {
                            expr,
                            reads: Vec::new(),
                        },
                    );
                    added.push(Literal::added(LiteralKind::Let { pattern, value }, span));
                }
                variable
            };
            let row: Vec<VariableId> = atom.terms.iter_mut().map(&mut named).collect();
            rows.push((row, atom.clone()));
        }
    }
    let [(left, atom), (right, _)] = <[_; 2]>::try_from(rows).ok()?;
    let pairs: Vec<_> = left
        .into_iter()
        .zip(right)
        .filter(|(a, b)| a != b)
        .collect();
    let compare = |&(left, right): &(VariableId, VariableId), is_equal: bool| {
        Literal::added(
            LiteralKind::Equality {
                left,
                right,
                is_equal,
            },
            atom.span,
        )
    };
    let differs = match &pairs[..] {
        [] => return None,
        [only] => compare(only, false),
        _ => {
            let group: SortedSet<_> = pairs.iter().flat_map(|&(a, b)| [a, b]).collect();
            let literals = pairs.iter().map(|it| compare(it, true)).collect();
            let all_equal = Nested {
                group: group.into_vec(),
                literals,
            };
            Literal::added(LiteralKind::Absent(all_equal), atom.span)
        }
    };
    // Last, since a test before a comparison would keep that from using an index.
    body.literals = [added, literals, vec![differs]].concat();
    Some(atom)
}

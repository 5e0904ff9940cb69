//! Forms that are laid over a finished program, with random numbers of their own, so that its rules stay as they are.

use fastrand::Rng;

use crate::functions::{MEMBERS, SMALL_SET, UNWRAPPED, WIDENED, WRAPPED};
use crate::program::{
    Atom, Fold, Kind, Literal, Merge, Program, Relation, RelationId, Rule, Term, Variable,
};
use crate::types::{Datum, Type};

/// Those that a mode can check. All have `else` and `#[cfg]`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Inline,
    Intersection,
    Monotone,
    Renaming,
    SingleThreaded,
}

pub fn with_forms(mut program: Program, seed: u64, forms: &[Form]) -> Program {
    let mut rng = Rng::with_seed(!seed);
    let mut has = |form, percent| rng.u8(..100) < percent && forms.contains(&form);
    if has(Form::Monotone, 20) {
        add_keys_from_sets(&mut program);
    }
    if has(Form::Intersection, 20) {
        add_intersection(&mut program);
    }
    if has(Form::SingleThreaded, 15) {
        program.options.push("#![single_threaded]".to_owned());
    }
    program.is_renamed = has(Form::Renaming, 20) && program.sharing.is_none();
    if has(Form::Inline, 40) {
        mark_inline(&mut program, &mut rng);
    }
    for rule in &mut program.rules {
        add_defaults(&mut rule.body, &program.relations, &mut rng);
        if !rule.heads.is_empty() && rng.u8(..20) == 0 {
            rule.attributes.push("#[cfg(all())]");
        }
    }
    if rng.u8(..5) == 0 {
        let row = program.relations[0].columns[0].value(5);
        program
            .extra_items
            .push(format!("#[cfg(any())] r0({row}, {row});"));
    }
    program
}

/// Each use multiplies a rule's alternatives, which have a limit.
fn mark_inline(program: &mut Program, rng: &mut Rng) {
    let uses = |rule: &Rule, id| {
        let atoms = rule.body.iter().flat_map(Literal::atoms);
        atoms.filter(|atom| atom.relation == id).count()
    };
    let suits = |&id: &RelationId| {
        let relation = &program.relations[id];
        let rules = program.rules.iter();
        let own = rules.filter(|rule| rule.heads.iter().any(|head| head.relation == id));
        let most_uses = program.rules.iter().map(|rule| uses(rule, id)).max();
        relation.kind == Kind::Plain
            && !relation.is_input
            && own.clone().count() <= 3
            && own.clone().all(|rule| uses(rule, id) == 0)
            && matches!(most_uses, Some(1..=2))
    };
    let alone = program.strata().into_iter().filter(|it| it.len() == 1);
    let mut suitable: Vec<RelationId> = alone.flatten().filter(suits).collect();
    rng.shuffle(&mut suitable);
    for &id in suitable.iter().take(2) {
        if program.outputs().any(|other| other != id) {
            let relation = &mut program.relations[id];
            (relation.is_inline, relation.is_output) = (true, false);
        }
    }
}

fn add_defaults(literals: &mut [Literal], relations: &[Relation], rng: &mut Rng) {
    for literal in literals {
        match literal {
            Literal::Any(branches) => {
                for branch in branches {
                    add_defaults(branch, relations, rng);
                }
            }
            Literal::Aggregate(aggregate) => {
                add_defaults(&mut aggregate.body, relations, rng);
                let default = match (aggregate.fold, &aggregate.argument) {
                    (Fold::Count | Fold::Sum | Fold::TwoLeast, _) => Some(2_u32.to_value()),
                    (Fold::Mean, _) => Some(1.5.to_value()),
                    (Fold::Collect, _) => Some(vec![2].to_value()),
                    (_, Some(Term::Variable(variable))) => {
                        type_of(*variable, &aggregate.body, relations).map(|ty| ty.value(2))
                    }
                    _ => None,
                };
                aggregate.default = default.filter(|_| rng.u8(..3) == 0);
            }
            _ => {}
        }
    }
}

fn type_of(variable: Variable, body: &[Literal], relations: &[Relation]) -> Option<Type> {
    let mut columns = (body.iter().flat_map(Literal::atoms))
        .flat_map(|atom| atom.terms.iter().zip(&relations[atom.relation].columns));
    columns
        .find_map(|(term, ty)| matches!(term, Term::Variable(it) if *it == variable).then_some(*ty))
}

/// A labelling of nodes, a lattice of sets over them, and an output with a last column of type `result`.
fn declare(program: &mut Program, merge: Merge, result: Type) -> [RelationId; 3] {
    let node = program.relations[0].columns[0];
    let over = |last| Relation {
        columns: vec![node, last],
        ..Relation::default()
    };
    program.relations.extend([
        Relation {
            is_input: true,
            ..over(Type::U32)
        },
        Relation {
            kind: Kind::Lattice(merge),
            ..over(Type::Set)
        },
        Relation {
            is_output: true,
            ..over(result)
        },
    ]);
    [3, 2, 1].map(|back| program.relations.len() - back)
}

const X: Term = Term::Variable(0);
const Y: Term = Term::Variable(1);
const LABEL: Term = Term::Variable(2);
const SET: Term = Term::Variable(3);

fn rule(head: (RelationId, [Term; 2]), body: &[(RelationId, [Term; 2])]) -> Rule {
    let atom = |(relation, terms): (RelationId, [Term; 2])| Atom {
        relation,
        terms: terms.into(),
    };
    Rule {
        heads: vec![atom(head)],
        body: body
            .iter()
            .cloned()
            .map(atom)
            .map(Literal::Positive)
            .collect(),
        ..Rule::default()
    }
}

/// The members of a growing set become keys, which feed other sets.
fn add_keys_from_sets(program: &mut Program) {
    let [label, sets, member] = declare(program, Merge::Join, Type::U32);
    let small_set = || Term::Call(&SMALL_SET, vec![LABEL]);
    let mut taking = rule((member, [X, LABEL]), &[(sets, [X, SET])]);
    taking
        .body
        .push(Literal::For(LABEL, Term::Call(&MEMBERS, vec![SET])));
    taking.attributes.push("#[monotone]");
    program.rules.extend([
        rule((sets, [X, small_set()]), &[(label, [X, LABEL])]),
        taking,
        rule(
            (sets, [Y, small_set()]),
            &[(member, [X, LABEL]), (0, [X, Y])],
        ),
    ]);
}

/// The labels that every path to a node passes.
fn add_intersection(program: &mut Program) {
    let [label, common, shown] = declare(program, Merge::Meet, Type::Set);
    let first = Term::Call(&WRAPPED, vec![LABEL]);
    let further = Term::Call(&WIDENED, vec![SET, LABEL]);
    program.rules.extend([
        rule((common, [X, first]), &[(label, [X, LABEL]), (0, [X, X])]),
        rule(
            (common, [Y, further]),
            &[(common, [X, SET]), (0, [X, Y]), (label, [X, LABEL])],
        ),
        rule(
            (shown, [X, Term::Call(&UNWRAPPED, vec![SET])]),
            &[(common, [X, SET])],
        ),
    ]);
}

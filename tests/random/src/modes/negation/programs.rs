//! Random programs with negation on a cycle.

use fastrand::Rng;

use crate::generate::{Features, Form, generate, with_forms};
use crate::program::{Atom, Kind, Literal, Program, Relation, RelationId, Rule, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Semantics {
    WellFounded,
    Stable,
    Inflationary,
    Partial,
}

/// With all of the language that the semantics allows.
pub fn rich(seed: u64, semantics: Semantics) -> Program {
    let features = Features {
        probes: false,
        ..Features::ALL
    };
    with_forms(
        program(seed, semantics, features),
        seed,
        &[Form::Renaming, Form::SingleThreaded],
    )
}

/// With what every peer understands.
pub fn plain(seed: u64, semantics: Semantics) -> Program {
    let features = Features {
        constraints: semantics == Semantics::Stable,
        private_relations: true,
        ..Features::PLAIN
    };
    program(seed, semantics, features)
}

fn program(seed: u64, semantics: Semantics, mut features: Features) -> Program {
    features.negation_on_cycles = true;
    let mut rng = Rng::with_seed(seed);
    let needs_constraint = features.constraints && rng.u8(..3) == 0;
    loop {
        let mut program = generate(rng.u64(..), &features);
        for _ in 0..rng.usize(0..=2) {
            add_guess(&mut program, &mut rng);
        }
        let has_constraint = program.rules.iter().any(|rule| rule.heads.is_empty());
        if is_suitable(&program, semantics) && has_constraint >= needs_constraint {
            let name = match semantics {
                Semantics::WellFounded => "well_founded",
                Semantics::Stable => "stable",
                Semantics::Inflationary => "inflationary",
                Semantics::Partial => "partial",
            };
            program.options.push(format!("#![semantics({name})]"));
            return program;
        }
    }
}

/// Gives a rule a rival with the same body, each negating the other's head.
fn add_guess(program: &mut Program, rng: &mut Rng) {
    let position = rng.usize(..program.rules.len());
    let mut rival = program.rules[position].clone();
    // A fact may be what guards Rust code, so it stays certain.
    let Some(head) = rival
        .heads
        .first()
        .filter(|_| !rival.body.is_empty())
        .cloned()
    else {
        return;
    };
    let other = Atom {
        relation: program.relations.len(),
        ..head.clone()
    };
    program.relations.push(Relation {
        columns: program.relations[head.relation].columns.clone(),
        is_output: rng.bool(),
        ..Relation::default()
    });
    let negated = Literal::Negative(other.clone());
    program.rules[position].body.push(negated);
    rival.heads = vec![other];
    rival.body.push(Literal::Negative(head));
    program.rules.push(rival);
}

/// Whether it has a negative cycle, and the macro accepts it.
fn is_suitable(program: &Program, semantics: Semantics) -> bool {
    let mut unsettled = unstratified(program);
    if unsettled.is_empty() {
        return false;
    }
    let is_unfit = match semantics {
        Semantics::Inflationary | Semantics::Partial => negates_a_listing(program),
        Semantics::WellFounded | Semantics::Stable => {
            (program.rules.iter()).any(|rule| negates_an_untyped_pattern(rule, &unsettled))
        }
    };
    if is_unfit {
        return false;
    }
    if semantics == Semantics::Inflationary {
        let heads = program.rules.iter().flat_map(|rule| &rule.heads);
        unsettled.extend(heads.map(|head| head.relation));
    }
    let is_aggregate = |literal: &&Literal| matches!(literal, Literal::Aggregate(_));
    let aggregated = (program.rules.iter().flat_map(literals))
        .filter(is_aggregate)
        .flat_map(Literal::atoms);
    let merged =
        (0..program.relations.len()).filter(|&id| program.relations[id].kind != Kind::Plain);
    let mut needing_final_rows = aggregated.map(|atom| atom.relation).chain(merged);
    !needing_final_rows.any(|id| unsettled.contains(&id))
}

/// A relation of facts alone may guard Rust code, but it is still empty in the first round.
fn negates_a_listing(program: &Program) -> bool {
    let is_listing = |id: RelationId| {
        let derives = |rule: &&Rule| rule.heads.iter().any(|head| head.relation == id);
        !program.relations[id].is_input
            && program
                .rules
                .iter()
                .filter(derives)
                .all(|rule| rule.body.is_empty())
    };
    (program.rules.iter().flat_map(literals))
        .any(|literal| matches!(literal, Literal::Negative(atom) if is_listing(atom.relation)))
}

/// Grounding stores the variables of a negated pattern, and knows a type only from a whole argument.
fn negates_an_untyped_pattern(rule: &Rule, unsettled: &[RelationId]) -> bool {
    let arguments: Vec<&Term> = (rule.body.iter())
        .filter(|literal| matches!(literal, Literal::Positive(_)))
        .flat_map(Literal::terms)
        .collect();
    let is_typed = |variable| {
        (arguments.iter()).any(|it| matches!(it, Term::Variable(own) if *own == variable))
    };
    let is_pattern = |term: &&Term| term.parts().iter().any(|it| matches!(it, Term::Wildcard));
    (literals(rule).into_iter())
        .filter(|it| matches!(it, Literal::Negative(atom) if unsettled.contains(&atom.relation)))
        .flat_map(Literal::terms)
        .filter(is_pattern)
        .flat_map(Term::variables)
        .any(|variable| !is_typed(variable))
}

/// Nested ones too.
fn literals(rule: &Rule) -> Vec<&Literal> {
    let mut found: Vec<&Literal> = rule.body.iter().collect();
    let mut next = 0;
    while let Some(literal) = found.get(next) {
        found.extend(literal.nested());
        next += 1;
    }
    found
}

/// The relations that lie on a negative cycle, or depend on one.
pub fn unstratified(program: &Program) -> Vec<RelationId> {
    let mut found = Vec::new();
    for stratum in program.strata() {
        let taints = |literal: &Literal| match literal {
            Literal::Negative(atom) if stratum.contains(&atom.relation) => true,
            _ => (literal.atoms().iter()).any(|atom| found.contains(&atom.relation)),
        };
        let derives = |rule: &&Rule| rule.heads.iter().any(|it| stratum.contains(&it.relation));
        if program
            .rules
            .iter()
            .filter(derives)
            .flat_map(literals)
            .any(taints)
        {
            found.extend(stratum);
        }
    }
    found
}

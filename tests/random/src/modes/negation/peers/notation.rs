//! Plain programs and their inputs, each on one line in the notation of a peer.

use std::fmt::Write;

use super::super::search::GUESS;
use crate::input::Input;
use crate::print::list;
use crate::program::{Aggregate, Atom, Literal, Program, RelationId, Term};
use crate::value::Value;

/// clingo's integers have 32 bits and a sign, so all values are shifted down.
pub const SHIFT: i128 = 1 << 31;

pub fn value(number: i128) -> Value {
    Value::Integer(number + SHIFT)
}

fn number(value: &Value) -> String {
    (value.integer() - SHIFT).to_string()
}

fn term(term: &Term) -> String {
    match term {
        Term::Variable(variable) => format!("V{variable}"),
        Term::Wildcard => "_".to_owned(),
        Term::Constant(constant) => number(constant),
        _ => panic!("{term:?} is not plain"),
    }
}

fn applied(name: &str, arguments: &str) -> String {
    match arguments {
        "" => name.to_owned(),
        _ => format!("{name}({arguments})"),
    }
}

fn atom(atom: &Atom) -> String {
    applied(&format!("r{}", atom.relation), &list(&atom.terms, term))
}

/// The facts and the rules. `operators` are those for the variants of `Comparison`, in order.
fn clauses(
    program: &Program,
    input: &Input,
    operators: [&str; 6],
    negation: &mut dyn FnMut(&Atom) -> String,
) -> String {
    let mut text = String::new();
    for (id, rows) in input.rows.iter().enumerate() {
        for row in rows {
            let _ = write!(text, "{}. ", applied(&format!("r{id}"), &list(row, number)));
        }
    }
    for rule in &program.rules {
        // Prolog needs variables bound before they are tested.
        let mut body: Vec<&Literal> = rule.body.iter().collect();
        body.sort_by_key(|literal| !matches!(literal, Literal::Positive(_)));
        let body = body.into_iter().map(|literal| match literal {
            Literal::Positive(it) => atom(it),
            Literal::Negative(it) => negation(it),
Literal::Aggregate(it) => format!("{} = #sum {{ {} }}", term(&it.result), elements(it)),
// A sum is not shifted.
Literal::Compare(left, how, Term::Constant(bound)) if rule.body.iter().any(|it| matches!(it, Literal::Aggregate(it) if it.result.variables() == left.variables())) => {
format!("{} {} {bound}", term(left), operators[*how as usize])
}
            Literal::Compare(left, how, right) => {
                let operator = operators[*how as usize];
                format!("{} {operator} {}", term(left), term(right))
            }
            _ => panic!("{literal:?} is not plain"),
        });
        let body = body
            .chain(["0 = 0".to_owned()])
            .collect::<Vec<_>>()
            .join(", ");
        let no_head = rule.heads.is_empty().then(String::new);
        for head in rule.heads.iter().map(atom).chain(no_head) {
            let head = if rule.attributes.contains(&GUESS) {
                format!("{{ {head} }}")
            } else {
                head
            };
            let _ = write!(text, "{head} :- {body}. ");
        }
    }
    text
}

/// The only weight is `SIGNED_WEIGHT`, which the shift does not change.
fn elements(aggregate: &Aggregate) -> String {
    let weight = aggregate.argument.as_ref().map_or("1".to_owned(), |it| {
        format!("(V{} & 3) * 2 - 3", it.variables()[0])
    });
    let variables = list(aggregate.body.iter().flat_map(Literal::variables), |it| {
        format!("V{it}")
    });
    let body = list(&aggregate.body, |literal| match literal {
        Literal::Negative(it) => format!("not {}", atom(it)),
        _ => atom(literal.atoms()[0]),
    });
    format!("{weight}, {variables} : {body}")
}

pub fn objective(program: &Program) -> String {
    list(&program.objective, |it| {
        format!("#minimize {{ {} }}.", elements(it))
    })
}

fn signature(program: &Program, id: RelationId) -> String {
    format!("r{id}/{}", program.relations[id].columns.len())
}

pub fn clingo(program: &Program, input: &Input) -> String {
    let operators = ["=", "!=", "<", "<=", ">", ">="];
    let mut text = clauses(program, input, operators, &mut |it| {
        format!("not {}", atom(it))
    });
    for id in program.outputs() {
        let _ = write!(text, "#show {}. ", signature(program, id));
    }
    text
}

pub fn prolog(program: &Program, input: &Input) -> String {
    let any_row = |relation: RelationId| {
        let terms = vec![Term::Wildcard; program.relations[relation].columns.len()];
        atom(&Atom { relation, terms })
    };
    let mut text = ":- style_check(-discontiguous), style_check(-singleton). ".to_owned();
    for id in 0..program.relations.len() {
        let _ = write!(
            text,
            ":- table {}. {} :- fail. ",
            signature(program, id),
            any_row(id)
        );
    }
    // `tnot` takes only ground goals, so each negation gets a predicate that hides its wildcards.
    let mut negations = 0;
    let mut negation = |negated: &Atom| {
        negations += 1;
        let variables = negated
            .terms
            .iter()
            .filter(|it| matches!(it, Term::Variable(_)));
        let goal = applied(&format!("n{negations}"), &list(variables.clone(), term));
        let arity = variables.count();
        let _ = write!(
            text,
            ":- table n{negations}/{arity}. {goal} :- {}. ",
            atom(negated)
        );
        format!("tnot({goal})")
    };
    let operators = ["=:=", "=\\\\=", "<", "=<", ">", ">="];
    let clauses = clauses(program, input, operators, &mut negation);
    format!(
        "program([{}], \"{text}{clauses}\").",
        list(program.outputs(), any_row)
    )
}

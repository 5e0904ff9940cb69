//! Queries, against what the full model says.

mod closures;

use std::collections::BTreeMap;

use fastrand::Rng;

use super::Mode;
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::Evaluator;
use crate::generate::{Features, Form, generate, with_forms};
use crate::input::{Input, Size};
use crate::print::{self, list};
use crate::probe;
use crate::program::{Atom, Literal, Program, Rule, Term, Variable};
use crate::types::Type;
use crate::value::Row;

pub static MODE: Mode = Mode {
    name: "queries",
    features: &[],
    program,
    check: source,
    support: "",
};

/// Phrases of `plan()`, counted so that a test can see that each way of answering is reached.
pub const STRATEGIES: [&str; 6] = [
    "_found",
    "_some",
    "on demand",
    "factored",
    "in full",
    "break stratification",
];

struct Query {
    /// The parameters, then the results.
    columns: Vec<(Variable, Type)>,
    parameters: usize,
    body: Vec<Literal>,
}

/// The number of a query, and its arguments.
pub type Call = (usize, Row);

/// Makes all calls on one handle. Its error is the text of the `Error`.
type Ask = dyn Fn(&Input, &[Call]) -> Result<Vec<Vec<Row>>, String> + Sync;

fn program(seed: u64) -> Program {
    let program = if seed.is_multiple_of(3) {
        closures::generate(seed)
    } else {
        generate(
            seed,
            &Features {
                strategies: seed >= 16,
                ..Features::ALL
            },
        )
    };
    let forms = [
        Form::Inline,
        Form::Monotone,
        Form::Renaming,
        Form::SingleThreaded,
    ];
    let mut program = with_forms(program, seed, &forms);
    let queries = queries(&program);
    program
        .extra_items
        .extend(queries.iter().enumerate().map(declaration));
    program
}

/// Some ask for the rows of one relation, and some have the body of a rule.
fn queries(program: &Program) -> Vec<Query> {
    let text = list(&program.rules, Rule::to_string);
    let mut rng = Rng::with_seed(text.bytes().map(u64::from).sum());
    let rules: Vec<&Rule> = (program.rules.iter().filter(|it| !it.body.is_empty())).collect();
    let heads: Vec<&Atom> = rules.iter().flat_map(|rule| &rule.heads).collect();
    let mut bodies = Vec::new();
    for head in (0..3).filter_map(|_| rng.choice(&heads)) {
        bodies.push(vec![Literal::Positive(Atom {
            relation: head.relation,
            terms: (0..head.terms.len()).map(Term::Variable).collect(),
        })]);
    }
    bodies.extend(rng.choice(&rules).map(|rule| without_probes(&rule.body)));
    let query = |body: Vec<Literal>| {
        let mut typed = BTreeMap::new();
        for literal in &body {
            if let Literal::Positive(atom) = literal {
                for (term, ty) in (atom.terms.iter()).zip(&program.relations[atom.relation].columns)
                {
                    if let Term::Variable(variable) = term {
                        typed.insert(*variable, *ty);
                    }
                }
            }
        }
        let mut columns = Vec::from_iter(typed);
        rng.shuffle(&mut columns);
        columns.truncate(4);
        Query {
            parameters: [0, 1, 1, 1, 1, 1, 2, 2, 3][rng.usize(..9)].min(columns.len()),
            columns,
            body,
        }
    };
    let mut queries: Vec<Query> = bodies.into_iter().map(query).collect();
    let is_graph =
        |id: usize| program.relations[id].columns == [program.relations[0].columns[0]; 2];
    let graphs: Vec<usize> = heads
        .iter()
        .map(|it| it.relation)
        .filter(|&it| is_graph(it))
        .collect();
    queries.extend(
        rng.choice(graphs)
            .map(|graph| two_steps(program, graph, &mut rng)),
    );
    queries
}

/// The nodes between two, or those that the ends of some edges lead to or come from.
fn two_steps(program: &Program, graph: usize, rng: &mut Rng) -> Query {
    let is_between = rng.u8(..3) == 0;
    let step = |relation, ends: [Variable; 2]| {
        Literal::Positive(Atom {
            relation,
            terms: ends.map(Term::Variable).into(),
        })
    };
    let second = if rng.bool() { [1, 2] } else { [2, 1] };
    let mut body = vec![
        step(if is_between { graph } else { 0 }, [0, 1]),
        step(graph, second),
    ];
    rng.shuffle(&mut body);
    let columns = [0, 2].into_iter().chain(is_between.then_some(1));
    Query {
        columns: columns
            .map(|it| (it, program.relations[0].columns[0]))
            .collect(),
        parameters: if is_between { 2 } else { rng.usize(1..=2) },
        body,
    }
}

/// What may reach a probe is only known for the rule that it was written in.
fn without_probes(body: &[Literal]) -> Vec<Literal> {
    let kept = |literal: &Literal| match literal {
        Literal::Probe(..) => None,
        Literal::Any(branches) => Some(Literal::Any(
            branches.iter().map(|it| without_probes(it)).collect(),
        )),
        other => Some(other.clone()),
    };
    body.iter().filter_map(kept).collect()
}

impl Query {
    fn terms(&self) -> Vec<Term> {
        self.columns.iter().map(|it| Term::Variable(it.0)).collect()
    }
}

fn declaration((number, query): (usize, &Query)) -> String {
    let typed = |columns: &[(Variable, Type)]| {
        list(columns, |(variable, ty)| {
            format!("v{variable}: {}", ty.in_rust())
        })
    };
    let (parameters, results) = query.columns.split_at(query.parameters);
    let results = match results {
        [] => String::new(),
        _ => format!(" -> ({})", typed(results)),
    };
    let as_rule = Rule {
        heads: vec![Atom {
            relation: 0,
            terms: query.terms(),
        }],
        body: query.body.clone(),
        ..Rule::default()
    }
    .to_string();
    let body = &as_rule[as_rule.find(":-").unwrap()..];
    format!("query q{number}({}){results} {body}", typed(parameters))
}

fn source(program: &Program) -> String {
    let arm = |(number, query): (usize, &Query)| {
        let arguments = list(0..query.parameters, |it| {
            format!("typed(&row[{it}..={it}])")
        });
        let rows = match query.columns.len() - query.parameters {
            0 => "vec![Row::new(); usize::from(it)]".to_owned(),
            arity => format!("read({arity}, it.len(), &mut it.iter(), &|row| it.contains(row))"),
        };
        format!("{number} => handle.q{number}({arguments}).map(|it| {rows})")
    };
    format!(
        "datalog_random::modes::queries::check(case, Rules::plan(), &|input, calls| {{
            let program = filled(input);
            let handle = program.queries();
            let answer = |call: &(usize, Row)| {{ let row = &call.1; _ = row; match call.0 {{ {}, _ => unreachable!() }} }};
            calls.iter().map(answer).collect::<Result<_, _>>().map_err(|error| error.to_string())
        }});",
        list(queries(program).iter().enumerate(), arm)
    )
}

pub fn check(case: &Case, plan: &str, ask: &Ask) {
    for strategy in STRATEGIES {
        case.count(&format!("plan: {strategy}"), plan.matches(strategy).count());
    }
    let queries = queries(&case.program);
    let sizes = [&[Size::Tiny; 8][..], &[Size::Small; 10], &[Size::Deep]];
    case.on_inputs(&sizes.concat(), |input| {
        let evaluator = Evaluator::new(&case.program, input);
        let model = evaluator.stratified()?;
        let reader = evaluator.reader(&model, &model);
        let allowed = probe::allowed(&case.program, reader)?;
        let mut rng = Rng::with_seed(case.seed);
        let mut cases = Vec::new();
        for (number, query) in queries.iter().enumerate() {
            let rows = reader.select(&query.terms(), &query.body)?;
            for _ in 0..8 {
                let arguments = arguments(query, &rows, &mut rng);
                let answers = rows
                    .iter()
                    .filter_map(|row| row.strip_prefix(&arguments[..]));
                let answers = distinct(answers.map(Row::from).collect());
                cases.push(((number, arguments), answers));
            }
        }
        rng.shuffle(&mut cases);
        let (calls, expected): (Vec<Call>, Vec<Vec<Row>>) = cases.into_iter().unzip();
        on_each_pool(|pool| {
            let actual = probe::watch(&allowed, || pool.install(|| ask(input, &calls)))?;
            let actual = actual.map_err(Fault::Wrong)?.into_iter().map(distinct);
            let mut outcomes = calls.iter().zip(expected.iter().zip(actual));
            let Some((call, (expected, actual))) = outcomes.find(|(_, it)| *it.0 != it.1) else {
                return Ok(());
            };
            let show = |rows: &[Row]| list(rows.iter().take(12), |row| print::row(row));
            Err(Fault::Wrong(format!(
                "q{}({}) gives {}\n  and should give {}",
                call.0,
                list(&call.1, ToString::to_string),
                show(&actual),
                show(expected)
            )))
        })?;
        let answered = expected.iter().filter(|rows| !rows.is_empty()).count();
        case.count("calls", calls.len());
        case.count("calls: with answers", answered);
        Ok(())
    });
}

/// Mostly those of an answer. Otherwise a mix of several, with values that no row may hold.
fn arguments(query: &Query, rows: &[Row], rng: &mut Rng) -> Row {
    let answer = rng.choice(rows).filter(|_| rng.u8(..3) > 0);
    let argument = |column: usize| match answer.or_else(|| rng.choice(rows).filter(|_| rng.bool()))
    {
        Some(row) => row[column].clone(),
        None => query.columns[column].1.value(rng.u32(..12)),
    };
    (0..query.parameters).map(argument).collect()
}

fn distinct(mut rows: Vec<Row>) -> Vec<Row> {
    rows.sort();
    rows.dedup();
    rows
}

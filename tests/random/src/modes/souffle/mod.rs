//! `souffle!`, from a `.dl` file and fact files to the files that it saves.

mod notation;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::Mode;
use crate::check::{Case, Fault, on_each_pool};
use crate::evaluate::Evaluator;
use crate::functions::Function;
use crate::generate::{Features, Form, generate, with_forms, with_gates};
use crate::input::Size;
use crate::print::list;
use crate::program::{Aggregate, Comparison, Fold, Gate, Literal, Program, Rule, Term};
use crate::types::Type;
use crate::value::{Constructor, Row, Value};
use notation::{Printer, type_name};

pub static MODE: Mode = Mode {
    name: "souffle",
    features: &["datalog-runtime/souffle"],
    program,
    check: |program| {
        let mut printer = Printer::new();
        printer.program(program);
        let functors: String = printer
            .functions
            .iter()
            .enumerate()
            .map(|(place, it)| functor(place, it))
            .collect();
        format!(
            "{functors}datalog_runtime::souffle!(#![word_size(64)] struct Rules = \"$RULES\");
            datalog_random::modes::souffle::check(case, &|folder, is_strained| {{
                datalog_runtime::__private::lower_thresholds(is_strained);
                let mut program = Rules::new();
                let saved = program.load(folder).and_then(|()| program.run()?.save(folder));
                saved.map_err(|error| error.to_string())
            }});"
        )
    },
    support: include_str!("support.rs.in"),
};

pub fn text(program: &Program) -> String {
    Printer::new().program(program)
}

fn is_ordered(ty: Type) -> bool {
    matches!(type_name(ty), Some("number" | "unsigned" | "symbol"))
}

fn program(seed: u64) -> Program {
    let features = Features {
        parameters: false,
        generics: false,
        lattices: false,
        constraints: false,
        probes: false,
        ..Features::ALL
    };
    let mut program = generate(seed, &features);
    let rules = std::mem::take(&mut program.rules);
    program.rules = rules
        .into_iter()
        .filter(|it| can_be_written(&program, it))
        .collect();
    for relation in &mut program.relations {
        if relation.columns.iter().any(|&it| type_name(it).is_none()) {
            (relation.is_input, relation.is_output) = (false, false);
        }
    }
    let mut program = match seed % 3 {
        0 => with_gates(program, seed, |ty| is_ordered(ty) && ty != Type::Text),
        _ => with_forms(program, seed, &[Form::Inline]),
    };
    let rules = std::mem::take(&mut program.rules);
    program.rules = rules
        .into_iter()
        .filter(|it| can_be_written(&program, it) && it.attributes.is_empty())
        .collect();
    for relation in &mut program.relations {
        // Which rows Soufflé chooses depends on the order of the rules and of the inputs.
        relation.gate.take_if(|gate| {
            matches!(gate, Gate::Choice(_))
                || relation.columns.iter().any(|&it| type_name(it).is_none())
        });
    }
    Program {
        is_souffle: true,
        ..program
    }
}

fn can_be_written(program: &Program, rule: &Rule) -> bool {
    fn all<'l>(literal: &'l Literal, found: &mut Vec<&'l Literal>) {
        found.push(literal);
        literal.nested().into_iter().for_each(|it| all(it, found));
    }
    let heads: Vec<Literal> = rule.heads.iter().cloned().map(Literal::Positive).collect();
    let mut literals = Vec::new();
    heads
        .iter()
        .chain(&rule.body)
        .for_each(|it| all(it, &mut literals));
    let mut types = Vec::new();
    for literal in &literals {
        types.extend(
            literal
                .atoms()
                .iter()
                .flat_map(|it| &program.relations[it.relation].columns),
        );
        for part in literal.terms().into_iter().flat_map(Term::parts) {
            match part {
                Term::Call(function, _) => {
                    types.extend(function.parameters.iter().chain([&function.result]));
                }
                Term::Built(Constructor::Set | Constructor::List, _)
                | Term::Constant(Value::Real(_)) => return false,
                Term::Built(..) | Term::Constant(Value::Built(..)) => types.push(Type::Pair),
                _ => {}
            }
        }
    }
    // Records have no order, and this does not know which variables hold one.
    let has_order = types.iter().all(|&it| is_ordered(it));
    let is_known = |literal: &&Literal| match literal {
        Literal::For(..) => false,
        Literal::Compare(_, comparison, _) => {
            has_order || matches!(comparison, Comparison::Equal | Comparison::Unequal)
        }
        Literal::Aggregate(Aggregate {
            fold,
            default,
            body,
            ..
        }) => {
            let is_built_in = matches!(fold, Fold::Count | Fold::Sum)
                || has_order && matches!(fold, Fold::Min | Fold::Max);
            is_built_in && default.is_none() && !body.iter().any(|it| matches!(it, Literal::Any(_)))
        }
        _ => true,
    };
    types.iter().all(|&it| type_name(it).is_some()) && literals.iter().all(is_known)
}

fn functor(place: usize, function: &Function) -> String {
    let in_rust = |ty, symbol, record| match type_name(ty) {
        Some("unsigned") => "u64",
        Some("number") => "i64",
        Some("symbol") => symbol,
        _ => record,
    };
    let parameters = || {
        ["lhs", "rhs"]
            .into_iter()
            .zip(function.parameters.iter().copied())
    };
    let declared = list(parameters(), |(name, ty)| {
        format!(
            "{name}: {}",
            in_rust(ty, "&str", "&datalog_runtime::souffle::Record")
        )
    });
    let mut body = String::new();
    for (name, ty) in parameters() {
        let owned = if is_ordered(ty) { "" } else { ".clone()" };
        write!(
            body,
            "let {name}: {} = crate::support::argument({name}{owned});",
            ty.in_rust()
        )
        .unwrap();
    }
    let result = in_rust(
        function.result,
        "String",
        "datalog_runtime::souffle::Record",
    );
    let converted = match result {
        "u64" | "i64" => format!("result as {result}"),
        "String" => "result".to_owned(),
        _ => "crate::support::record(result)".to_owned(),
    };
    format!(
        "fn f{place}({declared}) -> {result} {{ {body} let result: {} = {}; {converted} }}\n",
        function.result.in_rust(),
        function.text
    )
}

fn line(row: &Row) -> String {
    let fields: Vec<String> = row.iter().map(|it| notation::value(it, true)).collect();
    if row.is_empty() {
        "()".to_owned()
    } else {
        fields.join("\t")
    }
}

/// `run` loads from a folder and saves to it, with low thresholds or the usual ones.
pub fn check(case: &Case, run: &(dyn Fn(&Path, bool) -> Result<(), String> + Sync)) {
    let text = text(&case.program);
    for form in ["@f", "= $", " inline", ") <= ", "count :", "; "] {
        case.count(&format!("form: {form}"), text.contains(form).into());
    }
    let folder = std::env::temp_dir().join(format!("datalog-random-{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    let sizes = [&[Size::Tiny; 6][..], &[Size::Small; 4], &[Size::Deep]];
    case.on_inputs(&sizes.concat(), |input| {
        let model = Evaluator::new(&case.program, input).stratified()?;
        for id in case.program.inputs() {
            let lines: String = input.rows[id].iter().map(|row| line(row) + "\n").collect();
            fs::write(folder.join(format!("r{id}.facts")), lines).unwrap();
        }
        on_each_pool(|pool| {
            pool.install(|| run(&folder, pool.current_num_threads() > 1))
                .map_err(Fault::Wrong)?;
            for id in case.program.outputs() {
                let saved = fs::read_to_string(folder.join(format!("r{id}.csv"))).unwrap();
                let saved: BTreeSet<String> = saved.lines().map(str::to_owned).collect();
                let expected: BTreeSet<String> = model[id].rows().iter().map(line).collect();
                case.count(
                    if saved.is_empty() {
                        "outputs: empty"
                    } else {
                        "outputs: with rows"
                    },
                    1,
                );
                if saved != expected {
                    return Err(Fault::Wrong(format!(
                        "r{id} is {saved:?}, and should be {expected:?}"
                    )));
                }
            }
            Ok(())
        })
    });
    fs::remove_dir_all(folder).unwrap();
}

//! The bridge between the typed rows of a compiled program and the evaluator's values.

use foldhash::HashSet;

use crate::print::{self, list};
use crate::program::{Program, RelationId};
use crate::types::Datum;
use crate::value::{Constructor, Row, Value};

/// The rows of each output of a model.
pub type Outputs = Vec<(RelationId, Vec<Row>)>;

/// The source of `fn filled(&Input) -> Rules` and `fn outputs(&RulesModel) -> Outputs`.
pub fn conversions(program: &Program) -> String {
    let limit = program.has_limit.then(|| "limit: input.limit".to_owned());
    let inputs = program
        .inputs()
        .map(|id| format!("r{id}: datalog_random::glue::typed_rows(&input.rows[{id}])"));
    let fields = list(limit.into_iter().chain(inputs), |field| field);
    let outputs = read_outputs(program, |id| format!("model.r{id}"));
    format!(
        "{}fn filled(input: &Input) -> Rules {{ Rules {{ {fields} }} }}\n\
         fn outputs(model: &RulesModel) -> Outputs {{ {outputs} }}\n",
        aliases(program)
    )
}

/// Gives the types of a generic program the names that those of any other have.
fn aliases(program: &Program) -> String {
    if !program.is_generic() {
        return String::new();
    }
    // A model has only the parameters that its outputs mention.
    let is_mentioned = program
        .outputs()
        .any(|id| program.relations[id].is_generic());
    let arguments = if is_mentioned { "<Node>" } else { "" };
    format!("type Rules = Generic<Node>;\ntype RulesModel = GenericModel{arguments};\n")
}

/// An expression of type [`Outputs`], given one for the `Relation` of each output.
pub fn read_outputs(program: &Program, relation: impl Fn(RelationId) -> String) -> String {
    let outputs = list(program.outputs(), |id| {
        let (arity, it) = (program.relations[id].columns.len(), relation(id));
        format!("({id}, read({arity}, {it}.len(), &mut {it}.iter(), &|row| {it}.contains(row)))")
    });
    format!("vec![{outputs}]")
}

pub fn typed<T: Datum>(row: &[Value]) -> T {
    match row {
        [value] => T::from_value(value),
        _ => T::from_value(&Value::built(Constructor::Tuple, row.to_vec())),
    }
}

/// One copy for each type of row builds faster than a loop at each use.
pub fn typed_rows<T: Datum>(rows: &[Row]) -> Vec<T> {
    rows.iter().map(|row| typed(row)).collect()
}

pub fn untyped(arity: usize, row: &impl Datum) -> Row {
    match arity {
        1 => vec![row.to_value()],
        _ => row.to_value().fields().to_vec(),
    }
}

/// The rows of a `Relation`. Panics unless its `len`, `iter` and `contains` agree.
pub fn read<T: Datum>(
    arity: usize,
    len: usize,
    iter: &mut dyn Iterator<Item = T>,
    contains: &dyn Fn(&T) -> bool,
) -> Vec<Row> {
    let rows: Vec<Row> = iter.map(|row| untyped(arity, &row)).collect();
    check_views(&rows, len, &|row| contains(&typed(row)));
    rows
}

fn check_views(rows: &[Row], len: usize, contains: &dyn Fn(&Row) -> bool) {
    let distinct: HashSet<&Row> = rows.iter().collect();
    assert_eq!(rows.len(), distinct.len(), "`iter` repeats a row");
    assert_eq!(rows.len(), len, "`iter` and `len` disagree");
    let sample = rows.iter().step_by(len / 64 + 1);
    for (row, other) in sample.zip(rows.iter().rev()) {
        assert!(contains(row), "`contains` misses {}", print::row(row));
        let mixed = [&row[..row.len() / 2], &other[row.len() / 2..]].concat();
        let agree = contains(&mixed) == distinct.contains(&mixed);
        assert!(agree, "`contains` is wrong on {}", print::row(&mixed));
    }
}

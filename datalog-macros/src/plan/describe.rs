//! A plan as text, for `plan()`.

use quote::ToTokens;

use super::techniques::techniques;
use super::{End, Join, Layout, Plan, Role, Start, Stratum, Visit};
use crate::program::{RelationId, Term};

pub fn describe(plan: &Plan) -> String {
    let mut lines = Vec::new();
    for (number, stratum) in plan.strata.iter().enumerate() {
        lines.push(format!("stratum {}: {}", number + 1, manner(stratum)));
        for table in &stratum.tables {
            let role = match table.role {
                Role::Plain => "table",
                Role::Lattice(_) => "lattice",
                Role::Equivalence => "union-find",
                Role::Mirror(_) => "mirror",
            };
            let mut line = format!(
                "  {role} {}",
                arrangement(plan, table.relation, &table.layout)
            );
            if let Some(purpose) = plan.purposes.get(&table.relation) {
                line.extend([", for ", purpose]);
            }
            lines.push(line);
        }
        lines.extend(stratum.indexes.iter().map(|index| {
            format!(
                "  index {}",
                arrangement(plan, index.relation, &index.layout)
            )
        }));
        for (place, join) in stratum.joins.iter().enumerate() {
            if place == 0 || stratum.joins[place - 1].source.text != join.source.text {
                lines.push(format!("  {}", join.source.text));
            }
            lines.push(format!("    {}", order(plan, stratum, join)));
        }
    }
    plan.query_notes.clone()
        + &lines
            .iter()
            .flat_map(|line| [line, "\n"])
            .collect::<String>()
}

fn manner(stratum: &Stratum) -> &'static str {
    let has = |is_wanted: fn(Start) -> bool| stratum.joins.iter().any(|join| is_wanted(join.start));
    if stratum.tables.is_empty() {
        "a constraint"
    } else if stratum.is_lockstep {
        "simultaneous rounds"
    } else if has(|start| matches!(start, Start::Sweep(_))) {
        "recursive, one search per key"
    } else if has(|start| start == Start::Flow) {
        "recursive, a dataflow"
    } else if has(|start| matches!(start, Start::Delta(_))) {
        "recursive, semi-naive"
    } else {
        "not recursive"
    }
}

fn name(plan: &Plan, relation: RelationId) -> String {
    let own = &plan.program[relation];
    let (name, earlier) = (&own.name, &plan.program.relations[..relation.0]);
    match relation.0.checked_sub(plan.first_helper.0) {
        _ if own.is_input && !own.is_declared => format!("{name}#input"),
        Some(number) => format!("{name}#{}", number + 1),
        None if !own.is_declared && earlier.iter().any(|other| other.name == *name) => {
            format!("{name}@{}", relation.0)
        }
        None => name.to_string(),
    }
}

/// `edge[0] -> {1}`: under each value of column 0, a set of the values of column 1.
fn arrangement(plan: &Plan, relation: RelationId, layout: &Layout) -> String {
    let columns = &plan.program[relation].columns;
    let label = |&column: &usize| match columns.get(column) {
        Some(declared) => declared
            .name
            .as_ref()
            .filter(|_| relation < plan.first_helper)
            .map_or(column.to_string(), ToString::to_string),
        None => String::new(),
    };
    let list = |columns: &[usize]| columns.iter().map(label).collect::<Vec<_>>().join(", ");
    format!(
        "{}[{}] -> {{{}}}",
        name(plan, relation),
        list(&layout.key),
        list(&layout.values)
    )
}

fn order(plan: &Plan, stratum: &Stratum, join: &Join) -> String {
    let visit = |Visit {
                     atom,
                     is_negated,
                     key,
                 }: &Visit| {
        let term = |column: &usize| match &atom.terms[*column] {
            Term::Variable(variable, _) => join.scope.variables[variable.0]
                .name
                .as_ref()
                .map_or(format!("#{}", variable.0), ToString::to_string),
            Term::Constant(expr) => crate::syntax::text(expr.to_token_stream()),
            Term::Wildcard => "_".to_owned(),
        };
        let list = |columns: &[usize]| columns.iter().map(term).collect::<Vec<_>>().join(", ");
        let all: Vec<usize> = (0..plan.program[atom.relation].columns.len()).collect();
        let by = if key.is_empty() {
            String::new()
        } else {
            format!(" by {}", list(key))
        };
        format!(
            "{}{}({}){by}",
            if *is_negated { "!" } else { "" },
            name(plan, atom.relation),
            list(&all)
        )
    };
    let start = match join.start {
        Start::Once => "once",
        Start::Scan(_) => "all",
        Start::Delta(_) | Start::Sweep(_) | Start::Flow => "new",
    };
    let end = match (&join.end, join.end.table()) {
        (End::Extend { .. }, Some(table)) => format!(
            "{}, a set at a time",
            name(plan, stratum.tables[table].relation)
        ),
        (_, Some(table)) => name(plan, stratum.tables[table].relation),
        (_, None) => "violation".to_owned(),
    };
    let visits: Vec<String> = join.scope.visits.iter().map(visit).collect();
    let condition = join.contest.as_ref().map_or(String::new(), |contest| {
        format!(
            "if {} is smallest:",
            name(plan, contest.starts[contest.own])
        )
    });
    [
        &*condition,
        start,
        &visits.join("; "),
        "=>",
        &end,
        &techniques(join),
    ]
    .into_iter()
    .filter(|part| !part.is_empty())
    .collect::<Vec<_>>()
    .join(" ")
}

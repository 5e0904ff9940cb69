//! A plan as text, for `plan()`.

use quote::ToTokens;

use super::techniques::techniques;
use super::{End, Join, Layout, Part, Plan, Role, Start, Stratum, Visit};
use crate::program::{RelationId, Term};

pub fn describe(plan: &Plan) -> String {
    let mut lines = Vec::new();
    for (number, stratum) in plan.strata.iter().enumerate() {
        lines.push(format!("stratum {}: {}", number + 1, manner(stratum)));
        for table in &stratum.tables {
            let role = match table.role {
                Role::Plain | Role::Helper => "table",
                Role::Lattice(_) => "lattice",
                Role::Equivalence => "union-find",
                Role::Numbering => "numbering",
                Role::Staging => "staging",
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
        for (place, rule) in stratum.rules.iter().enumerate() {
            let text = &rule.first().source.text;
            if place == 0 || stratum.rules[place - 1].first().source.text != *text {
                lines.push(format!("  {text}"));
            }
            for (version, parts) in rule.versions.iter().enumerate() {
                let indent = if version == 0 { "    " } else { "      " };
                lines.extend((version > 0).then(|| "    or, with helpers:".to_owned()));
                for (part, orders) in parts
                    .iter()
                    .flat_map(|part| part.joins.iter().map(move |it| (part, it)))
                {
                    for (place, join) in orders.iter().enumerate() {
                        let or = if place == 0 { "" } else { "  or " };
                        lines.push(format!(
                            "{indent}{or}{}",
                            describe_order(plan, stratum, part, join)
                        ));
                    }
                }
            }
        }
    }
    plan.query_notes.clone()
        + &lines
            .iter()
            .flat_map(|line| [line, "\n"])
            .collect::<String>()
}

fn manner(stratum: &Stratum) -> &'static str {
    let has = |is_wanted: fn(Start) -> bool| {
        stratum
            .rules
            .iter()
            .any(|rule| is_wanted(rule.first().start))
    };
    if stratum.tables.is_empty() {
        "a constraint"
    } else if stratum.is_lockstep {
        "simultaneous rounds"
    } else if has(|start| matches!(start, Start::Sweep(_))) {
        "recursive, one search per key"
    } else if has(|start| start == Start::Flow) {
        "recursive, a dataflow"
    } else if has(|start| matches!(start, Start::Table(_))) {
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

pub fn describe_order(plan: &Plan, stratum: &Stratum, part: &Part, join: &Join) -> String {
    let visit = |Visit {
                     atom,
                     is_negated,
                     key,
                     ..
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
        _ if part.is_recursive => "new",
        _ => "all",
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
    [start, &visits.join("; "), "=>", &end, &techniques(join)]
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

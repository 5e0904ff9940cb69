//! What `plan()` says of a query.

use super::pass::AdornedRelation;
use super::{Fallback, Findings};
use crate::program::{Program, Query};

pub fn describe(
    program: &Program,
    query: &Query,
    copies: &[AdornedRelation],
    findings: &Findings,
) -> String {
    let mut lines = vec![format!("query {}", query.name)];
    for copy in copies {
        let (relation, known) = (&program[copy.adornment.0], &copy.adornment.1);
        let label = |&column: &usize| {
            let name = relation.columns[column].name.as_ref();
            name.map_or(column.to_string(), ToString::to_string)
        };
        lines.push(format!(
            "  {}: on demand by {}{}",
            relation.name,
            known.iter().map(label).collect::<Vec<_>>().join(", "),
            copy.reached.as_ref().map_or("", |_| ", factored")
        ));
    }
    for (&relation, &why) in findings.whole.iter() {
        let reason = match why {
            Fallback::Unreached => "no argument leads to a column of it",
            Fallback::Computed => "its known columns are computed by Rust code or merged",
            Fallback::Equivalence => "it is an equivalence relation",
            Fallback::Gated => "a choice or a subsumption depends on all its rows",
            Fallback::Unstratified => "demand would break stratification",
            Fallback::UnfinishedLattice => {
                "demand would break stratification, and show unfinished values"
            }
            Fallback::TooManyCopies => "it is read by too many choices of columns",
            Fallback::ReadBy(reader) => &format!("{} reads it", program[reader].name),
        };
        let name = &program[relation].name;
        lines.push(format!(
            "  {name}: in full, once per handle, since {reason}"
        ));
    }
    lines.iter().flat_map(|line| [line, "\n"]).collect()
}

//! Names what a join does beyond plain loops, for `plan()`.

use super::{End, Join, Key, Sets, Step, Values};
use crate::sorted::SortedSet;

/// Such as `(difference, intersection)`, or nothing.
pub fn techniques(join: &Join) -> String {
    let mut names = SortedSet::new();
    of_steps(&join.steps, "aggregate", &mut names);
    if let End::Extend { sets, .. } = &join.end {
        of_sets(sets, &mut names);
    }
    names.extend((join.scope.products > 0).then_some("cross product"));
    let names = names.into_vec();
    if names.is_empty() {
        return String::new();
    }
    format!("({})", names.join(", "))
}

/// `aggregate` is the name for one at this depth.
fn of_steps(steps: &[Step], aggregate: &'static str, names: &mut SortedSet<&'static str>) {
    for step in steps {
        match step {
            Step::Each { sets, .. } => of_sets(sets, names),
            Step::Groups { .. } => names.extend(["partial key"]),
            Step::Seek(seek) => {
                names.insert(match seek.key {
                    Key::Equal { .. } => "computed key",
                    Key::Pattern { .. } => "pattern index",
                    Key::Ordered(_) => "ordered index",
                });
                names.extend(seek.log.map(|_| "growing index"));
                names.extend(seek.extreme.map(|_| "first in order"));
                names.extend((!seek.group.is_empty()).then_some("index per group"));
            }
            Step::Union { .. } => names.extend(["union of branches"]),
            Step::Search {
                steps,
                is_negated,
                verdict,
            } => {
                names.insert(if *is_negated {
                    "negated search"
                } else {
                    "early exit"
                });
                names.extend(verdict.map(|_| "searched once"));
                of_steps(steps, aggregate, names);
            }
            Step::Bind {
                values: Values::Aggregate { fold, .. },
                ..
            } => {
                names.insert(aggregate);
                names.extend((!fold.classes.is_empty()).then_some("once per class"));
                of_steps(&fold.steps, "nested aggregate", names);
            }
            _ => {}
        }
    }
}

fn of_sets(sets: &Sets, names: &mut SortedSet<&'static str>) {
    if sets.within.len() + sets.narrowing.len() > 1 {
        names.insert("intersection");
    }
    if !sets.without.is_empty() || !sets.except.is_empty() {
        names.insert("difference");
    }
}

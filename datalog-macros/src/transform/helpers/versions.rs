//! A helper pays where it merges bindings, and ruins where it fans out. Only the data can tell which,
//! so a rule is compiled both with and without, and the engine chooses.

use super::{Notes, Split, Splitter, masks, projection};
use crate::program::{RelationId, Rule, VariableId, leading_atom, rival_starts};

const MASK: Split = (|splitter| masks::mask(splitter, 0), "a mask");
const OTHER_MASK: Split = (|splitter| masks::mask(splitter, 1), "a mask");
const EARLY_PROJECTION: Split = (projection::project_early, "an early projection");

pub struct Version {
    /// The rules for its helpers, and last the one that reads them. They are not among the program's rules.
    pub parts: Vec<Rule>,
    /// Where a mask is its only helper, the variable that must travel as a set for that to be of use.
    pub masked: Option<VariableId>,
}

/// The versions of the rule that have helpers.
pub fn versions(splitter: &mut Splitter<'_>, notes: &mut Notes) -> Vec<Version> {
    let literals = &splitter.rule.body.literals;
    let is_recursive = literals.iter().any(|it| splitter.reads_recursively(it));
    let lead = leading_atom(literals)
        .filter(|_| !splitter.is_per_call)
        .unwrap_or(0);
    let mut recipes: Vec<(usize, &[Split])> = vec![
        (lead, &[MASK]),
        (lead, &[MASK, EARLY_PROJECTION]),
        (lead, &[OTHER_MASK]),
    ];
    if splitter.is_lockstep {
        return Vec::new();
    } else if !is_recursive && !splitter.is_per_call {
        let far_end = rival_starts(splitter.program, literals).first().copied();
        recipes.extend(far_end.map(|anchor| (anchor, &[EARLY_PROJECTION][..])));
    }

    let (flat, mut versions, mut shapes) = (splitter.rule.clone(), Vec::new(), Vec::new());
    for (anchor, splits) in recipes {
        let (rules, relations) = (
            splitter.program.rules.len(),
            splitter.program.relations.len(),
        );
        (splitter.anchor, splitter.masked) = (anchor, None);
        for &split in splits {
            splitter.apply(split, notes);
        }
        let mut parts = splitter.program.rules.split_off(rules);
        let shape: Vec<_> = parts
            .iter()
            .map(|part| part.head.variables().collect::<Vec<_>>())
            .collect();
        parts.push(std::mem::replace(splitter.rule, flat.clone()));
        if shape.is_empty() || shapes.contains(&shape) {
            for added in relations..splitter.program.relations.len() {
                notes.purposes.remove(&RelationId(added));
            }
            splitter.program.relations.truncate(relations);
            splitter.stratum_of.truncate(relations);
        } else {
            shapes.push(shape);
            let masked = splitter.masked.filter(|_| parts.len() == 2);
            versions.push(Version { parts, masked });
        }
    }
    versions
}

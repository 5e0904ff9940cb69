//! Where two columns name one thing, as `(context, object)` does, the pair gets one id.
//!
//! Only one column of a relation is a set. With a thing spread over two, its sets are mostly single
//! members and its keys are wide. Packed, `points(c, d, v, hc, obj)` is `points(context, v, object)`.
//!
//! A numbering `pair(a, b, id)` holds the pairs of one class of columns. A rule that needs a half of
//! a pair joins with it, and a rule that makes a pair first adds it there. The original relation is
//! derived from the packed one where a rule still reads it. A model unpacks rows as they are read.

mod classes;
mod rewrite;

use crate::program::{Program, RelationId, Strata};
use crate::sorted::SortedMap;
use classes::Class;

/// What stands for one relation.
#[derive(Clone)]
pub struct Packed {
    pub relation: RelationId,
    /// The first of each two columns of the original that are one, with their numbering. They ascend.
    pub pairs: Vec<(usize, RelationId)>,
}

/// By original relation.
pub type Packing = SortedMap<RelationId, Packed>;

pub fn pack(program: &mut Program) -> Packing {
    let strata = Strata::new(program);
    let mut classes = classes::choose(program, &strata);
    while !classes.is_empty() {
        let mut packed = program.clone();
        let (packing, mut refused) = rewrite::rewrite(&mut packed, &strata, &classes);
        refused.extend(entangled(
            &packed,
            &packing,
            &strata,
            program.relations.len(),
        ));
        if refused.is_empty() {
            *program = packed;

            return packing;
        }
        let is_refused = |class: &Class| {
            let (relation, column) = class[0];
            (packing[&relation].pairs.iter())
                .any(|&(own, numbering)| own == column && refused.contains(&numbering))
        };
        classes.retain(|class| !is_refused(class));
    }
    Packing::new()
}

/// The numberings that tie strata together which were apart, as one does that two of them add pairs to.
fn entangled(
    program: &Program,
    packing: &Packing,
    before: &Strata,
    originals: usize,
) -> Vec<RelationId> {
    let after = Strata::new(program);
    let mut origins = vec![Vec::new(); after.members.len()];
    for original in (0..originals).map(RelationId) {
        let packed = packing.get(&original);
        origins[after.of(packed.map_or(original, |it| it.relation))]
            .push(Some(before.of(original)));
        if packed.is_some() {
            origins[after.of(original)].push(None);
        }
    }
    let is_mixed = |numbering: &RelationId| {
        let origins = &origins[after.of(*numbering)];
        origins.iter().any(|origin| *origin != origins[0])
    };
    let numberings = packing.values().flat_map(|packed| &packed.pairs);
    numberings
        .map(|&(_, numbering)| numbering)
        .filter(is_mixed)
        .collect()
}

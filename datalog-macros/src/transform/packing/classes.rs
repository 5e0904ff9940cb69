//! Finds the neighbouring columns that travel through the rules together.

use std::cmp::Reverse;

use quote::ToTokens;

use crate::program::{
    Atom, Literal, LiteralKind, Program, RelationId, RelationKind, Rule, Strata, Term, VariableId,
    per_call,
};
use crate::sorted::{SortedMap, SortedSet};
use crate::syntax::text;

/// Two columns of a relation, by the first.
pub type Place = (RelationId, usize);
/// The places that hand pairs to each other.
pub type Class = Vec<Place>;

/// To take a pair apart, or to make one, costs about as much as this many whole uses save.
const COST_OF_A_HALF: usize = 2;

/// Two variables, with the places in one rule that hold them.
struct Use {
    places: Vec<Place>,
    /// Whether neither variable stands anywhere else.
    is_whole: bool,
}

pub fn choose(program: &Program, strata: &Strata) -> Vec<Class> {
    let per_call = per_call(program);
    let rules: Vec<&Rule> = (program.rules.iter())
        .filter(|it| !per_call.contains(&it.head.relation))
        .collect();
    let mut places = SortedSet::new();
    for relation in program.relation_ids().filter(|it| !per_call.contains(it)) {
        let own = &program[relation];
        if own.kind == RelationKind::Plain && own.is_declared && !program.is_gated(relation, strata)
        {
            places.extend((1..own.columns.len()).map(|column| (relation, column - 1)));
        }
    }
    // A place whose pairs mostly come from nowhere and go nowhere drops out, and others may follow.
    let uses = loop {
        let uses: Vec<Use> = rules.iter().flat_map(|rule| uses(rule, &places)).collect();
        let mut balance: SortedMap<Place, isize> = places.iter().map(|&place| (place, 0)).collect();
        for Use { places, .. } in &uses {
            for &place in places {
                *balance.get_or_insert(place, 0) += if places.len() > 1 { 2 } else { -1 };
            }
        }
        let kept: SortedSet<Place> = balance
            .iter()
            .filter(|(_, it)| **it > 0)
            .map(|(&place, _)| place)
            .collect();
        if kept.len() == places.len() {
            break uses;
        }
        places = kept;
    };

    let recursive: SortedSet<RelationId> = (rules.iter())
        .filter(|rule| {
            atoms(rule)
                .skip(1)
                .any(|atom| strata.together(atom.relation, rule.head.relation))
        })
        .map(|rule| rule.head.relation)
        .collect();
    let spellings = |&(relation, first): &Place| {
        [first, first + 1].map(|it| text(program[relation].columns[it].ty.to_token_stream()))
    };
    let mut classes = classes(&places, &uses);
    classes.retain(|(class, whole, halves)| {
        // Only a recursion has so many rows that they repay the numbering.
        let has_volume = |&(relation, _): &Place| {
            recursive.contains(&relation) && program[relation].columns.len() > 2
        };
        *whole >= COST_OF_A_HALF * halves
            && class.iter().any(has_volume)
            && class
                .iter()
                .all(|place| spellings(place) == spellings(&class[0]))
    });
    classes.sort_by_key(|&(_, whole, halves)| Reverse(whole - halves));

    let (mut chosen, mut taken) = (Vec::new(), SortedSet::new());
    for (class, ..) in classes {
        let columns = class
            .iter()
            .flat_map(|&(relation, first)| [(relation, first), (relation, first + 1)]);
        let columns: SortedSet<Place> = columns.filter(|it| !taken.contains(it)).collect();
        if columns.len() == 2 * class.len() {
            taken.extend(columns.into_vec());
            chosen.push(class);
        }
    }
    chosen
}

/// Each with the number of its uses that are whole, and of the others.
fn classes(places: &SortedSet<Place>, uses: &[Use]) -> Vec<(Class, usize, usize)> {
    // Links that go both ways make strongly connected components of connected ones.
    let number =
        |place: &Place| RelationId(places.iter().as_slice().partition_point(|own| own < place));
    let mut links = vec![Vec::new(); places.len()];
    for pair in uses.iter().flat_map(|it| it.places.windows(2)) {
        links[number(&pair[0]).0].push(number(&pair[1]));
        links[number(&pair[1]).0].push(number(&pair[0]));
    }
    let components = Strata::from_reads(&links);
    let class = |members: &Vec<RelationId>| {
        members
            .iter()
            .map(|it| places.iter().as_slice()[it.0])
            .collect()
    };
    let mut classes: Vec<(Class, usize, usize)> = components
        .members
        .iter()
        .map(|it| (class(it), 0, 0))
        .collect();
    for Use { places, is_whole } in uses {
        let (_, whole, halves) = &mut classes[components.of(number(&places[0]))];
        *(if *is_whole && places.len() > 1 {
            whole
        } else {
            halves
        }) += 1;
    }
    classes
}

/// The head, and then the atoms outside any braces.
fn atoms(rule: &Rule) -> impl Iterator<Item = &Atom> {
    let body = rule
        .body
        .literals
        .iter()
        .filter_map(|literal| match &literal.kind {
            LiteralKind::Positive(atom) | LiteralKind::Negative(atom) => Some(atom),
            _ => None,
        });
    std::iter::once(&rule.head).chain(body)
}

fn uses(rule: &Rule, places: &SortedSet<Place>) -> Vec<Use> {
    let mut mentions = vec![0_usize; rule.body.variables.len()];
    let in_body = rule.body.literals.iter().flat_map(Literal::mentions);
    for variable in in_body.chain(rule.head.variables()) {
        mentions[variable.0] += 1;
    }
    let joined = |term: &Term| term.variable().filter(|variable| mentions[variable.0] > 1);
    let mut found: SortedMap<[Option<VariableId>; 2], Vec<Place>> = SortedMap::new();
    for atom in atoms(rule) {
        for (first, terms) in atom.terms.windows(2).enumerate() {
            let pair = [joined(&terms[0]), joined(&terms[1])];
            if pair != [None, None] && places.contains(&(atom.relation, first)) {
                found
                    .get_or_insert(pair, Vec::new())
                    .push((atom.relation, first));
            }
        }
    }
    let mut uses = Vec::new();
    for (pair, places) in found.iter() {
        if let [Some(a), Some(b)] = pair {
            let is_whole = mentions[a.0] == places.len() && mentions[b.0] == places.len();
            uses.push(Use {
                places: places.clone(),
                is_whole,
            });
        } else {
            uses.extend(places.iter().map(|&place| Use {
                places: vec![place],
                is_whole: false,
            }));
        }
    }
    uses
}

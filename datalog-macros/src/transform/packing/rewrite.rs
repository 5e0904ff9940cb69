//! Turns rules over relations into rules over their packed forms.

use std::rc::Rc;

use syn::parse_quote;

use super::classes::Class;
use super::{Packed, Packing};
use crate::program::{
    Atom, Body, Column, Literal, LiteralKind, Program, RelationId, RelationKind, Rule, Source,
    Strata, Term, VariableId, per_call,
};

/// Also gives the numberings that some rule cannot work with.
pub fn rewrite(
    program: &mut Program,
    strata: &Strata,
    classes: &[Class],
) -> (Packing, Vec<RelationId>) {
    let per_call = per_call(program);
    let rules = std::mem::take(&mut program.rules);
    let packing = declare(program, classes);
    let mut refused = Vec::new();
    for (&original, packed) in packing.iter() {
        convert(program, original, packed);
    }
    let mut staged_facts = Vec::new();
    for mut rule in rules {
        if per_call.contains(&rule.head.relation) {
            program.rules.push(rule);
            continue;
        }
        let mut packer = Packer {
            packing: &packing,
            pairs: Vec::new(),
        };
        let packed = packer.atoms_to_pack(&rule, strata, &mut refused);
        packer.pack_body(&mut rule.body, &packed);
        let new_pairs = packer.pack_head(&mut rule.head);
        packer.add_splits(&mut rule);
        if new_pairs.is_empty() {
            program.rules.push(rule);
        } else {
            make_pairs(program, rule, &new_pairs, &mut staged_facts);
        }
    }
    (packing, refused)
}

fn declare(program: &mut Program, classes: &[Class]) -> Packing {
    let mut packing = Packing::new();
    for class in classes {
        let (relation, first) = class[0];
        let id = Column {
            name: None,
            ty: Rc::new(parse_quote!(u32)),
        };
        let columns = [&program[relation].columns[first..first + 2], &[id]].concat();
        let numbering = program.add_relation(
            syn::Ident::new("pair", program[relation].name.span()),
            columns,
        );
        program.relations[numbering.0].kind = RelationKind::Numbering;
        for &(relation, first) in class {
            let packed = packing.get_or_insert(
                relation,
                Packed {
                    relation,
                    pairs: Vec::new(),
                },
            );
            let place = packed.pairs.partition_point(|&(own, _)| own < first);
            packed.pairs.insert(place, (first, numbering));
        }
    }
    let with_relation = |(&original, packed): (&RelationId, &Packed)| {
        let mut columns = program[original].columns.clone();
        for &(first, numbering) in packed.pairs.iter().rev() {
            columns.splice(first..first + 2, [program[numbering].columns[2].clone()]);
        }
        let relation = program.add_relation(program[original].name.clone(), columns);
        (
            original,
            Packed {
                relation,
                pairs: packed.pairs.clone(),
            },
        )
    };
    packing.iter().map(with_relation).collect()
}

/// Adds the rules that pack an input, or that unpack any other relation.
fn convert(program: &mut Program, original: RelationId, packed: &Packed) {
    let (name, is_input) = (&program[original].name, program[original].is_input);
    let source = Source::added(
        format!("{} {name}", if is_input { "input" } else { "relation" }),
        name.span(),
    );
    let mut rule = program.copying(original, packed.relation, source);
    let whole = Atom {
        relation: original,
        ..rule.head.clone()
    };
    let numbered = number_pairs(&mut rule, &packed.pairs);
    if is_input {
        add_to_numberings(program, &rule, &numbered);
    } else {
        rule.body.literals = vec![Literal::positive(std::mem::replace(&mut rule.head, whole))];
    }
    rule.body
        .literals
        .extend(numbered.into_iter().map(Literal::positive));
    program.rules.push(rule);
}

/// Puts a new variable for each of these pairs into the head, and gives the atoms that relate them.
fn number_pairs(rule: &mut Rule, pairs: &[(usize, RelationId)]) -> Vec<Atom> {
    let span = rule.head.span;
    let numbered = |&(first, relation): &(usize, RelationId)| {
        let id = Term::Variable(rule.body.add_variable(), span);
        let mut terms: Vec<Term> = rule
            .head
            .terms
            .splice(first..first + 2, [id.clone()])
            .collect();
        terms.push(id);
        Atom {
            relation,
            terms,
            span,
        }
    };
    pairs.iter().rev().map(numbered).collect()
}

/// The engine fills in the id of each pair.
fn add_to_numberings(program: &mut Program, rule: &Rule, numbered: &[Atom]) {
    for mut head in numbered.iter().cloned() {
        head.terms[2] = Term::Wildcard;
        program.rules.push(Rule {
            head,
            ..rule.clone()
        });
    }
}

/// The head still has `pairs` apart. Its rows wait in a relation of their own until those have ids.
/// All the facts of a relation share one, and the rows of an input need none.
fn make_pairs(
    program: &mut Program,
    rule: Rule,
    pairs: &[(usize, RelationId)],
    staged_facts: &mut Vec<(RelationId, RelationId)>,
) {
    let (packed, is_fact) = (rule.head.relation, rule.body.literals.is_empty());
    let is_input = |atom: &Atom| program[atom.relation].is_input;
    let mut last = if matches!(&rule.body.literals[..], [only] if only.as_positive().is_some_and(is_input))
    {
        rule
    } else {
        let known = staged_facts
            .iter()
            .find(|&&(own, _)| own == packed && is_fact)
            .copied();
        let staged = known.map_or_else(|| staging(program, packed, pairs), |(_, staged)| staged);
        let last = program.copying(staged, packed, rule.source.clone());
        program.rules.push(Rule {
            head: Atom {
                relation: staged,
                ..rule.head
            },
            ..rule
        });
        if known.is_some() {
            return;
        }
        staged_facts.extend(is_fact.then_some((packed, staged)));
        last
    };
    let numbered = number_pairs(&mut last, pairs);
    add_to_numberings(program, &last, &numbered);
    last.body
        .literals
        .extend(numbered.into_iter().map(Literal::positive));
    program.rules.push(last);
}

fn staging(program: &mut Program, packed: RelationId, pairs: &[(usize, RelationId)]) -> RelationId {
    let mut columns = program[packed].columns.clone();
    for &(first, numbering) in pairs {
        columns.splice(
            first..=first,
            program[numbering].columns[..2].iter().cloned(),
        );
    }
    let staged = program.add_relation(program[packed].name.clone(), columns);
    program.relations[staged.0].kind = RelationKind::Staging;
    staged
}

/// Two terms of a body that now have one id.
struct Pair {
    numbering: RelationId,
    terms: [Term; 2],
    id: VariableId,
    /// Of the first atom that holds it.
    position: usize,
}

struct Packer<'p> {
    packing: &'p Packing,
    pairs: Vec<Pair>,
}

fn is_blank(terms: &[Term]) -> bool {
    terms.iter().all(|term| matches!(term, Term::Wildcard))
}

fn is_same(a: &[Term], b: &[Term]) -> bool {
    a[0].is_same_variable(&b[0]) && a[1].is_same_variable(&b[1])
}

impl<'p> Packer<'p> {
    fn pairs_of<'a>(
        &self,
        atom: &'a Atom,
    ) -> impl Iterator<Item = (&'a [Term], RelationId)> + use<'a, 'p> {
        let pairs = self
            .packing
            .get(&atom.relation)
            .into_iter()
            .flat_map(|packed| &packed.pairs);
        pairs.map(|&(first, numbering)| (&atom.terms[first..first + 2], numbering))
    }

    /// The positions of the positive atoms that read packed rows.
    ///
    /// A packed relation has no index on a half of a pair. So an atom that may be looked up by one reads
    /// the original, or if it is recursive and cannot, its numbering is refused.
    fn atoms_to_pack(
        &self,
        rule: &Rule,
        strata: &Strata,
        refused: &mut Vec<RelationId>,
    ) -> Vec<usize> {
        let literals = &rule.body.literals;
        let atom_at = |position: usize| literals[position].as_positive();
        let is_recursive = |position| {
            atom_at(position).is_some_and(|it| strata.together(it.relation, rule.head.relation))
        };
        let pairs_at = |position| {
            atom_at(position)
                .into_iter()
                .flat_map(|atom| self.pairs_of(atom))
        };
        let mut packed: Vec<usize> = (0..literals.len())
            .filter(|&it| pairs_at(it).next().is_some())
            .collect();
        loop {
            // Whether the literal at `other` can bind a half of `pair` without the whole.
            let binds_half = |other: usize, (pair, numbering): (&[Term], RelationId)| {
                let is_own = |(terms, own): &(&[Term], _)| {
                    *own == numbering && (is_same(terms, pair) || std::ptr::eq(*terms, pair))
                };
                let wholes =
                    pairs_at(other).filter(is_own).count() * usize::from(packed.contains(&other));
                let bound = match &literals[other].kind {
                    LiteralKind::Equality { is_equal: true, .. } => literals[other].needs(),
                    _ => literals[other].binds(),
                };
                let mut halves = pair.iter().filter_map(Term::variable);
                halves.any(|half| bound.iter().filter(|&&it| it == half).count() > wholes)
            };
            let is_given = |(pair, numbering): (&[Term], RelationId)| {
                let mut given = (0..literals.len())
                    .filter(|&it| is_recursive(it))
                    .flat_map(pairs_at);
                given.any(|(terms, own)| own == numbering && is_same(terms, pair))
            };
            let is_unfit = |position: usize, pair: (&[Term], RelationId)| {
                let mut binders = (0..literals.len()).filter(|&other| binds_half(other, pair));
                if is_recursive(position) {
                    // A finished atom is only a side condition, since no join starts from it.
                    binders.any(|other| is_recursive(other) || atom_at(other).is_none())
                } else {
                    pair.0.iter().any(|it| matches!(it, Term::Constant(_)))
                        || !is_given(pair) && binders.next().is_some()
                }
            };
            let unfit = |position| pairs_at(position).filter(move |&pair| is_unfit(position, pair));
            let Some(place) =
                (packed.iter()).position(|&it| !is_recursive(it) && unfit(it).next().is_some())
            else {
                refused.extend(
                    packed
                        .iter()
                        .flat_map(|&position| unfit(position))
                        .map(|(_, numbering)| numbering),
                );
                return packed;
            };
            packed.remove(place);
        }
    }

    fn id_of(&self, terms: &[Term], numbering: RelationId) -> Option<VariableId> {
        let pair =
            (self.pairs.iter()).find(|it| it.numbering == numbering && is_same(&it.terms, terms));
        pair.map(|pair| pair.id)
    }

    /// Gives each pair that has an id that id, and says which others are left, by their places now.
    fn substitute(&self, atom: &mut Atom, packed: &Packed) -> Vec<(usize, RelationId)> {
        let (mut left, mut merged) = (Vec::new(), 0);
        for &(first, numbering) in &packed.pairs {
            let place = first - merged..first - merged + 2;
            let terms = &atom.terms[place.clone()];
            let id = self
                .id_of(terms, numbering)
                .map(|id| Term::Variable(id, atom.span));
            if let Some(term) = id.or(is_blank(terms).then_some(Term::Wildcard)) {
                atom.terms.splice(place, [term]);
                merged += 1;
            } else {
                left.push((place.start, numbering));
            }
        }
        atom.relation = packed.relation;
        left
    }

    fn pack_body(&mut self, body: &mut Body, positions: &[usize]) {
        for &position in positions {
            let LiteralKind::Positive(mut atom) = body.literals[position].kind.clone() else {
                continue;
            };
            let packed = &self.packing[&atom.relation];
            for &(first, numbering) in packed.pairs.iter().rev() {
                let terms = [atom.terms[first].clone(), atom.terms[first + 1].clone()];
                let id = (!is_blank(&terms)).then(|| {
                    self.id_of(&terms, numbering).unwrap_or_else(|| {
                        let id = body.add_variable();
                        self.pairs.push(Pair {
                            numbering,
                            terms,
                            id,
                            position,
                        });
                        id
                    })
                });
                atom.terms.splice(
                    first..first + 2,
                    [id.map_or(Term::Wildcard, |id| Term::Variable(id, atom.span))],
                );
            }
            atom.relation = packed.relation;
            body.literals[position].kind = LiteralKind::Positive(atom);
        }
        for literal in &mut body.literals {
            if let LiteralKind::Negative(atom) = &mut literal.kind
                && let Some(packed) = self.packing.get(&atom.relation)
            {
                let mut copy = atom.clone();
                if self.substitute(&mut copy, packed).is_empty() {
                    *atom = copy;
                }
            }
        }
    }

    /// Gives the pairs that the body has no id for.
    fn pack_head(&self, head: &mut Atom) -> Vec<(usize, RelationId)> {
        (self.packing.get(&head.relation))
            .map_or(Vec::new(), |packed| self.substitute(head, packed))
    }

    /// Joins each pair with its numbering where a half of it still matters, before any code that follows its atom.
    fn add_splits(&self, rule: &mut Rule) {
        let in_body = rule.body.literals.iter().flat_map(Literal::mentions);
        let in_pairs = self
            .pairs
            .iter()
            .flat_map(|it| &it.terms)
            .filter_map(Term::variable);
        let mentions: Vec<VariableId> = in_body
            .chain(rule.head.variables())
            .chain(in_pairs)
            .collect();
        let matters = |term: &Term| match term {
            Term::Variable(variable, _) => mentions.iter().filter(|&it| it == variable).count() > 1,
            Term::Constant(_) => true,
            Term::Wildcard => false,
        };
        for pair in self
            .pairs
            .iter()
            .rev()
            .filter(|pair| pair.terms.iter().any(matters))
        {
            let span = rule.body.literals[pair.position].span;
            let terms = [&pair.terms[..], &[Term::Variable(pair.id, span)]].concat();
            let atom = Atom {
                relation: pair.numbering,
                terms,
                span,
            };
            rule.body
                .literals
                .insert(pair.position + 1, Literal::positive(atom));
        }
    }
}

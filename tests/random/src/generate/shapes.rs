//! Groups of rules in the shapes of real analyses, which engines optimise for and chance seldom
//! finds. Their columns are permuted, and random items are added to their bodies.

use std::collections::BTreeMap;

use super::Generator;
use super::rule::RuleWriter;
use crate::program::{Atom, Comparison, Kind, Literal, Merge, RelationId, Term, Variable};
use crate::types::Type;
use crate::value::Constructor;

/// Each rule is a head and then its body. An atom is one letter for the relation and one for each
/// variable. A capital relation is new, and any other is one that exists.
const SHAPES: &[&str] = &[
    // Closures: left, right, non-linear, both ways, labelled, and of even and odd length.
    "Pxy exy; Pxz Pxy fyz",
    "Pxy exy; Pxz exy Pyz",
    "Pxy exy; Pxz Pxy Pyz",
    "Pxy exy; Pxz Pxy fyz; Pxz gxy Pyz",
    "Plxy elxy; Plxz Plxy Plyz",
    "Plxy elxy; Plxz Plxy fyz !glz",
    "Oxy exy; Exz Oxy eyz; Oxz Exy fyz",
    "Sxy exy; Syx Sxy; Sxz Sxy fyz",
    // Reachability, and nodes with two reached predecessors.
    "Rx sx; Ry Rx exy",
    "Rx sx; Ry Rx exy !ty",
    "Rx sx; Rz Rx Ry exyz",
    // Liveness, and the propagation of subsets and loans along edges.
    "Lvp uvp; Lvp Lvq epq !dvp",
    "Lvp uvp; Lvq Lvp epq kvq; Mv Lvp sp",
    "Sabp sabp; Sacp Sabp Sbcp; Sabq Sabp epq laq lbq",
    "Colp iolp; Cblp Calp sabp; Colq Colp epq !klp",
    // Two columns pass through, or trade places.
    "Pabx eabx; Paby Pabx fxy",
    "Pabx eabx; Pbay Pabx fxy",
    "Pabcx eab fcx gbc; Pabcy Pabcx exy",
    "Pabcdx eabc fcdx; Pbcdxy Pabcdx gxy",
    // Same generation, and points-to analyses.
    "Sxy epx epy; Sxy Sab eax eby",
    "Pyx ayx; Pyx byz Pzx; Pyw lyx Pxz Pzw; Pzw syx Pyz Pxw",
    "Fxy axy; Fxy Fxz Fzy; Vxy Fzx Fzy; Mxw dyx Vyz dzw; Fxy axz Mzy",
    // Intersections and differences.
    "Txyz exy eyz exz",
    "Txy exy fyz gzx",
    "Txz exy fyz !gxz",
    "Txz exy fxz gyz !hyz sz",
    "Qxyzw exy eyz ezw exw fxz",
    "Ixy exy fxy; Dxy exy !fxy; Ux exy !gy",
    "Txy exy; Txz Txy eyz fxz",
    "Txy exy; Tyz Txy Txz fyz",
    // Long bodies, whose variables die halfway.
    "Cad eab fbc gcd",
    "Caf eab fbc ecd gdh ehf",
    "Cah eab fbc gbd ecg fgh !sd",
    "Cxy exy; Cad Cab fbc Ccg egd",
    "Wx exa fxb gxc; N Wx !sx",
];

/// Here a digit is a constant, and a capital argument is computed from its lower-case variable.
/// `~xy` is `x != y`, and `Z` is an equivalence.
const CORNER_SHAPES: &[&str] = &[
    // A recursion that looks for a value which only it makes.
    "Rkx ekx; Rk2 Rk1; Rk1 Rk0; Rky Rkx fxy",
    "Rx sx; RX Rx; R0 R3; Ry Rx exy",
    "Lvp uvp; Lv2 Lv1 sv; LvP Lvp !dvp",
    // A new row must find the key that was computed for it.
    "Fxy exy; Fxz Fxy FXz",
    "Rx sx; Ry exy RX",
    "Fxy exy; Fyz fxy FYz !gxz; Fxz Fxy FYz",
    // Lookups of a growing relation by a part of its key, or by another column.
    "Pabx eabx; Pabz Paby Pcyz",
    "Pabx eabx; Pxbc Pabx Pacy fyx",
    "Pxy exy; Pxz Pxy Pzy !fxz",
    "Pxy exy; Pyz Pxy Pwx fyz",
    // Sets that meet inside a recursion.
    "Pxy exy; Qxy fxy; Pxz Qxy Pyz Qyz; Qxz Pxy gyz !hxz",
    "Pxy exy; Pxz Pxy fyz gxz !hyz",
    // Classes that are built, merged and searched without their squares.
    "Zxy exl eyl ~xy; Wy Zxy ~xy",
    "Zxy exy; Zab Zxy fxa fyb; Wx sx Zxy !ty",
    // Bodies that need one witness alone.
    "Wx exy fyz gzx",
    "Wx exy fyz gzy; Wy Wx exy fyz gzx",
];

/// Rules for which the engine has a choice: cycles of atoms, masks, and helpers.
const CHOICE_SHAPES: &[&str] = &[
    "Pxy exy; Pxz fywz Pxw Pxy",
    "Pxy exy; Pth ctfw Pfh ghk skw",
    "Pxy exy; Aah sbf Pba gak Pfh ghj tjk; Pth ltb Pba Aah",
    "Pxy exy; Pwh Pvh ght nvm ltmc kcw",
    "Txsyt exs fsy gxt gyt",
    "Qabcd eab ebc ecd eda",
    "Rx sx; Ry Rx exy; Qxy fxy Ra ta; Ry Qxy",
    "Pxy exy; Csm vsb Pbh ght ltm; Pph Csm aska bmkp Pah",
];

/// Here neighbouring columns travel together, so their order stays.
const PAIR_SHAPES: &[&str] = &[
    "Pabcd eabcd; Pabgh Pabcd ecdgh; Qab Pabcd !fcd",
    "Pabcd eabcd; Pabgh Pabcd Pcdgh; Pcdab Pabcd Pabcd; Qac Pabcd",
    "Pvab evab; Pwab Pvab fvw; Pwab Pvab Pwcd gvw; Pvba Pvab sv; Pwab Pvab fwv ta",
    "Rab eab; Pabvbh Rab fvh; Pabwcd Pabvcd gvw; Rcd Pabvcd sv; Pcdvcd Pabvcd tv; Pabwcd Pabvcd gvw fdw",
    "Pvab evab; Pwab Pvab fvw !gwab; Pv01 sv; Qvab Pvab !gvab; Qwab Qvab Pwab fvw",
    "Pabx eabx; Paby Pabx fxy; Qabx Pabx; Qaby Qabx Paby gxy; Sx Qabx fab",
];

/// Some columns of a relation, in some order.
#[derive(Clone)]
pub struct View {
    relation: RelationId,
    columns: Vec<usize>,
    /// The relation's last column holds its `u32` inside this.
    wrapper: Option<Constructor>,
}

impl Generator {
    pub(super) fn add_shape(&mut self) {
        let mut views = BTreeMap::new();
        let merge = (self.features.lattices && self.chance(25)).then(|| {
            self.pick(&[Merge::Min, Merge::Min, Merge::Max, Merge::Join])
                .unwrap()
        });
        let is_corner = self.features.corners && self.chance(40);
        let shapes = if is_corner { CORNER_SHAPES } else { SHAPES };
        for rule in self.pick(shapes).unwrap().split("; ") {
            RuleWriter::new(self).shaped_rule(rule, merge, &mut views);
        }
    }

    pub(super) fn add_rules_with_choices(&mut self) {
        self.add_whole_shape(CHOICE_SHAPES, None);
    }

    pub(super) fn add_rules_with_groups(&mut self) {
        let merge = self.pick(&[Merge::Min, Merge::Max]);
        self.add_whole_shape(
            &[
                "Rx sx; Ry Rx exg eyg",
                "Rx sx; Ry Rx exy; Qx Ra ta sx; Ry Qx fxy; Ry Rx exg eyg",
            ],
            merge,
        );
    }

    pub(super) fn add_rules_with_pairs(&mut self) {
        self.keeps_columns = true;
        self.add_whole_shape(PAIR_SHAPES, None);
        self.keeps_columns = false;
    }

    fn add_whole_shape(&mut self, shapes: &[&str], merge: Option<Merge>) {
        let mut views = BTreeMap::new();
        for rule in self.pick(shapes).unwrap().split("; ") {
            RuleWriter::new(self).shaped_rule(rule, merge, &mut views);
        }
        if self.chance(40) {
            RuleWriter::new(self).further_rule();
        }
        self.settled.append(&mut self.open);
    }

    fn add_shaped_equivalence(&mut self) -> View {
        View {
            relation: self.add_derived(vec![self.main_type; 2], Kind::Equivalence),
            columns: vec![0, 1],
            wrapper: None,
        }
    }

    /// With `merge`, the relation gets a lattice column after those of the shape.
    fn add_shaped_relation(&mut self, arity: usize, merge: Option<Merge>) -> View {
        let mut types = vec![self.main_type; arity];
        let kind = match merge.filter(|_| arity < 5) {
            Some(merge) => {
                types.push(if merge == Merge::Join {
                    Type::Set
                } else {
                    Type::U32
                });
                Kind::Lattice(merge)
            }
            None if arity == 2 && self.features.equivalences && self.chance(10) => {
                Kind::Equivalence
            }
            None => Kind::Plain,
        };
        let mut columns: Vec<usize> = (0..arity).collect();
        if self.chance(50) && !self.keeps_columns {
            self.rng.shuffle(&mut columns);
        }
        View {
            relation: self.add_derived(types, kind),
            columns,
            wrapper: None,
        }
    }
}

impl RuleWriter<'_> {
    fn shaped_rule(mut self, text: &str, merge: Option<Merge>, views: &mut BTreeMap<char, View>) {
        let settled = self.generator.settled.clone();
        let mut names: BTreeMap<char, Variable> = BTreeMap::new();
        let mut atoms = Vec::new();
        let (unequal, words): (Vec<_>, Vec<_>) =
            text.split(' ').partition(|it| it.starts_with('~'));
        for word in words {
            let (relation, arguments) = word.trim_start_matches('!').split_at(1);
            let (relation, ty) = (relation.chars().next().unwrap(), self.generator.main_type);
            for name in arguments.chars().filter(char::is_ascii_lowercase) {
                names.entry(name).or_insert_with(|| self.variable(ty));
            }
            let view = views.entry(relation).or_insert_with(|| {
                if relation == 'Z' && self.generator.features.equivalences {
                    self.generator.add_shaped_equivalence()
                } else if relation.is_uppercase() {
                    self.generator.add_shaped_relation(arguments.len(), merge)
                } else {
                    self.shaped_view(&settled, arguments.len())
                }
            });
            atoms.push((word.starts_with('!'), view.clone(), arguments));
        }
        let (_, head, head_arguments) = atoms.remove(0);
        for (is_negated, view, arguments) in atoms {
            let terms = self.shaped_terms(arguments, &names);
            let atom = self.atom_through(&view, terms);
            self.body.push(if is_negated {
                Literal::Negative(atom)
            } else {
                Literal::Positive(atom)
            });
        }
        for word in unequal {
            let [left, right] = self.shaped_terms(&word[1..], &names).try_into().unwrap();
            self.body
                .push(Literal::Compare(left, Comparison::Unequal, right));
        }
        let terms = self.shaped_terms(head_arguments, &names);
        self.bound = names.into_values().collect();
        if self.chance(25) {
            self.extra_item(&settled);
        }
        let head = self.shaped_head(&head, terms);
        self.finish(vec![head]);
    }

    fn shaped_terms(&mut self, arguments: &str, names: &BTreeMap<char, Variable>) -> Vec<Term> {
        let ty = self.generator.main_type;
        let term = |letter: char| {
            if let Some(digit) = letter.to_digit(10) {
                return Term::Constant(ty.value(digit));
            }
            let variable = names[&letter.to_ascii_lowercase()];
            self.bound = vec![variable];
            let computed = letter.is_uppercase().then(|| self.call_giving(ty));
            computed.flatten().unwrap_or(Term::Variable(variable))
        };
        arguments.chars().map(term).collect()
    }

    /// A [`view`](Self::view), or now and then a new input that is read through a pattern.
    fn shaped_view(&mut self, relations: &[RelationId], arity: usize) -> View {
        let features = &self.generator.features;
        if !(features.corners
            && features.code
            && self.generator.main_type == Type::U32
            && self.chance(25))
        {
            return self.view(relations, arity);
        }
        let mut types = vec![Type::U32; arity];
        types[arity - 1] = self.pick(&[Type::Id, Type::Maybe]).unwrap();
        let mut columns: Vec<usize> = (0..arity).collect();
        self.generator.rng.shuffle(&mut columns);
        View {
            wrapper: Some(types[arity - 1].constructors()[0].0),
            relation: self.generator.add_input(types),
            columns,
        }
    }

    fn shaped_head(&mut self, view: &View, terms: Vec<Term>) -> Atom {
        let mut head = self.placed(view, terms);
        let declared = self.generator.program.relations[view.relation].clone();
        if let (Kind::Lattice(merge), Some(&ty)) = (declared.kind, declared.columns.last()) {
            let value = self.rising_value(merge, ty);
            head.terms
                .push(value.unwrap_or_else(|| self.expression(ty)));
        }
        head
    }

    /// `arity` columns of the main type, in one of `relations` or in a new input.
    pub fn view(&mut self, relations: &[RelationId], arity: usize) -> View {
        let ty = self.generator.main_type;
        let mut views = Vec::new();
        for &relation in relations {
            let types = self.free_columns(relation);
            let mut columns: Vec<usize> = (0..types.len()).filter(|&at| types[at] == ty).collect();
            if self.chance(40) && !self.generator.keeps_columns {
                self.generator.rng.shuffle(&mut columns);
            }
            if columns.len() == arity || (columns.len() > arity && self.chance(30)) {
                columns.truncate(arity);
                views.push(View {
                    relation,
                    columns,
                    wrapper: None,
                });
            }
        }
        let is_new = self.chance(20);
        let view = self.generator.rng.choice(views).filter(|_| !is_new);
        view.unwrap_or_else(|| View {
            relation: self.generator.add_input(vec![ty; arity]),
            columns: (0..arity).collect(),
            wrapper: None,
        })
    }

    /// An atom for a body, with `_` in the columns outside the view.
    pub fn atom_through(&mut self, view: &View, terms: Vec<Term>) -> Atom {
        let mut atom = self.placed(view, terms);
        atom.terms.extend(self.lattice_value(view.relation));
        atom
    }

    fn placed(&self, view: &View, given: Vec<Term>) -> Atom {
        let mut terms = vec![Term::Wildcard; self.free_columns(view.relation).len()];
        for (&column, term) in view.columns.iter().zip(given) {
            terms[column] = term;
        }
        if let (Some(wrapper), Some(last)) = (view.wrapper, terms.last_mut()) {
            *last = Term::Built(wrapper, vec![last.clone()]);
        }
        Atom {
            relation: view.relation,
            terms,
        }
    }
}

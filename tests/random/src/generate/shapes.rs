//! Groups of rules in the shapes of real analyses, which engines optimise for and chance seldom
//! finds. Their columns are permuted, and random items are added to their bodies.

use std::collections::BTreeMap;

use super::Generator;
use super::rule::RuleWriter;
use crate::program::{Atom, Kind, Literal, Merge, RelationId, Term, Variable};
use crate::types::Type;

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

/// Some columns of a relation, in some order.
#[derive(Clone)]
pub struct View {
    relation: RelationId,
    columns: Vec<usize>,
}

impl Generator {
    pub(super) fn add_shape(&mut self) {
        let mut views = BTreeMap::new();
        let merge = (self.features.lattices && self.chance(25)).then(|| {
            self.pick(&[Merge::Min, Merge::Min, Merge::Max, Merge::Join])
                .unwrap()
        });
        for rule in self.pick(SHAPES).unwrap().split("; ") {
            RuleWriter::new(self).shaped_rule(rule, merge, &mut views);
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
        if self.chance(50) {
            self.rng.shuffle(&mut columns);
        }
        View {
            relation: self.add_derived(types, kind),
            columns,
        }
    }
}

impl RuleWriter<'_> {
    fn shaped_rule(mut self, text: &str, merge: Option<Merge>, views: &mut BTreeMap<char, View>) {
        let settled = self.generator.settled.clone();
        let mut names: BTreeMap<char, Variable> = BTreeMap::new();
        let mut atoms = Vec::new();
        for word in text.split(' ') {
            let mut letters = word.trim_start_matches('!').chars();
            let relation = letters.next().unwrap();
            let ty = self.generator.main_type;
            let variables: Vec<Variable> = letters
                .map(|name| *names.entry(name).or_insert_with(|| self.variable(ty)))
                .collect();
            let view = views.entry(relation).or_insert_with(|| {
                if relation.is_uppercase() {
                    self.generator.add_shaped_relation(variables.len(), merge)
                } else {
                    self.view(&settled, variables.len())
                }
            });
            atoms.push((word.starts_with('!'), view.clone(), variables));
        }
        let (_, head, head_variables) = atoms.remove(0);
        for (is_negated, view, variables) in atoms {
            let atom = self.atom_through(&view, &variables);
            self.body.push(if is_negated {
                Literal::Negative(atom)
            } else {
                Literal::Positive(atom)
            });
        }
        self.bound = names.into_values().collect();
        if self.chance(25) {
            self.extra_item(&settled);
        }
        let head = self.shaped_head(&head, &head_variables);
        self.finish(vec![head]);
    }

    fn shaped_head(&mut self, view: &View, variables: &[Variable]) -> Atom {
        let mut head = self.placed(view, variables);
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
            if self.chance(40) {
                self.generator.rng.shuffle(&mut columns);
            }
            if columns.len() == arity || (columns.len() > arity && self.chance(30)) {
                columns.truncate(arity);
                views.push(View { relation, columns });
            }
        }
        let is_new = self.chance(20);
        let view = self.generator.rng.choice(views).filter(|_| !is_new);
        view.unwrap_or_else(|| View {
            relation: self.generator.add_input(vec![ty; arity]),
            columns: (0..arity).collect(),
        })
    }

    /// An atom for a body, with `_` in the columns outside the view.
    pub fn atom_through(&mut self, view: &View, variables: &[Variable]) -> Atom {
        let mut atom = self.placed(view, variables);
        atom.terms.extend(self.lattice_value(view.relation));
        atom
    }

    fn placed(&self, view: &View, variables: &[Variable]) -> Atom {
        let mut terms = vec![Term::Wildcard; self.free_columns(view.relation).len()];
        for (&column, &variable) in view.columns.iter().zip(variables) {
            terms[column] = Term::Variable(variable);
        }
        Atom {
            relation: view.relation,
            terms,
        }
    }
}

//! The stratified program behind the well-founded and the stable semantics.
//!
//! Rules for relations that depend on no negative cycle stay as they are. Every other relation is
//! *open*, and is split into its certain rows and its possible ones, a component at a time.
//!
//! Where a component negates none of its own relations, each is a plain fixpoint. Otherwise a rule
//! becomes a relation of its *instances*: the bindings under which it might fire. The runtime solves
//! those as a ground program, and fills in the certain and the undefined rows. The stable semantics
//! needs the instances of all open components, and of the constraints too.

use super::bounds::{Bound, Views};
use super::elimination::eliminate_variables;
use super::instances::{Template, instances};
use super::projection::project_negations;
use super::sums::{self, Terms};
use super::{Dependence, add_copy, add_twin};
use crate::program::{Atom, Literal, Program, RelationId, Rule, Semantics, Term, Use, atoms};
use crate::sorted::{SortedMap, SortedSet};

pub struct Grounding {
    pub program: Program,
    /// By the relation that they stand for.
    pub open: SortedMap<RelationId, Open>,
    /// Those that the runtime solves, each after all that it reads.
    pub components: Vec<Component>,
    pub constraints: Vec<Template>,
    pub sums: Vec<Sum>,
}

/// A count or a sum over guesses.
pub struct Sum {
    /// Their first columns are the group, and the next is the weight.
    pub terms: Template,
    pub group_width: usize,
    /// The relation of its comparisons. The objective has none.
    pub within: Option<RelationId>,
}

#[derive(Clone, Copy)]
pub struct Open {
    /// The certain rows that need no solving: all of them, unless the component is solved.
    pub evident: RelationId,
    pub certain: RelationId,
    pub undefined: RelationId,
    /// Certain or undefined.
    possible: RelationId,
}

pub struct Component {
    pub relations: Vec<RelationId>,
    pub rules: Vec<Template>,
}

impl Grounding {
    pub fn new(mut program: Program) -> Grounding {
        let mut terms = sums::lower(&mut program);
        project_negations(&mut program, &mut terms);
        eliminate_variables(&mut program);
        let dependence = Dependence::new(&program);
        let is_stable = program.options.semantics == Semantics::Stable;
        let mut rules = vec![Vec::new(); dependence.strata.members.len()];
        for rule in std::mem::take(&mut program.rules) {
            if dependence.is_open(rule.head.relation) {
                rules[dependence.strata.of(rule.head.relation)].push(rule);
            } else {
                program.rules.push(rule);
            }
        }
        let mut grounding = Grounding {
            program,
            open: SortedMap::new(),
            components: Vec::new(),
            constraints: Vec::new(),
            sums: Vec::new(),
        };
        let mut views = Views::new();
        for (members, rules) in dependence.strata.members.iter().zip(&rules) {
            if rules.is_empty() {
                continue;
            }
            if is_stable || dependence.is_on_negative_cycle(members[0]) {
                grounding.add_solved(members, rules, &mut views);
            } else {
                grounding.add_monotone(members, rules, &mut views);
            }
        }
        for mut constraint in std::mem::take(&mut grounding.program.constraints) {
            if is_stable {
                let (template, rule) = instances(
                    &mut grounding.program,
                    None,
                    &constraint.body,
                    &constraint.source,
                    &views,
                    &[],
                );
                grounding.program.rules.push(rule);
                grounding.constraints.push(template);
            } else {
                Bound::Certain.redirect(&mut constraint.body.literals, &views);
                grounding.program.constraints.push(constraint);
            }
        }
        for terms in terms {
            grounding.add_sum(&terms, &views);
        }
        grounding
    }

    fn add_sum(
        &mut self,
        Terms {
            body,
            source,
            row,
            within,
        }: &Terms,
        views: &Views,
    ) {
        let (terms, mut rule) = instances(&mut self.program, None, body, source, views, row);
        if let Some(within) = within {
            let mut asked = Atom {
                relation: views[&within.relation].1,
                ..within.clone()
            };
            asked.terms.extend([Term::Wildcard, Term::Wildcard]);
            rule.body.literals.insert(0, Literal::positive(asked));
        }
        self.program.rules.push(rule);
        self.sums.push(Sum {
            terms,
            group_width: within.as_ref().map_or(0, |it| it.terms.len()),
            within: within.as_ref().map(|it| it.relation),
        });
    }

    /// The original relation keeps only its input rows.
    fn split(&mut self, relation: RelationId, is_solved: bool) -> Open {
        let mut twin = |role| add_twin(&mut self.program, relation, role);
        let certain = twin("certain");
        let open = Open {
            evident: if is_solved { twin("evident") } else { certain },
            certain,
            undefined: twin("undefined"),
            possible: twin("possible"),
        };
        if self.program[relation].is_input {
            add_copy(&mut self.program, open.evident, relation, None);
        }
        self.open.insert(relation, open);
        open
    }

    fn add_monotone(&mut self, members: &[RelationId], rules: &[Rule], views: &mut Views) {
        for &relation in members {
            let open = self.split(relation, false);
            if self.program[relation].is_input {
                add_copy(&mut self.program, open.possible, relation, None);
            }
            add_copy(
                &mut self.program,
                open.undefined,
                open.possible,
                Some(open.certain),
            );
            views.insert(relation, (open.certain, open.possible));
        }
        for rule in rules {
            for bound in [Bound::Certain, Bound::Possible] {
                self.program.rules.push(bound.of_rule(rule, views));
            }
        }
    }

    fn add_solved(&mut self, members: &[RelationId], rules: &[Rule], views: &mut Views) {
        // Until the component is solved, the evident rows and the candidates bound it.
        let has_evident = may_have_evident_rows(&self.program, members, rules);
        for &relation in members {
            let open = self.split(relation, true);
            let candidates = add_twin(&mut self.program, relation, "candidates");
            if has_evident.contains(&relation) {
                add_copy(&mut self.program, candidates, open.evident, None);
            }
            views.insert(relation, (open.evident, candidates));
        }
        let mut templates = Vec::new();
        for rule in rules {
            if is_evident(rule, members, &has_evident) {
                self.program.rules.push(Bound::Certain.of_rule(rule, views));
            }
            let is_open = |(atom, _): &(&Atom, _)| views.contains_key(&atom.relation);
            if atoms(&rule.body.literals).iter().any(is_open) {
                let has_evident = has_evident.contains(&rule.head.relation);
                templates.push(self.add_instances(rule, has_evident, views));
            }
        }
        for relation in members {
            let open = self.open[relation];
            add_copy(&mut self.program, open.possible, open.certain, None);
            add_copy(&mut self.program, open.possible, open.undefined, None);
            views.insert(*relation, (open.certain, open.possible));
        }
        self.components.push(Component {
            relations: members.to_vec(),
            rules: templates,
        });
    }

    /// Adds the instances whose head is not evident anyway, and makes their heads candidates.
    fn add_instances(&mut self, rule: &Rule, has_evident: bool, views: &Views) -> Template {
        let (evident, candidates) = views[&rule.head.relation];
        let Rule { head, body, source } = rule;
        let (template, mut finding) =
            instances(&mut self.program, Some(head), body, source, views, &[]);
        if has_evident {
            let known = Atom {
                relation: evident,
                ..head.clone()
            };
            finding.body.literals.push(Literal::negative(known));
        }
        let columns = template.head.as_ref().map_or(&[][..], |head| &head.columns);
        let proposing =
            (self.program).projecting(template.instances, columns, candidates, source.clone());
        self.program.rules.extend([finding, proposing]);
        template
    }
}

/// The members that get rows from the input, or from rules that negate no member.
fn may_have_evident_rows(
    program: &Program,
    members: &[RelationId],
    rules: &[Rule],
) -> SortedSet<RelationId> {
    let inputs = members.iter().filter(|&&member| program[member].is_input);
    let mut found: SortedSet<RelationId> = inputs.copied().collect();
    while let Some(rule) = (rules.iter())
        .find(|rule| !found.contains(&rule.head.relation) && is_evident(rule, members, &found))
    {
        found.insert(rule.head.relation);
    }
    found
}

fn is_evident(rule: &Rule, members: &[RelationId], has_evident: &SortedSet<RelationId>) -> bool {
    atoms(&rule.body.literals).iter().all(|(atom, how)| {
        !members.contains(&atom.relation)
            || *how == Use::Positive && has_evident.contains(&atom.relation)
    })
}

//! The stratified program behind the well-founded and the stable semantics.
//!
//! Rules for relations that depend on no negative cycle stay as they are. Every other relation is
//! *open*, and is split into its certain rows and its possible ones, a component at a time.
//!
//! Where a component negates none of its own relations, each is a plain fixpoint. Otherwise a rule
//! becomes a relation of its *instances*: the bindings under which it might fire. The runtime solves
//! those as a ground program, and fills in the certain and the undefined rows. The stable semantics
//! needs the instances of all open components, and of the constraints too.

use quote::format_ident;
use syn::Ident;

use super::projection::project_negations;
use super::{Dependence, add_copy, add_twin, negation};
use crate::program::{
    Atom, Body, Literal, LiteralKind, Program, RelationId, Rule, Semantics, Source, Term, Use,
    VariableId, atoms,
};
use crate::sorted::{SortedMap, SortedSet};

pub struct Grounding {
    pub program: Program,
    /// By the relation that they stand for.
    pub open: SortedMap<RelationId, Open>,
    /// Those that the runtime solves, each after all that it reads.
    pub components: Vec<Component>,
    pub constraints: Vec<Template>,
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

/// How each row of `instances` makes a ground rule, or without a head a ground constraint.
pub struct Template {
    pub instances: RelationId,
    pub head: Option<Pick>,
    pub body: Vec<Pick>,
}

/// An atom of an open relation, whose arguments are `columns` of an instance.
pub struct Pick {
    pub relation: RelationId,
    pub columns: Vec<usize>,
    pub is_positive: bool,
}

/// Which bindings of a body are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    Certain,
    Possible,
}

/// For each open relation, the relations that hold its certain rows and its possible ones.
type Views = SortedMap<RelationId, (RelationId, RelationId)>;

impl Grounding {
    pub fn new(mut program: Program) -> Grounding {
        project_negations(&mut program);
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
                let (template, rule) =
                    grounding.instances(None, &constraint.body, &constraint.source, &views);
                grounding.program.rules.push(rule);
                grounding.constraints.push(template);
            } else {
                redirect(&mut constraint.body.literals, Bound::Certain, &views);
                grounding.program.constraints.push(constraint);
            }
        }
        grounding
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
                self.program.rules.push(bounding(rule, bound, views));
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
                self.program
                    .rules
                    .push(bounding(rule, Bound::Certain, views));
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
        let head_in = |relation| Atom {
            relation,
            ..rule.head.clone()
        };
        let (template, mut finding) =
            self.instances(Some(&rule.head), &rule.body, &rule.source, views);
        (finding.body.literals).extend(has_evident.then(|| negation(head_in(evident))));

        let mut body = Body::default();
        let variables: Vec<VariableId> = finding
            .head
            .terms
            .iter()
            .map(|_| body.add_variable())
            .collect();
        let columns = template.head.iter().flat_map(|head| &head.columns);
        let picked: Vec<VariableId> = columns.map(|&column| variables[column]).collect();
        let instance = Atom::over(template.instances, &variables, rule.head.span);
        body.literals.push(Literal::positive(instance));
        let proposing = Rule {
            head: Atom::over(candidates, &picked, rule.head.span),
            body,
            source: rule.source.clone(),
        };
        self.program.rules.extend([finding, proposing]);
        template
    }

    /// Adds a relation with a column for each variable and constant in the open atoms of a rule.
    /// Returns how to read it, and the rule that fills it.
    fn instances(
        &mut self,
        head: Option<&Atom>,
        body: &Body,
        source: &Source,
        views: &Views,
    ) -> (Template, Rule) {
        let (mut terms, mut columns): (Vec<Term>, _) = (Vec::new(), Vec::new());
        let mut pick = |atom: &Atom, is_positive| {
            let place = |(term, column): (&Term, _)| {
                let is_same =
                    |it: &Term| it.variable().is_some() && it.variable() == term.variable();
                terms.iter().position(is_same).unwrap_or_else(|| {
                    terms.push(term.clone());
                    columns.push(Clone::clone(column));
                    terms.len() - 1
                })
            };
            let arguments = atom.terms.iter().zip(&self.program[atom.relation].columns);
            Pick {
                relation: atom.relation,
                columns: arguments.map(place).collect(),
                is_positive,
            }
        };
        let mut body = with_named_wildcards(body, views);
        let picked_head = head.map(|head| pick(head, true));
        let picked_body = (body.literals.iter())
            .filter_map(|literal| match &literal.kind {
                LiteralKind::Positive(atom) => Some((atom, true)),
                LiteralKind::Negative(atom) => Some((atom, false)),
                _ => None,
            })
            .filter(|(atom, _)| views.contains_key(&atom.relation))
            .map(|(atom, is_positive)| pick(atom, is_positive))
            .collect();
        redirect(&mut body.literals, Bound::Possible, views);

        let name = head.map_or_else(
            || Ident::new("constraint_instances", source.span),
            |head| format_ident!("{}_instances", self.program[head.relation].name),
        );
        let relation = self.program.add_relation(name, columns);
        let span = head.map_or(source.span, |head| head.span);
        let template = Template {
            instances: relation,
            head: picked_head,
            body: picked_body,
        };
        let rule = Rule {
            head: Atom {
                relation,
                terms,
                span,
            },
            body,
            source: source.clone(),
        };
        (template, rule)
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

/// An instance must say which row of an open relation it reads.
fn with_named_wildcards(body: &Body, views: &Views) -> Body {
    let mut named = body.clone();
    for mut literal in std::mem::take(&mut named.literals) {
        if let LiteralKind::Positive(atom) = &mut literal.kind
            && views.contains_key(&atom.relation)
        {
            for term in atom
                .terms
                .iter_mut()
                .filter(|term| matches!(term, Term::Wildcard))
            {
                *term = Term::Variable(named.add_variable(), atom.span);
            }
        }
        named.literals.push(literal);
    }
    named
}

/// The rule that derives the certain rows of its head, or the possible ones.
fn bounding(rule: &Rule, bound: Bound, views: &Views) -> Rule {
    let mut rule = rule.clone();
    bound.redirect(&mut rule.head, views);
    redirect(&mut rule.body.literals, bound, views);
    rule
}

/// A negation is certain where its atom is not possible, and possible where that is not certain.
fn redirect(literals: &mut [Literal], bound: Bound, views: &Views) {
    let opposite = match bound {
        Bound::Certain => Bound::Possible,
        Bound::Possible => Bound::Certain,
    };
    for literal in literals {
        match &mut literal.kind {
            LiteralKind::Positive(atom) => bound.redirect(atom, views),
            LiteralKind::Negative(atom) => opposite.redirect(atom, views),
            LiteralKind::Absent(nested) => redirect(&mut nested.literals, opposite, views),
            _ => {}
        }
    }
}

impl Bound {
    fn redirect(self, atom: &mut Atom, views: &Views) {
        if let Some(&(certain, possible)) = views.get(&atom.relation) {
            atom.relation = if self == Bound::Certain {
                certain
            } else {
                possible
            };
        }
    }
}

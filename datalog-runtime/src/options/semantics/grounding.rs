//! Settles the well-founded model, one component after another.
//!
//! The macro splits each *open* relation, one that depends on a negative cycle, into its certain
//! and its undefined rows. Its loops list the instances of a component's rules, and solving those
//! gives the rows that the next component's loops read.

use super::atoms::{Atoms, for_each_row};
use super::ground::{CAPACITY, GroundProgram, Literal, Pace, Truth, well_founded};
use super::{Evaluate, SumSpec, goal, ids_of, supply};
use crate::Error;
use crate::core::control::Run;
use crate::core::engine::{Database, Goal};
use crate::core::halt::Halt;
use crate::core::storage::{Check, Keys};

pub struct Grounding {
    /// The outputs that are not open.
    pub settled_outputs: &'static [usize],
    pub open: &'static [Open],
    /// Each comes after all that it reads.
    pub components: &'static [Component],
    /// Those of the stable semantics. The loops check all others.
    pub constraints: &'static [Template],
    pub sums: &'static [SumSpec],
}

pub struct Open {
    /// The dictionary of each column.
    pub domains: &'static [usize],
    /// The relation as declared, where a model is read from, if it is an output.
    pub output: Option<usize>,
    /// The certain rows that the loops find without solving. No instance has one for its head.
    pub evident: usize,
    pub certain: usize,
    pub undefined: usize,
}

pub struct Component {
    /// Places in [`Grounding::open`].
    pub members: &'static [usize],
    pub rules: &'static [Template],
}

/// How each row of `instances` makes a ground rule, or without a head a ground constraint.
pub struct Template {
    pub instances: usize,
    pub head: Option<Pick>,
    pub body: &'static [Pick],
}

/// An atom whose arguments are `columns` of an instance.
pub struct Pick {
    /// A place in [`Grounding::open`].
    pub open: usize,
    pub columns: &'static [u8],
    pub is_positive: bool,
}

impl Pick {
    pub(super) fn row<'r>(&self, instance: &[u32], buffer: &'r mut Vec<u32>) -> &'r [u32] {
        buffer.clear();
        buffer.extend(self.columns.iter().map(|&column| instance[column as usize]));
        if buffer.is_empty() { &[0] } else { buffer }
    }
}

/// A database with the certain and the undefined rows of every open output.
pub struct Grounded<'a> {
    pub(super) grounding: &'static Grounding,
    pub(super) database: Database<'a>,
}

/// The ground rules of one component.
pub(super) struct Solved {
    pub atoms: Atoms,
    pub program: GroundProgram,
    /// The rules before this one only keep the rows of lower components undefined.
    pub first_rule: usize,
    pub truth: Vec<Truth>,
}

impl<'a> Grounded<'a> {
    /// Shows `on_solved` each component, once its rows are in the database.
    pub(super) fn new(
        grounding: &'static Grounding,
        mut database: Database<'a>,
        run: &Run,
        evaluate: &Evaluate<'_, 'a>,
        mut on_solved: impl FnMut(&Component, Solved, &Database<'a>) -> Result<(), Halt>,
    ) -> Result<Self, Error> {
        let origin = &database.plan.origin;
        database.keeps_all = true;
        for component in grounding.components {
            let own = component
                .members
                .iter()
                .map(|&open| grounding.open[open].evident);
            let lower = lower_relations(component).map(|open| grounding.open[open].undefined);
            let instances = component.rules.iter().map(|rule| rule.instances);
            let wanted: Vec<usize> = own.chain(lower).chain(instances).collect();
            evaluate(&mut database, &goal(&wanted))?;
            run.within(origin, || {
                let solved = solve(grounding, component, &mut database, &|| run.check(origin))?;
                solved.publish(grounding, component, &mut database);
                on_solved(component, solved, &database)
            })?;
        }
        database.keeps_all = false;

        let outputs = grounding.open.iter().filter(|open| open.output.is_some());
        let mut wanted: Vec<usize> = outputs
            .flat_map(|open| [open.certain, open.undefined])
            .collect();
        wanted.extend(grounding.settled_outputs);
        wanted.extend(grounding.constraints.iter().map(|it| it.instances));
        wanted.extend(grounding.sums.iter().map(|it| it.terms.instances));
        let everything = Goal {
            relations: &wanted,
            checks_constraints: true,
        };
        evaluate(&mut database, &everything)?;
        Ok(Grounded {
            grounding,
            database,
        })
    }

    /// The database in which each open output has the rows of `part`.
    #[inline]
    pub(super) fn showing(&self, part: fn(&Open) -> usize) -> Database<'a> {
        let mut database = self.database.clone();
        for open in self.grounding.open {
            if let Some(output) = open.output {
                database.supply(output, self.database.get(part(open)));
            }
        }
        database
    }
}

/// With repeats.
fn lower_relations(component: &Component) -> impl Iterator<Item = usize> {
    let read = component.rules.iter().flat_map(|rule| rule.body);
    read.map(|pick| pick.open)
        .filter(|open| !component.members.contains(open))
}

#[inline]
fn solve(
    grounding: &Grounding,
    component: &Component,
    database: &mut Database<'_>,
    check: &Check<'_>,
) -> Result<Solved, Halt> {
    let (mut atoms, mut program) = (Atoms::default(), GroundProgram::default());
    for open in lower_relations(component) {
        if !atoms.has(open) {
            atoms.add_all(open, &database.get(grounding.open[open].undefined), check)?;
        }
    }
    let first_rule = atoms.count();
    for atom in 0..first_rule {
        program.add_rule(atom, [Literal::new(atom, false)]);
    }
    for &open in component.members {
        let mut heads = Keys::new(database.plan.widths[grounding.open[open].certain].into());
        let mut row = Vec::new();
        for rule in component.rules {
            if let Some(head) = rule.head.as_ref().filter(|head| head.open == open) {
                let add = |instance: &[u32]| _ = heads.insert(head.row(instance, &mut row));
                for_each_row(&database.get(rule.instances), check, add)?;
                heads.check_room()?;
            }
        }
        atoms.add(open, heads)?;
    }
    program.atom_count = atoms.count();
    for rule in component.rules {
        let instances = database.get(rule.instances);
        if program.rule_count() + instances.len > CAPACITY {
            return Err(Halt::OutOfIds);
        }
        atoms.instantiate(rule, &instances, check, |_, head, body| {
            program.add_rule(head.expect("every head is numbered"), body.iter().copied());
        })?;
        // Frees them.
        supply(database, rule.instances, &[]);
    }
    let truth = well_founded(&program, &mut Pace::new(check))?;
    Ok(Solved {
        atoms,
        program,
        first_rule,
        truth,
    })
}

impl Solved {
    #[inline]
    fn publish(&self, grounding: &Grounding, component: &Component, database: &mut Database<'_>) {
        for &member in component.members {
            let (open, block) = (&grounding.open[member], self.atoms.of(member));
            let evident = database.get(open.evident);
            let (mut certain, mut undefined) = (Vec::new(), Vec::new());
            for atom in block.atoms() {
                match self.truth[atom] {
                    Truth::True => block.append_row(atom, &mut certain),
                    Truth::Undefined => block.append_row(atom, &mut undefined),
                    Truth::False => {}
                }
            }
            if certain.is_empty() {
                database.supply(open.certain, evident);
            } else {
                certain.extend(ids_of(&evident));
                supply(database, open.certain, &certain);
            }
            supply(database, open.undefined, &undefined);
        }
    }
}

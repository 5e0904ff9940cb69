//! The stable models of a program.
//!
//! They all agree with the well-founded model, so only the rules that it leaves undefined are searched.

use super::atoms::Atoms;
use super::ground::{CAPACITY, GroundProgram, Literal, Pace, Truth};
use super::grounding::Solved;
use super::sat::{Enumeration, Reasoning, consequences, optimum};
use super::{Evaluate, Grounded, Grounding, Open, ids_of, supply};
use crate::core::control::Run;
use crate::core::engine::Database;
use crate::core::halt::Halt;
use crate::core::storage::{Keys, Stored};
use crate::{Error, Options};

/// What the well-founded model leaves to decide.
pub struct Residual<'a> {
    grounding: &'static Grounding,
    /// Its outputs hold their certain rows.
    database: Database<'a>,
    /// The undefined rows.
    atoms: Atoms,
    program: GroundProgram,
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a> Residual<'a> {
    pub fn new(
        grounding: &'static Grounding,
        database: Database<'a>,
        run: &Run,
        evaluate: &Evaluate<'_, 'a>,
        rank: &dyn Fn(usize, u32) -> u64,
        number: &dyn Fn(u32) -> i128,
    ) -> Result<Self, Error> {
        let origin = &database.plan.origin;
        let check = &|| run.check(origin);
        let (mut atoms, mut program) = (Atoms::default(), GroundProgram::default());
        let grounded = Grounded::new(
            grounding,
            database,
            run,
            evaluate,
            |component, solved, database| {
                for &open in component.members {
                    let Open {
                        undefined, domains, ..
                    } = grounding.open[open];
                    atoms.add(open, in_order(&database.get(undefined), domains, rank))?;
                }
                keep_undefined_rules(grounding, &solved, &atoms, &mut program)
            },
        )?;
        program.atom_count = atoms.count();
        let mut database = grounded.showing(|open| open.certain);
        for constraint in grounding.constraints {
            let instances = database.get(constraint.instances);
            let add =
                |_: &[u32], _, body: &[Literal]| program.constraints.push(body.iter().copied());
            run.within(origin, || {
                atoms.instantiate(constraint, &instances, check, add)
            })?;
            supply(&mut database, constraint.instances, &[]);
        }
        // The search follows the order of atoms and rules, which must not depend on ids or threads.
        program.sort();
        for spec in grounding.sums {
            let instances = database.get(spec.terms.instances);
            let mut sums = run.within(origin, || spec.sums(&instances, &atoms, number, check))?;
            if spec.within.is_none() {
                program.objective = sums.pop().unwrap_or_default();
            }
            program.sums.append(&mut sums);
            supply(&mut database, spec.terms.instances, &[]);
        }
        Ok(Residual {
            grounding,
            database,
            atoms,
            program,
        })
    }

    /// The database with the rows of all stable models, or of any.
    pub fn conclude(&self, reasoning: Reasoning, run: &Run) -> Result<Option<Database<'a>>, Error> {
        let origin = &self.database.plan.origin;
        let visible: Vec<usize> = self.visible_atoms().collect();
        let check = &|| run.check(origin);
        let found = run.within(origin, || {
            consequences(&self.program, &visible, reasoning, &mut Pace::new(check))
        })?;
        Ok(found.map(|atoms| self.with(|atom| atoms.binary_search(&atom).is_ok())))
    }

    /// The database with the rows of a stable model of least cost, and that cost.
    pub fn optimal(&self, run: &Run) -> Result<Option<(Database<'a>, i64)>, Error> {
        let origin = &self.database.plan.origin;
        run.within(origin, || {
            let Some((holds, cost)) =
                optimum(&self.program, &mut Pace::new(&|| run.check(origin)))?
            else {
                return Ok(None);
            };
            let cost = i64::try_from(cost).map_err(|_| Halt::Overflow)?;
            Ok(Some((self.with(|atom| holds[atom]), cost)))
        })
    }

    /// Those of outputs, in ascending order.
    fn visible_atoms(&self) -> impl Iterator<Item = usize> {
        let members = self.grounding.components.iter().flat_map(|it| it.members);
        let outputs = members.filter(|&&open| self.grounding.open[open].output.is_some());
        outputs.flat_map(|&open| self.atoms.of(open).atoms())
    }

    /// The database whose outputs also have the undefined rows that `holds` accepts.
    fn with(&self, holds: impl Fn(usize) -> bool) -> Database<'a> {
        let mut database = self.database.clone();
        for (open, block) in self.atoms.blocks() {
            if let Some(output) = self.grounding.open[open].output
                && block.atoms().any(&holds)
            {
                let mut ids = ids_of(&database.get(output));
                for atom in block.atoms().filter(|&atom| holds(atom)) {
                    block.append_row(atom, &mut ids);
                }
                supply(&mut database, output, &ids);
            }
        }
        database
    }
}

/// Numbers the rows by the ranks of their values.
fn in_order(stored: &Stored<'_>, domains: &[usize], rank: &dyn Fn(usize, u32) -> u64) -> Keys {
    let (ids, width) = (ids_of(stored), stored.rows.width());
    let mut rows: Vec<&[u32]> = ids.chunks(width).collect();
    rows.sort_by_cached_key(|row| -> Vec<u64> {
        domains
            .iter()
            .zip(*row)
            .map(|(&domain, &id)| rank(domain, id))
            .collect()
    });
    let mut keys = Keys::new(width);
    for row in rows {
        keys.insert(row);
    }
    keys
}

/// Adds to `program`, which is over `atoms`, each rule of `solved` that can still decide something.
fn keep_undefined_rules(
    grounding: &Grounding,
    solved: &Solved,
    atoms: &Atoms,
    program: &mut GroundProgram,
) -> Result<(), Halt> {
    if program.rule_count() + solved.program.rule_count() > CAPACITY {
        return Err(Halt::OutOfIds);
    }
    let mut renumbered = vec![None; solved.atoms.count()];
    let mut row = Vec::new();
    // The rules of a comparison with a sum have only served to keep it undefined.
    let mut is_comparison = vec![false; solved.atoms.count()];
    for (open, block) in solved.atoms.blocks() {
        is_comparison[block.atoms()].fill(grounding.sums.iter().any(|it| it.within == Some(open)));
        let undefined = atoms.of(open);
        for atom in block.atoms() {
            row.clear();
            block.append_row(atom, &mut row);
            renumbered[atom] = undefined.find(&row);
        }
    }
    let is_false = |it: &Literal| solved.truth[it.atom()].signed(it.is_positive()) == Truth::False;
    let undefined = |it: &Literal| Some(Literal::new(renumbered[it.atom()]?, it.is_positive()));
    for rule in solved.first_rule..solved.program.rule_count() {
        let body = solved.program.body(rule);
        if let Some(head) = renumbered[solved.program.head(rule)]
            && !is_comparison[solved.program.head(rule)]
            && !body.iter().any(is_false)
        {
            program.add_rule(head, body.iter().filter_map(undefined));
        }
    }
    Ok(())
}

/// A search that is under way.
struct Walk<'a, Domains> {
    run: Run,
    domains: Domains,
    residual: Residual<'a>,
    enumeration: Enumeration,
}

impl<'a, Domains> Walk<'a, Domains> {
    fn new(run: Run, (domains, mut residual): (Domains, Residual<'a>)) -> Result<Self, Error> {
        let origin = &residual.database.plan.origin;
        let program = std::mem::take(&mut residual.program);
        let visible: Vec<usize> = residual.visible_atoms().collect();
        let check = &|| run.check(origin);
        let enumeration = run.within(origin, || {
            Enumeration::new(&program, &visible, &mut Pace::new(check))
        })?;
        Ok(Walk {
            run,
            domains,
            residual,
            enumeration,
        })
    }

    fn advance(&mut self) -> Result<Option<Database<'a>>, Error> {
        let origin = &self.residual.database.plan.origin;
        let check = &|| self.run.check(origin);
        let has_model = self.run.within(origin, || {
            check()?;
            self.enumeration.advance(&mut Pace::new(check))
        })?;
        Ok(has_model.then(|| self.residual.with(|atom| self.enumeration.holds(atom))))
    }
}

/// Does nothing until the first model is asked for, and ends after an error.
pub fn models<'a, Domains, Model, Ground, Read>(
    options: &Options,
    ground: Ground,
    read: Read,
) -> impl std::iter::FusedIterator<Item = Result<Model, Error>> + use<'a, Domains, Model, Ground, Read>
where
    Ground: Fn(&Run) -> Result<(Domains, Residual<'a>), Error>,
    Read: Fn(&Domains, &Database<'a>, &Run) -> Result<Model, Error>,
{
    let (mut unstarted, mut paused) = (Some(options.clone()), None);
    let mut next = move || {
        if let Some(options) = unstarted.take() {
            let run = Run::new(&options);
            let grounded = ground(&run)?;
            paused = Some(Walk::new(run, grounded)?);
        }
        let Some(mut walk) = paused.take() else {
            return Ok(None);
        };
        let Some(database) = walk.advance()? else {
            return Ok(None);
        };
        let model = read(&walk.domains, &database, &walk.run)?;
        paused = Some(walk);
        Ok(Some(model))
    };
    std::iter::from_fn(move || next().transpose()).fuse()
}

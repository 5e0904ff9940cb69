//! Looks atoms up through a key index, where only a pattern, computed value or order links them with the rest.
//!
//! Rust code must wait for every item written before it. So the code of an inner key is indexed together with
//! all those items, and that of an outer key runs after a search has found one binding of them.

use super::links::{Link, link};
use super::{Nest, Planner};
use crate::plan::access::place;
use crate::plan::{Key, Seek, Side, Step};
use crate::program::{Atom, Literal, LiteralKind, VariableId, atoms};

/// What one index takes from a body, by position.
struct Part {
    /// The literals that give its rows.
    positions: Vec<usize>,
    /// Those among them that its rows stand for.
    atoms: Vec<usize>,
    variables: Vec<VariableId>,
    group: Vec<VariableId>,
    growing: Option<usize>,
}

fn before(nest: &Nest<'_>, position: usize) -> Vec<usize> {
    nest.waiting
        .iter()
        .copied()
        .take_while(|&it| it != position)
        .collect()
}

/// The literals that it takes to compute `inner`, which stands in the one at `link`.
fn producers(nest: &Nest<'_>, link: usize, inner: &Side) -> Option<Vec<usize>> {
    let (mut positions, mut wanted) = (Vec::new(), inner.variables());
    while let Some(variable) = wanted.pop() {
        let binders = (nest.waiting.iter().copied())
            .filter(|&it| it != link && nest.literal(it).binds().contains(&variable));
        let binder = binders.min_by_key(|&it| nest.literal(it).as_positive().is_none())?;
        if !positions.contains(&binder) {
            positions.push(binder);
            wanted.extend(
                nest.literal(binder)
                    .needs()
                    .into_iter()
                    .filter(|&it| !nest.is_bound(it)),
            );
        }
    }
    let runs_code = |it: &&usize| {
        positions.contains(it) && nest.literal(**it).runs_code() || **it == link && inner.is_code()
    };
    let last_code = nest.waiting.iter().rfind(runs_code).copied();
    positions.extend(last_code.map_or(Vec::new(), |last| before(nest, last)));
    // Code that waits for the link cannot give the rows that the link looks up.
    if positions.contains(&link) {
        return None;
    }
    Some(
        (nest.waiting.iter().copied())
            .filter(|it| positions.contains(it))
            .collect(),
    )
}

impl Planner<'_> {
    /// In place of a loop over the atom at `next`. Says whether it found a key.
    pub(super) fn seek(&mut self, nest: &mut Nest<'_>, next: usize) -> bool {
        let is_product = nest.literal(next).mentions().all(|it| !nest.is_bound(it));
        if !is_product && !self.seeks_in_groups || nest.unsettled().next().is_some() {
            return false;
        }
        let usable = |&position: &usize| {
            let link = link(nest, nest.literal(position))?;
            let part = self.part(nest, position, &link)?;
            let is_in_turn = !self.keeps_order || part.atoms == [next];
            (is_in_turn && (part.group.is_empty() || self.seeks_in_groups))
                .then_some((position, link, part))
        };
        let found = nest.waiting.iter().filter_map(usable);
        let Some((position, link, part)) =
            found.min_by_key(|(_, link, _)| matches!(link.key, Key::Ordered(_)))
        else {
            return false;
        };
        self.place_seek(nest, position, link.key, part);
        true
    }

    fn part(&self, nest: &Nest<'_>, position: usize, Link { key, inner }: &Link) -> Option<Part> {
        let positions = producers(nest, position, inner)?;
        let mut reached = inner.variables();
        for _ in &positions {
            for own in positions.iter().map(|&it| nest.unbound(it)) {
                if own.iter().any(|it| reached.contains(it)) {
                    for variable in own {
                        place(&mut reached, variable);
                    }
                }
            }
        }
        let is_atom = |it: &usize| nest.literal(*it).as_positive().is_some();
        let is_reached = |it: &usize| nest.unbound(*it).iter().any(|own| reached.contains(own));
        let own_atoms: Vec<usize> = positions
            .iter()
            .copied()
            .filter(is_atom)
            .filter(is_reached)
            .collect();
        let mut variables = reached.clone();
        variables.retain(|variable| {
            own_atoms
                .iter()
                .any(|&it| nest.unbound(it).contains(variable))
        });
        if variables.is_empty() || matches!(key, Key::Ordered(_)) && variables[0] != reached[0] {
            return None;
        }

        let mut planned_twice = positions.clone();
        planned_twice.extend(
            before(nest, position)
                .into_iter()
                .filter(|_| needs_guard(key)),
        );
        // A variable must be an id each time, or a value each time.
        let is_two_faced = |variable: VariableId| {
            let binds =
                |it: &&usize| !is_atom(it) && nest.literal(**it).binds().contains(&variable);
            (nest.waiting.iter().filter(binds))
                .any(|it| planned_twice.contains(it) || !variables.contains(&variable))
        };
        let in_atoms = planned_twice
            .iter()
            .filter(|it| is_atom(it))
            .flat_map(|&it| nest.unbound(it));
        let mut in_any = planned_twice.iter().flat_map(|&it| nest.unbound(it));
        if in_atoms.into_iter().any(is_two_faced)
            || in_any.any(|it| nest.is_held(it))
            || !nest.can_run(&positions)
        {
            return None;
        }

        let mut group = Vec::new();
        for variable in positions
            .iter()
            .flat_map(|&it| nest.literal(it).mentions())
            .filter(|&it| nest.is_bound(it))
        {
            let binding = self.scope.bindings[variable.0];
            binding.domain.filter(|_| !binding.is_value)?;
            place(&mut group, variable);
        }
        let is_table = |(atom, _): &(&Atom, _)| self.access.table_of(atom.relation).is_some();
        let reads_table = |it: &usize| {
            atoms(std::slice::from_ref(nest.literal(*it)))
                .iter()
                .any(is_table)
        };
        let growing = match positions
            .iter()
            .copied()
            .filter(reads_table)
            .collect::<Vec<_>>()[..]
        {
            [] => None,
            [only]
                if group.is_empty()
                    && own_atoms.contains(&only)
                    && self.can_log(nest.literal(only)) =>
            {
                Some(only)
            }
            _ => return None,
        };
        Some(Part {
            positions,
            atoms: own_atoms,
            variables,
            group,
            growing,
        })
    }

    fn can_log(&self, literal: &Literal) -> bool {
        let catalog = self.catalog;
        literal.as_positive().is_some_and(|Atom { relation, .. }| {
            !catalog.is_lattice(*relation)
                && !catalog.is_numbering(*relation)
                && !catalog.helpers.contains_key(relation)
        })
    }

    /// Whether a query handle should keep the index. Groups that only filter it would each keep a copy.
    fn outlives_call(&self, nest: &Nest<'_>, part: &Part) -> bool {
        let is_per_call = |relation| self.catalog.per_call.contains(&relation);
        let is_constant = |literal: &Literal| {
            let read = atoms(std::slice::from_ref(literal));
            !read.iter().any(|(atom, _)| is_per_call(atom.relation))
                && (literal.as_positive().is_some()
                    || !literal.mentions().any(|it| part.group.contains(&it)))
        };
        self.access.tables.iter().any(|it| is_per_call(it.relation))
            && part
                .positions
                .iter()
                .all(|&it| is_constant(nest.literal(it)))
    }

    fn place_seek(&mut self, nest: &mut Nest<'_>, position: usize, mut key: Key, part: Part) {
        let (earlier, products) = (before(nest, position), self.scope.products);
        if needs_guard(&key) {
            let visits = self.scope.visits.len();
            let search = nest.copy_of(&earlier, Vec::new());
            self.search(nest, search, false);
            self.scope.visits.truncate(visits);
        }
        if let Key::Ordered(limits) = &mut key {
            // A row within the limits so far is the binding that the code of the next one waits for.
            let mut is_witnessed = earlier.iter().all(|it| part.positions.contains(it));
            for &later in &nest.waiting[earlier.len() + 1..] {
                match link(nest, nest.literal(later)) {
                    Some(Link {
                        key: Key::Ordered(more),
                        inner,
                    }) if inner.variables() == part.variables[..1]
                        && (is_witnessed || !more[0].outer.is_code()) =>
                    {
                        limits.extend(more);
                    }
                    _ => is_witnessed = false,
                }
            }
        }

        let is_kept = self.outlives_call(nest, &part);
        let mut rows = nest.copy_of(&part.positions, part.variables.clone());
        let log = part.growing.and_then(|position| {
            let atom = &rows.take_atom(position)?;
            let table = self.access.log(self.access.table_of(atom.relation)?);
            place(&mut self.scope.tables, table);
            self.visit(atom, false, Vec::new());
            let columns: Vec<usize> = (0..atom.terms.len()).collect();
            rows.open_with(|rows| Step::Logged {
                table,
                key: self.bind_columns(rows, atom, &columns),
            });
            Some(table)
        });
        rows.goal
            .wanted
            .iter_mut()
            .for_each(|wanted| wanted.extend(key.inner_variables()));
        self.complete(&mut rows);
        // To read an atom whole, once, is no product.
        self.scope.products = products;

        let number = self.access.key_indexes.len();
        self.access.key_indexes.push(is_kept);
        self.scope.seeks.push(number);
        let is_ordered = matches!(key, Key::Ordered(_));
        let extreme = nest
            .goal
            .extreme
            .filter(|&(variable, _)| is_ordered && variable == part.variables[0]);
        nest.open(Step::Seek(Box::new(Seek {
            number,
            group: part.group,
            steps: rows.into_steps(),
            log,
            variables: part.variables.clone(),
            key,
            extreme: extreme.map(|(_, direction)| direction),
        })));
        part.atoms.into_iter().for_each(|atom| nest.take(atom));
        for variable in part.variables {
            nest.bind(variable);
        }
    }

    /// In place of a loop over all that any branch of a disjunction in an aggregate could give.
    /// Only the atoms of each branch are read, and the disjunction is still tested.
    pub(super) fn unite_branches(&mut self, nest: &mut Nest<'_>, next: usize) -> bool {
        if !nest
            .waiting
            .iter()
            .any(|&it| matches!(nest.literal(it).kind, LiteralKind::Absent(_)))
        {
            return false;
        }
        let variables = nest.unbound(next);
        let branches_of = |&position: &usize| {
            let LiteralKind::Absent(failures) = &nest.literal(position).kind else {
                return None;
            };
            let branch = |failure: &'_ Literal| matches!(&failure.kind, LiteralKind::Absent(branch) if can_supply(&branch.literals, &variables));
            let is_ready = failures
                .group
                .iter()
                .all(|&it| nest.is_bound(it) || variables.contains(&it));
            (is_ready && !failures.literals.is_empty() && failures.literals.iter().all(branch))
                .then_some(&failures.literals)
        };
        let is_product = nest
            .literal(next)
            .mentions()
            .all(|it| !nest.is_bound(it) && !nest.is_held(it));
        let Some(failures) = nest
            .waiting
            .iter()
            .find_map(branches_of)
            .filter(|_| is_product)
        else {
            return false;
        };
        let mut branches = Vec::new();
        self.depth += 1;
        for branch in failures.iter().filter_map(Literal::nested) {
            let mut own = nest.around(&branch.literals, variables.clone());
            own.waiting
                .retain(|&it| branch.literals[it].as_positive().is_some());
            self.complete(&mut own);
            branches.push(own.into_steps());
        }
        self.depth -= 1;
        nest.open(Step::Union {
            variables: variables.clone(),
            branches,
        });
        for variable in variables {
            nest.bind(variable);
        }
        true
    }
}

/// Whether its atoms bind all of `variables`, and nothing that its code binds too.
fn can_supply(branch: &[Literal], variables: &[VariableId]) -> bool {
    let (atoms, others): (Vec<&Literal>, Vec<&Literal>) =
        branch.iter().partition(|it| it.as_positive().is_some());
    let bound: Vec<VariableId> = atoms.into_iter().flat_map(Literal::binds).collect();
    variables.iter().all(|it| bound.contains(it))
        && others
            .into_iter()
            .flat_map(Literal::binds)
            .all(|it| !bound.contains(&it))
}

fn needs_guard(key: &Key) -> bool {
    match key {
        Key::Equal { outer, .. } => outer.is_code(),
        Key::Pattern { .. } => false,
        Key::Ordered(limits) => limits[0].outer.is_code(),
    }
}

impl Key {
    fn inner_variables(&self) -> Vec<VariableId> {
        match self {
            Key::Equal { inner, .. } | Key::Pattern { inner, .. } => inner.variables(),
            Key::Ordered(_) => Vec::new(),
        }
    }
}

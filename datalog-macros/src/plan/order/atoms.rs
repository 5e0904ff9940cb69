//! How an atom is read, given which of its columns are known.

use super::nest::stored_form;
use super::{Nest, Planner};
use crate::plan::access::place;
use crate::plan::{Constant, Index, Layout, Operand, SetId, Step, Store, Visit};
use crate::program::{Atom, Term, VariableId};

fn columns_where(atom: &Atom, is_wanted: impl Fn(&Term) -> bool) -> Vec<usize> {
    // A plain loop, because users build this crate without optimisation.
    let mut columns = Vec::new();
    for (column, term) in atom.terms.iter().enumerate() {
        if is_wanted(term) {
            columns.push(column);
        }
    }
    columns
}

fn is_wildcard(term: &Term) -> bool {
    matches!(term, Term::Wildcard)
}

impl Planner<'_> {
    fn is_growing_lattice(&self, atom: &Atom) -> bool {
        self.catalog.is_lattice(atom.relation) && self.access.table_of(atom.relation).is_some()
    }

    /// Its terms, less the value of a lattice that is still growing, which follows from its key.
    pub(super) fn joined_terms<'t>(&self, atom: &'t Atom) -> &'t [Term] {
        &atom.terms[..atom.terms.len() - usize::from(self.is_growing_lattice(atom))]
    }

    /// The set column that its relation already has. Inputs and finished lattices have none.
    fn own_column(&self, atom: &Atom) -> Option<usize> {
        self.layouts[atom.relation.0].filter(|_| !self.catalog.is_lattice(atom.relation))
    }

    /// Whether reading sets of `column` costs no copy that another way would save.
    pub(super) fn has_sets_of(&self, atom: &Atom, column: usize) -> bool {
        self.own_column(atom).is_none_or(|own| own == column)
    }

    /// Its only unbound variable and that one's column, where one lookup gives the set of them.
    pub(super) fn lone_column(&self, nest: &Nest<'_>, atom: &Atom) -> Option<(VariableId, usize)> {
        let (mut lone, mut has_wildcard) = (None, false);
        for (column, term) in atom.terms.iter().enumerate() {
            match *term {
                Term::Variable(variable, _)
                    if !nest.is_bound(variable) && lone.replace((variable, column)).is_some() =>
                {
                    return None;
                }
                Term::Wildcard => has_wildcard = true,
                _ => {}
            }
        }
        lone.filter(|_| {
            !(self.is_growing_lattice(atom)
                || has_wildcard && self.access.table_of(atom.relation).is_some())
        })
    }

    pub(super) fn own_lone_column(
        &self,
        nest: &Nest<'_>,
        atom: &Atom,
    ) -> Option<(VariableId, usize)> {
        self.lone_column(nest, atom)
            .filter(|&(_, column)| self.has_sets_of(atom, column))
    }

    /// The column in which one lookup gives a set that `variable` must lie in, without a second copy of a table.
    /// Of a finished relation with other unbound columns, that is a projection.
    pub(super) fn set_column(
        &self,
        nest: &Nest<'_>,
        atom: &Atom,
        variable: VariableId,
    ) -> Option<usize> {
        let [column] = columns_where(atom, |term| term.variable() == Some(variable))[..] else {
            return None;
        };
        if self.lone_column(nest, atom).is_some() {
            return self.has_sets_of(atom, column).then_some(column);
        }
        let has_key = atom.variables().any(|own| nest.is_bound(own));
        (has_key && self.access.table_of(atom.relation).is_none()).then_some(column)
    }

    /// Its relation's set column, where the unbound carrier stands in it and nowhere else.
    pub(super) fn carried_column(&self, nest: &Nest<'_>, atom: &Atom) -> Option<usize> {
        let carrier = nest
            .goal
            .carrier
            .filter(|&carrier| !nest.is_bound(carrier))?;
        self.own_column(atom)
            .filter(|&own| columns_where(atom, |term| term.variable() == Some(carrier)) == [own])
    }

    pub fn visit(&mut self, atom: &Atom, is_negated: bool, key: Vec<usize>) {
        let relation = &self.catalog.program[atom.relation];
        self.scope.loads_input |= relation.is_input && !relation.is_declared;
        self.scope.visits.push(Visit {
            atom: atom.clone(),
            is_negated,
            is_test: false,
            key,
        });
    }

    pub fn index(&mut self, atom: &Atom, layout: Layout, is_required: bool) -> usize {
        if is_required && self.depth == 0 {
            place(&mut self.scope.needs, atom.relation);
        }
        self.scope.rearranged += usize::from(self.own_column(atom).is_some_and(|own| {
            layout.values != [own] && layout.columns().any(|column| column == own)
        }));
        let index = place(
            &mut self.access.indexes,
            Index {
                relation: atom.relation,
                layout,
            },
        );
        place(&mut self.scope.indexes, index);
        index
    }

    fn table(&mut self, table: usize, last: usize) -> usize {
        let arranged = self.access.arranged(table, last);
        self.scope.rearranged += usize::from(arranged != table);
        place(&mut self.scope.tables, arranged);
        arranged
    }

    pub(super) fn add_set(&mut self) -> SetId {
        self.scope.sets += 1;
        SetId(self.scope.sets - 1)
    }

    /// A known term. With `is_stored`, a row will hold it.
    pub fn stored(&mut self, atom: &Atom, column: usize, is_stored: bool) -> Operand {
        match &atom.terms[column] {
            Term::Variable(variable, span) => Operand::Variable(*variable, *span),
            Term::Constant(expr) => {
                self.scope.constants.push(Constant {
                    expr: expr.clone(),
                    domain: self.catalog.domains.of(atom.relation, column),
                    // A growing relation may come to hold it, after its id has been looked up.
                    is_stored: is_stored || self.access.table_of(atom.relation).is_some(),
                });
                Operand::Constant(self.scope.constants.len() - 1)
            }
            Term::Wildcard => Operand::Zero,
        }
    }

    fn operands(&mut self, atom: &Atom, columns: &[usize]) -> Vec<Operand> {
        columns
            .iter()
            .map(|&column| self.stored(atom, column, false))
            .collect()
    }

    /// The layout in which a finished relation drives a join.
    pub fn scan_layout(&self, nest: &Nest<'_>, atom: &Atom) -> Layout {
        let used = columns_where(atom, |term| !is_wildcard(term));
        let rank = |&column: &usize| {
            let variable = atom.terms[column].variable();
            let is_carrier = variable.is_some() && variable == nest.goal.carrier;
            (
                self.own_column(atom) == Some(column),
                is_carrier,
                variable.is_some_and(|variable| !nest.goal.key.contains(&variable)),
                variable.is_some(),
            )
        };
        let last = used.iter().copied().max_by_key(rank).unwrap_or(0);
        Layout::sets(used, last)
    }

    /// Gives a variable to receive the id in each of `columns`, and compares those that are known.
    pub fn bind_columns(
        &mut self,
        nest: &mut Nest<'_>,
        atom: &Atom,
        columns: &[usize],
    ) -> Vec<Option<VariableId>> {
        let mut targets = Vec::new();
        for &column in columns {
            let term = &atom.terms[column];
            targets.push(if nest.is_known(term) {
                let (variable, other) = (self.add_variable(None), self.stored(atom, column, false));
                nest.push(Step::SameId { variable, other });
                Some(variable)
            } else {
                term.variable().inspect(|&variable| nest.bind(variable))
            });
        }
        targets
    }

    /// Relates a set that is not empty to the term in `column`.
    pub fn hold(&mut self, nest: &mut Nest<'_>, set: SetId, atom: &Atom, column: usize) {
        match &atom.terms[column] {
            Term::Wildcard => {}
            Term::Variable(variable, _) if !nest.is_bound(*variable) => {
                nest.held.push((set, *variable));
            }
            _ => {
                let member = Some(self.stored(atom, column, false));
                nest.push(Step::Test {
                    set,
                    member,
                    holds: true,
                });
            }
        }
    }

    /// The same for a group of `table`, whose key is bound.
    pub fn hold_group(&mut self, nest: &mut Nest<'_>, set: SetId, atom: &Atom, table: usize) {
        if self.is_growing_lattice(atom) {
            self.read_lattice(nest, atom, table);
        } else {
            self.hold(nest, set, atom, self.access.tables[table].layout.values[0]);
        }
    }

    fn read_lattice(&mut self, nest: &mut Nest<'_>, atom: &Atom, table: usize) {
        let last = atom.terms.len() - 1;
        let key = self.operands(atom, &(0..last).collect::<Vec<_>>());
        let named = atom.terms[last].variable();
        let domain = self.catalog.domains.of(atom.relation, last);
        let variable = named
            .filter(|&named| !nest.is_bound(named))
            .unwrap_or_else(|| self.add_variable(Some(domain)));
        nest.push(Step::LatticeValue {
            table,
            key,
            variable,
        });
        self.bind_value(nest, variable);
        if let Some(right) = named.filter(|&named| named != variable) {
            nest.push(Step::Equality {
                left: variable,
                right,
                is_equal: true,
                span: atom.span,
            });
        }
    }

    /// `atom`, with variables for the `_` in the key of a growing lattice, whose value needs the whole key.
    pub fn with_whole_key(&mut self, mut atom: Atom) -> Atom {
        if self.is_growing_lattice(&atom) {
            for column in columns_where(&atom, is_wildcard)
                .into_iter()
                .filter(|column| column + 1 < self.catalog.program[atom.relation].columns.len())
                .collect::<Vec<_>>()
            {
                atom.terms[column] = Term::Variable(self.add_variable(None), atom.span);
            }
        }
        atom
    }

    /// Fetches the set of the column `last` under all the other known columns.
    pub(super) fn look_up(
        &mut self,
        nest: &mut Nest<'_>,
        atom: &Atom,
        last: usize,
        is_negated: bool,
        is_required: bool,
    ) -> SetId {
        let layout = Layout::sets(columns_where(atom, |term| nest.is_known(term)), last);
        let key = self.operands(atom, &layout.key);
        self.visit(atom, is_negated, layout.key.clone());
        let store = match self.access.table_of(atom.relation) {
            Some(table) => Store::Table(self.table(table, last)),
            None => Store::Index(self.index(atom, layout, !is_negated)),
        };
        self.fetch(nest, store, key, is_required)
    }

    /// It moves out to the loop that binds its key, so that a dead end costs one probe.
    fn fetch(
        &mut self,
        nest: &mut Nest<'_>,
        store: Store,
        key: Vec<Operand>,
        is_required: bool,
    ) -> SetId {
        let set = self.add_set();
        nest.hoist(
            &key.clone(),
            Step::Lookup {
                set,
                store,
                key,
                is_required,
            },
        );
        set
    }

    /// Whether it is a numbering whose id is known.
    pub(super) fn has_id(&self, nest: &Nest<'_>, atom: &Atom) -> bool {
        self.catalog.is_numbering(atom.relation) && nest.is_known(&atom.terms[2])
    }

    /// The id is the slot of its pair, so this needs no index of its own.
    pub(super) fn unpack(&mut self, nest: &mut Nest<'_>, atom: &Atom) {
        let store = match self.access.table_of(atom.relation) {
            Some(table) => Store::Table(self.table(table, 2)),
            None => Store::Index(self.index(atom, Layout::sets(0..3, 2), true)),
        };
        let id = self.stored(atom, 2, false);
        self.visit(atom, false, vec![2]);
        nest.push_with(|nest| Step::Numbered {
            store,
            id,
            key: self.bind_columns(nest, atom, &[0, 1]),
        });
    }

    /// An atom whose variables are all bound.
    pub(super) fn test(&mut self, nest: &mut Nest<'_>, atom: &Atom, holds: bool) {
        let atom = &stored_form(atom);
        if let Some(table) = self.access.table_of(atom.relation) {
            let layout = self.access.tables[table].layout.clone();
            if layout
                .key
                .iter()
                .any(|&column| is_wildcard(&atom.terms[column]))
            {
                return self.search_table(nest, atom, table, holds);
            }
            if self.is_growing_lattice(atom) {
                self.visit(atom, false, layout.key);
                return self.read_lattice(nest, atom, table);
            }
        }
        let known = columns_where(atom, |term| nest.is_known(term));
        let suits = |own: &usize| known.contains(own) || known.len() + 1 == atom.terms.len();
        // With the latest variable as the member, the lookup moves out of its loop.
        let latest = || {
            known
                .iter()
                .copied()
                .max_by_key(|&column| nest.level(&atom.terms[column]))
        };
        let last = self
            .own_column(atom)
            .filter(suits)
            .or_else(latest)
            .or(self.own_column(atom))
            .unwrap_or(0);
        let set = self.look_up(nest, atom, last, !holds, holds);
        if let Some(visit) = self.scope.visits.last_mut() {
            visit.is_test = true;
        }
        let member = known
            .contains(&last)
            .then(|| self.stored(atom, last, false));
        if member.is_some() || !holds {
            nest.push(Step::Test { set, member, holds });
        }
    }

    /// A test of a growing relation by a part of its key.
    fn search_table(&mut self, nest: &mut Nest<'_>, atom: &Atom, table: usize, holds: bool) {
        if self.is_growing_lattice(atom) && holds {
            return self.open_table(nest, atom, table);
        }
        let mut search = nest.split_off(&[], &[]);
        self.open_table(&mut search, atom, table);
        nest.push(Step::Search {
            steps: search.into_steps(),
            is_negated: !holds,
            verdict: None,
        });
    }

    /// An atom with several unbound columns.
    pub(super) fn open(&mut self, nest: &mut Nest<'_>, position: usize) {
        let Some(mut atom) = nest.literal(position).as_positive().cloned() else {
            return;
        };
        let table = self.access.table_of(atom.relation);
        match self.carried_column(nest, &atom).filter(|_| table.is_none()) {
            // Its keys first. The atom stays, to give the carrier's set under each.
            Some(column) => atom.terms[column] = Term::Wildcard,
            None => nest.take(position),
        }
        let atom = &atom;
        if let Some(table) = table {
            return self.open_table(nest, atom, table);
        }
        if let Some((variable, column)) = self.lone_column(nest, atom) {
            let supplied = self.look_up(nest, atom, column, false, true);
            nest.held.push((supplied, variable));
            return;
        }
        let layout = Layout {
            key: columns_where(atom, |term| nest.is_known(term)),
            values: columns_where(atom, |term| !nest.is_known(term) && !is_wildcard(term)),
        };
        let key = self.operands(atom, &layout.key);
        self.visit(atom, false, layout.key.clone());
        let index = self.index(atom, layout.clone(), true);
        let width = layout.values.len();
        let rows = self.fetch(nest, Store::Rows { index, width }, key, true);
        nest.open_with(|nest| Step::Rows {
            rows,
            values: self.bind_columns(nest, atom, &layout.values),
        });
    }

    fn open_table(&mut self, nest: &mut Nest<'_>, atom: &Atom, own: usize) {
        let atom = &self.with_whole_key(atom.clone());
        let unknown = columns_where(atom, |term| !nest.is_known(term));
        let own_last = self.access.tables[own].layout.values[0];
        let carried = unknown.iter().copied().find(|&column| {
            nest.goal.carrier.is_some() && atom.terms[column].variable() == nest.goal.carrier
        });
        let keeps_layout = unknown.contains(&own_last) || self.is_growing_lattice(atom);
        let last = if keeps_layout {
            own_last
        } else {
            carried.or(unknown.last().copied()).unwrap_or(own_last)
        };
        let table = self.table(own, last);
        let whole = self.access.tables[table].layout.key.clone();
        let (known, rest): (Vec<usize>, Vec<usize>) =
            whole.iter().partition(|column| !unknown.contains(column));
        if rest.is_empty() {
            let set = self.look_up(nest, atom, last, false, true);
            return self.hold_group(nest, set, atom, table);
        }
        let places = (0..whole.len())
            .filter(|&place| known.contains(&whole[place]))
            .collect();
        let directory = place(&mut self.access.tables[table].directories, places);
        place(&mut self.scope.directories, (table, directory));
        let part = self.operands(atom, &known);
        let slots = self.fetch(nest, Store::Directory { table, directory }, part, true);
        let set = self.add_set();
        self.visit(atom, false, known);
        nest.open_with(|nest| {
            let mut targets = self.bind_columns(nest, atom, &rest).into_iter();
            let key = whole
                .iter()
                .map(|column| {
                    if rest.contains(column) {
                        targets.next().flatten()
                    } else {
                        None
                    }
                })
                .collect();
            Step::Groups {
                table,
                slots,
                key,
                set,
            }
        });
        self.hold_group(nest, set, atom, table);
    }
}

//! Finds the binding by which a rule derives a row from rows that are lower.
//!
//! It takes the least such binding, so that a proof depends neither on threads nor on the proofs before it.

use std::cmp::Ordering;

use super::{Cell, Dictionaries, Kind, Part, Prover, RuleSpec, Step, Test};

/// Arranging a relation costs about this many times less for each row than trying one.
const CHEAPER_TO_ARRANGE: usize = 16;

/// By the places of a rule's ids, and then one leader for each equivalence atom.
type Binding = Vec<Option<u32>>;

/// Cheap ones first.
#[derive(Clone, Copy)]
enum Goal {
    Test(&'static Test),
    Row(usize, &'static [Cell]),
    /// Of a class, by the place of its leader.
    Member(usize, Cell, usize),
    /// That two members were joined soon enough.
    Chain(usize, &'static [Cell]),
}

pub struct Search<'s> {
    prover: &'s Prover,
    dictionaries: &'s Dictionaries<'s>,
    /// The rows tried so far, which pay for new arrangements.
    tried: usize,
    height: u64,
    domains: &'static [usize],
}

impl Goal {
    fn cells(self) -> Vec<Cell> {
        match self {
            Goal::Test(&Test::Equality(left, right, _)) => vec![Cell::Id(left), Cell::Id(right)],
            Goal::Test(&Test::Absent(_, cells)) | Goal::Row(_, cells) | Goal::Chain(_, cells) => {
                cells.to_vec()
            }
            Goal::Member(_, member, leader) => vec![member, Cell::Id(leader)],
        }
    }

    fn open(self, binding: &Binding) -> Vec<usize> {
        let open = |cell| match cell {
            Cell::Id(place) if binding[place].is_none() => Some(place),
            _ => None,
        };
        self.cells().into_iter().filter_map(open).collect()
    }
}

impl<'s> Search<'s> {
    pub fn new(prover: &'s Prover, dictionaries: &'s Dictionaries<'s>) -> Search<'s> {
        Search {
            prover,
            dictionaries,
            tried: 0,
            height: 0,
            domains: &[],
        }
    }

    /// All ids of `rule`, given those that `step` holds.
    #[inline]
    pub fn binding(
        &mut self,
        rule: &'static RuleSpec,
        step: &Step,
        row: &[u32],
    ) -> Option<Vec<u32>> {
        (self.height, self.domains) = (step.round, rule.domains);
        let mut binding = vec![None; rule.domains.len()];
        for (&place, &id) in rule.held.iter().zip(&step.ids) {
            binding[place] = Some(id);
        }
        self.bind(rule.head, row, &mut binding)?;
        let (mut goals, mut chains): (Vec<Goal>, _) =
            (rule.tests.iter().map(Goal::Test).collect(), Vec::new());
        for part in rule.parts {
            let Part::Row(relation, cells) = *part else {
                continue;
            };
            match self.prover.relations[relation].spec.kind {
                Kind::Input | Kind::Plain => goals.push(Goal::Row(relation, cells)),
                Kind::Equivalence => {
                    goals.extend(
                        cells
                            .iter()
                            .map(|&it| Goal::Member(relation, it, binding.len())),
                    );
                    chains.push(Goal::Chain(relation, cells));
                    binding.push(None);
                }
                // The step holds all of it, since the value may have been replaced.
                Kind::Extreme | Kind::Joined => {}
            }
        }
        goals.append(&mut chains);
        self.solve(&goals, binding)?[..rule.domains.len()]
            .iter()
            .copied()
            .collect()
    }

    fn id(&self, cell: Cell, binding: &Binding) -> Option<u32> {
        match cell {
            Cell::Id(place) => binding[place],
            Cell::Constant(place) => Some(self.prover.constants[place]),
            Cell::Any => None,
        }
    }

    fn known(&self, goal: Goal, binding: &Binding) -> Binding {
        goal.cells()
            .into_iter()
            .map(|it| self.id(it, binding))
            .collect()
    }

    fn bind(&self, cells: &[Cell], row: &[u32], binding: &mut Binding) -> Option<()> {
        let mut agrees = |(&cell, &id): (&Cell, &u32)| match cell {
            Cell::Id(place) => *binding[place].get_or_insert(id) == id,
            _ => self.id(cell, binding).is_none_or(|own| own == id),
        };
        cells.iter().zip(row).all(&mut agrees).then_some(())
    }

    #[inline]
    fn holds(&self, goal: Goal, binding: &Binding) -> bool {
        let (known, prover) = (self.known(goal, binding), self.prover);
        let row: Vec<u32> = known.iter().flatten().copied().collect();
        match goal {
            Goal::Test(&Test::Equality(.., is_equal)) => (row[0] == row[1]) == is_equal,
            Goal::Test(&Test::Absent(relation, _)) => !prover.relations[relation].rows.has(&known),
            Goal::Member(relation, ..) => prover.relations[relation].rows.has(&known),
            Goal::Row(relation, _) => prover
                .height(relation, &row)
                .is_some_and(|it| it < self.height),
            Goal::Chain(relation, _) => {
                let chain = prover
                    .forest(relation, self.dictionaries)
                    .chain(row[0], row[1]);
                chain.is_some_and(|pairs| pairs.iter().all(|(round, _)| *round < self.height))
            }
        }
    }

    /// Goals that share no open variable are solved apart.
    #[inline]
    fn solve(&mut self, goals: &[Goal], mut binding: Binding) -> Option<Binding> {
        let (closed, mut waiting): (Vec<Goal>, Vec<Goal>) =
            goals.iter().partition(|it| it.open(&binding).is_empty());
        closed
            .into_iter()
            .all(|it| self.holds(it, &binding))
            .then_some(())?;
        while let Some(first) = waiting.first() {
            let mut open = first.open(&binding);
            let is_linked = |goal: &Goal, open: &[usize]| {
                goal.open(&binding).iter().any(|it| open.contains(it))
            };
            while let Some(further) = (waiting.iter().filter(|it| is_linked(it, &open)))
                .flat_map(|it| it.open(&binding))
                .find(|it| !open.contains(it))
            {
                open.push(further);
            }
            let part: Vec<Goal> = waiting.extract_if(.., |it| is_linked(it, &open)).collect();
            binding = self.least(&part, &binding)?;
        }
        Some(binding)
    }

    #[inline]
    fn least(&mut self, goals: &[Goal], binding: &Binding) -> Option<Binding> {
        let (goal, relation) = self.narrowest(goals, binding)?;
        let cells = goal.cells();
        let mut least: Option<Binding> = None;
        for row in self.prover.relations[relation]
            .rows
            .matching(&self.known(goal, binding))
            .chunks(cells.len())
        {
            self.tried += 1;
            let mut longer = binding.clone();
            let may_be_less = |own: &Binding, search: &Self| {
                least
                    .as_ref()
                    .is_none_or(|least| search.compare(own, least).is_lt())
            };
            if self.bind(&cells, row, &mut longer).is_some()
                && may_be_less(&longer, self)
                && let Some(whole) = self.solve(goals, longer)
                && may_be_less(&whole, self)
            {
                least = Some(whole);
            }
        }
        least
    }

    /// An open variable comes before any value.
    fn compare(&self, left: &Binding, right: &Binding) -> Ordering {
        let rank = |id: Option<u32>, domain| id.map(|id| (self.dictionaries.rank)(domain, id));
        let differing = left
            .iter()
            .zip(right)
            .zip(self.domains)
            .find(|((left, right), _)| left != right);
        differing.map_or(Ordering::Equal, |((&left, &right), &domain)| {
            rank(left, domain).cmp(&rank(right, domain))
        })
    }

    /// The goal with the fewest rows to try, and its relation.
    #[inline]
    fn narrowest(&self, goals: &[Goal], binding: &Binding) -> Option<(Goal, usize)> {
        let cost = |&goal: &Goal| {
            let (Goal::Row(relation, _) | Goal::Member(relation, ..)) = goal else {
                return None;
            };
            let (rows, known) = (
                &self.prover.relations[relation].rows,
                self.known(goal, binding),
            );
            let cost = match rows.count(&known) {
                Some(count) => count,
                None if known.iter().all(Option::is_none) => rows.len,
                None => (rows.len / CHEAPER_TO_ARRANGE).saturating_sub(self.tried),
            };
            Some((cost, goal, relation))
        };
        goals
            .iter()
            .filter_map(cost)
            .min_by_key(|it| it.0)
            .map(|(_, goal, relation)| (goal, relation))
    }
}

//! Joins that work on ids alone differ only in their shape, so one function serves all of a shape.
//!
//! Most joins of a real analysis are such, and rustc spends its time on their loops.

use crate::plan::{
    End, Join, Operand, Plan, Role, RulePlan, SetId, Sets, Start, Step, Store, Stratum,
};
use crate::program::VariableId;
use crate::sorted::SortedMap;

pub struct Shapes {
    /// By stratum, for each of its orders in turn: the number of its shape, if it has one.
    pub numbers: Vec<Vec<Option<usize>>>,
    /// By shape: the stratum and the place of the first order that has it.
    pub firsts: Vec<(usize, usize)>,
}

/// Those that are not fused.
pub fn orders(stratum: &Stratum) -> impl Iterator<Item = &Join> {
    (stratum.rules.iter().flat_map(RulePlan::orders)).filter(|join| !join.start.is_fused())
}

impl Shapes {
    pub fn new(plan: &Plan) -> Shapes {
        let (mut known, mut firsts, mut numbers) = (SortedMap::new(), Vec::new(), Vec::new());
        for (number, stratum) in plan.strata.iter().enumerate() {
            let of_order = |(place, join)| {
                let shape = *known.get_or_insert(Shape::of(stratum, join)?, firsts.len());
                firsts.extend((shape == firsts.len()).then_some((number, place)));
                Some(shape)
            };
            numbers.push(orders(stratum).enumerate().map(of_order).collect());
        }
        Shapes { numbers, firsts }
    }
}

/// All that decides the code of a join, with its variables numbered as they first appear.
struct Shape<'j> {
    join: &'j Join,
    variables: Vec<VariableId>,
    words: Vec<usize>,
}

impl Shape<'_> {
    fn of(stratum: &Stratum, join: &Join) -> Option<Vec<usize>> {
        let scope = &join.scope;
        if scope.bindings.iter().any(|it| it.is_value) {
            return None;
        }
        let words = vec![
            usize::from(join.start == Start::Once),
            scope.indexes.len(),
            scope.tables.len(),
            scope.constants.len(),
        ];
        let mut shape = Shape {
            join,
            variables: Vec::new(),
            words,
        };
        shape.targets(&join.key);
        shape.steps(&join.steps)?;
        match &join.end {
            End::Insert { key, last, .. } => {
                shape.words.push(0);
                shape.operands(key);
                shape.operands(&[*last]);
            }
            End::Extend { table, key, sets } => {
                shape
                    .words
                    .push(1 + usize::from(stratum.tables[*table].role == Role::Equivalence));
                shape.operands(key);
                shape.sets(sets);
            }
            End::Offer { .. } | End::Violate { .. } => return None,
        }
        Some(shape.words)
    }

    fn variable(&mut self, variable: VariableId) {
        self.words
            .push(crate::plan::place(&mut self.variables, variable));
    }

    fn targets(&mut self, targets: &[Option<VariableId>]) {
        self.words.push(targets.len());
        for target in targets {
            self.words.push(usize::from(target.is_some()));
            if let Some(variable) = *target {
                self.variable(variable);
            }
        }
    }

    fn operands(&mut self, operands: &[Operand]) {
        self.words.push(operands.len());
        for operand in operands {
            match *operand {
                Operand::Zero => self.words.push(0),
                Operand::Constant(number) => self.words.extend([1, number]),
                Operand::Variable(variable, _) => {
                    self.words.push(2);
                    self.variable(variable);
                }
            }
        }
    }

    fn sets(
        &mut self,
        Sets {
            within,
            narrowing,
            without,
            except,
        }: &Sets,
    ) {
        for sets in [within, narrowing, without] {
            self.words.push(sets.len());
            self.words.extend(sets.iter().map(|&SetId(set)| set));
        }
        self.operands(except);
    }

    fn store(&mut self, store: Store) {
        let place = |all: &[usize], own| all.iter().position(|&it| it == own).unwrap_or(usize::MAX);
        let (indexes, tables) = (&self.join.scope.indexes, &self.join.scope.tables);
        self.words.extend(match store {
            Store::Index(index) => [0, place(indexes, index), 0],
            Store::Rows { index, width } => [1, place(indexes, index), width],
            Store::Table(table) => [2, place(tables, table), 0],
            Store::Directory { table, directory } => [3, place(tables, table), directory],
        });
    }

    fn steps(&mut self, steps: &[Step]) -> Option<()> {
        self.words.push(steps.len());
        steps.iter().try_for_each(|step| self.step(step))
    }

    fn step(&mut self, step: &Step) -> Option<()> {
        let domain = |variable: &VariableId| self.join.scope.bindings[variable.0].domain;
        match step {
            Step::Lookup {
                set,
                store,
                key,
                is_required,
            } => {
                self.words.extend([0, set.0, usize::from(*is_required)]);
                self.store(*store);
                self.operands(key);
            }
            Step::Test { set, member, holds } => {
                self.words.extend([1, set.0, usize::from(*holds)]);
                self.operands(member.as_slice());
            }
            Step::Each { variable, sets } => {
                self.words.push(2);
                self.variable(*variable);
                self.sets(sets);
            }
            Step::Rows { rows, values } => {
                self.words.extend([3, rows.0]);
                self.targets(values);
            }
            Step::Groups {
                table,
                slots,
                key,
                set,
            } => {
                self.words.extend([4, slots.0, set.0]);
                self.store(Store::Table(*table));
                self.targets(key);
            }
            Step::Numbered { store, id, key } => {
                self.words.push(5);
                self.store(*store);
                self.operands(&[*id]);
                self.targets(key);
            }
            Step::SameId { variable, other } => {
                self.words.push(6);
                self.variable(*variable);
                self.operands(&[*other]);
            }
            Step::Equality {
                left,
                right,
                is_equal,
                ..
            } if domain(left) == domain(right) => {
                self.words.extend([7, usize::from(*is_equal)]);
                self.targets(&[Some(*left), Some(*right)]);
            }
            Step::Copy { from, to } => {
                self.words.push(8);
                self.targets(&[Some(*from), Some(*to)]);
            }
            Step::Search {
                steps,
                is_negated,
                verdict: None,
            } => {
                self.words.extend([9, usize::from(*is_negated)]);
                self.steps(steps)?;
            }
            _ => return None,
        }
        Some(())
    }
}

//! Turns the inputs into dictionaries and columns of ids, a domain at a time.

use std::sync::Arc;

use super::{Database, Plan};
use crate::Error;
use crate::core::control::Run;
use crate::core::halt::Halt;
use crate::core::ids::{Dictionary, Integer, Survey, dictionary};
use crate::core::storage::{ColumnIds, Rows, Stored};

/// It keeps the first error for the end, since a `?` for each domain takes rustc quadratic time.
pub struct Loader<'a, 'r> {
    plan: &'static Plan,
    run: &'r Run,
    columns: Vec<(Place, ColumnIds<'a>)>,
    halt: Option<Halt>,
}

/// A relation, a column, and the number of rows.
type Place = (usize, usize, usize);

/// One column of an input: the numbers of both, the rows, and what picks a row's cell.
pub struct Cells<'a, Row, Pick>(pub usize, pub usize, pub &'a Vec<Row>, pub Pick);

pub trait Values<T> {
    fn load(&self, dictionary: &mut Dictionary<T>, loader: &mut Loader<'_, '_>)
    -> Result<(), Halt>;
}

pub trait Integers<'a, T> {
    fn place(&self) -> Place;
    fn survey(&self, survey: &mut Survey<T>) -> Result<(), Halt>;
    fn ids(&self, dictionary: &Arc<Dictionary<T>>) -> ColumnIds<'a>;
}

impl<T, Row, Pick: Fn(&Row) -> &T> Values<T> for Cells<'_, Row, Pick> {
    fn load(
        &self,
        dictionary: &mut Dictionary<T>,
        loader: &mut Loader<'_, '_>,
    ) -> Result<(), Halt> {
        let ids = dictionary.load_column(self.2, &self.3, loader.run, &loader.plan.origin)?;
        loader.columns.push(((self.0, self.1, self.2.len()), ids));
        Ok(())
    }
}

impl<'a, T: Integer + 'a, Row: Sync, Pick: Fn(&Row) -> &T + Copy + Send + Sync + 'a> Integers<'a, T>
    for Cells<'a, Row, Pick>
{
    fn place(&self) -> Place {
        (self.0, self.1, self.2.len())
    }

    fn survey(&self, survey: &mut Survey<T>) -> Result<(), Halt> {
        survey.column(self.2, self.3)
    }

    fn ids(&self, dictionary: &Arc<Dictionary<T>>) -> ColumnIds<'a> {
        dictionary.surveyed_column(self.2, self.3)
    }
}

/// For rows that other threads must not read. Their ids are all made at once.
pub struct LocalCells<'a, Row, Pick>(pub Cells<'a, Row, Pick>);

impl<'a, T: Integer, Row, Pick: Fn(&Row) -> &T> Integers<'a, T> for LocalCells<'a, Row, Pick> {
    fn place(&self) -> Place {
        (self.0.0, self.0.1, self.0.2.len())
    }

    fn survey(&self, survey: &mut Survey<T>) -> Result<(), Halt> {
        survey.column(self.0.2, &self.0.3)
    }

    fn ids(&self, dictionary: &Arc<Dictionary<T>>) -> ColumnIds<'a> {
        let Cells(_, _, rows, pick) = &self.0;
        ColumnIds::Encoded(
            rows.iter()
                .map(|row| dictionary.find_integer(pick(row)))
                .collect(),
        )
    }
}

/// Gives a closure the signature that picks a cell.
pub fn pick<Row, T, Pick: Fn(&Row) -> &T>(_: &[Row], pick: Pick) -> Pick {
    pick
}

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a, 'r> Loader<'a, 'r> {
    #[must_use]
    pub fn new(plan: &'static Plan, run: &'r Run) -> Self {
        Loader {
            plan,
            run,
            columns: Vec::new(),
            halt: None,
        }
    }

    /// `dictionary` is empty.
    #[inline(never)]
    pub fn values<T>(
        &mut self,
        mut dictionary: Dictionary<T>,
        columns: &[&dyn Values<T>],
    ) -> Arc<Dictionary<T>> {
        dictionary.count_memory(self.run.lease());
        if self.halt.is_none() {
            self.halt = columns
                .iter()
                .try_for_each(|it| it.load(&mut dictionary, self))
                .err();
        }
        Arc::new(dictionary)
    }

    /// With `is_computed`, rules make values of the domain.
    #[inline(never)]
    pub fn integers<T: Integer>(
        &mut self,
        is_computed: bool,
        columns: &[&dyn Integers<'a, T>],
    ) -> Arc<Dictionary<T>> {
        let mut survey = Survey::new(columns.iter().map(|it| it.place().2).sum(), is_computed);
        let surveyed = columns.iter().try_for_each(|it| it.survey(&mut survey));
        let mut dictionary = surveyed
            .and_then(|()| survey.finish(self.run))
            .unwrap_or_else(|halt| {
                self.halt = self.halt.or(Some(halt));
                dictionary()
            });
        dictionary.count_memory(self.run.lease());
        let dictionary = Arc::new(dictionary);
        (self.columns).extend(columns.iter().map(|it| (it.place(), it.ids(&dictionary))));
        dictionary
    }

    /// An input of no columns.
    pub fn units(&mut self, relation: usize, len: usize) {
        self.columns
            .push(((relation, 0, len), ColumnIds::Encoded(vec![0; len])));
    }

    pub fn finish(mut self) -> Result<Database<'a>, Error> {
        if let Some(halt) = self.halt {
            return Err(self.run.error(halt, &self.plan.origin));
        }
        let mut database = Database::new(self.plan);
        self.columns.sort_unstable_by_key(|&(place, _)| place);
        while let Some(&((relation, last, len), _)) = self.columns.last() {
            let own = self.columns.drain(self.columns.len() - last - 1..);
            let columns = own.map(|(_, ids)| ids).collect();
            database.supply(
                relation,
                Arc::new(Stored::new(Rows::Columns { len, columns })),
            );
        }
        Ok(database)
    }
}

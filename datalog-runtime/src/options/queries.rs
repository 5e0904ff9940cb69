//! What the calls of a query handle share.

use std::sync::{Arc, Mutex, OnceLock};

use crate::core::control::{Run, Series};
use crate::core::engine::{Database, Goal};
use crate::core::halt::Halt;
use crate::core::storage::{Rows, Stored};
use crate::core::threads::lock;
use crate::{Error, Options};

/// No lock is held while rules run, since a thread that waits for its pool may pick up another call.
/// Calls that race may then do the same preparation, and one result is kept.
pub struct Prepared<'a, Domains> {
    series: Series,
    /// The inputs, and the shared relations so far. Each keeps the indexes that calls build on it.
    loaded: OnceLock<(Domains, Mutex<Database<'a>>)>,
}

/// The relations of one query.
pub struct Call {
    pub arguments: usize,
    pub answers: usize,
    /// Those that depend on no argument.
    pub shared: &'static [usize],
}

type Load<'c, 'a, Domains> = dyn Fn(&Run) -> Result<(Domains, Database<'a>), Error> + 'c;
type Evaluate<'c, 'a, Domains> =
    dyn Fn(&Domains, &mut Database<'a>, &Goal<'_>, &Run) -> Result<(), Error> + 'c;
type Encode<'c, Domains> = dyn Fn(&Domains) -> Result<Vec<u32>, Halt> + 'c;

#[allow(clippy::missing_errors_doc, reason = "only generated code calls these")]
impl<'a, Domains> Prepared<'a, Domains> {
    #[must_use]
    pub fn new(options: &Options) -> Self {
        Prepared {
            series: Series::new(options),
            loaded: OnceLock::new(),
        }
    }

    pub fn call<T>(
        &self,
        call: &Call,
        load: &Load<'_, 'a, Domains>,
        evaluate: &Evaluate<'_, 'a, Domains>,
        encode: &Encode<'_, Domains>,
        read: impl FnOnce(&Domains, &Database<'a>) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        let run = &self.series.next_run();
        let (domains, kept) = if let Some(loaded) = self.loaded.get() {
            loaded
        } else {
            let (domains, mut database) = load(run)?;
            database.key_indexes = Some(Arc::default());
            self.loaded.get_or_init(|| (domains, Mutex::new(database)))
        };
        let goal = |relations| Goal {
            relations,
            checks_constraints: false,
        };

        let mut database = lock(kept).clone();
        if !call.shared.iter().all(|&relation| database.has(relation)) {
            evaluate(domains, &mut database, &goal(call.shared), run)?;
            let mut kept = lock(kept);
            for &relation in call.shared {
                if !kept.has(relation) {
                    kept.supply(relation, database.get(relation));
                }
            }
            database = kept.clone();
        }

        let origin = &database.plan.origin;
        let mut ids = run.within(origin, || encode(domains))?;
        ids.resize(ids.len().max(1), 0);
        let arguments = Stored::new(Rows::from_flat(&ids, ids.len()));
        database.supply(call.arguments, Arc::new(arguments));
        let answers = [call.answers];
        evaluate(domains, &mut database, &goal(&answers), run)?;
        run.within(origin, || read(domains, &database))
    }
}

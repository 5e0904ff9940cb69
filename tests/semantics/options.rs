//! Limits and cancellation reach the loops, the solvers and the rounds.

use std::time::Duration;

use datalog_runtime::{Cancel, Error, Options, datalog, datalog_rules};

datalog_rules! {
    endless {
        output number(u64);
        relation last(u64);
        number(0);
        number(n + 1) :- number(n), !last(n);
        last(n) :- number(n), !number(n + 1);
    }
}

fn each_option_stops(run: impl Fn(&Options) -> Option<Error>) {
    let error = run(&Options::new().row_limit(500));
    assert!(
        matches!(error, Some(Error::RowLimit { limit: 500, .. })),
        "{error:?}"
    );
    let error = run(&Options::new().time_limit(Duration::from_millis(20)));
    assert!(matches!(error, Some(Error::TimeLimit { .. })), "{error:?}");
    let error = run(&cancelled_at_first_progress());
    assert!(matches!(error, Some(Error::Cancelled { .. })), "{error:?}");
}

fn cancelled_at_first_progress() -> Options {
    let cancel = Cancel::new();
    Options::new()
        .cancel(&cancel)
        .on_progress(move |_| cancel.cancel())
}

#[test]
fn an_endless_grounding_is_stopped() {
    datalog! { #![semantics(well_founded)] struct Endless; include self::endless; }
    each_option_stops(|options| Endless::new().run_with(options).err());
}

#[test]
fn endless_rounds_are_stopped() {
    datalog! { #![semantics(inflationary)] struct Growing; include self::endless; }
    datalog! {
        #![semantics(partial)]
        struct Counter;
        relation started();
        output number(u64);
        started();
        number(0) :- !started();
        number(n + 1) :- number(n);
    }
    each_option_stops(|options| Growing::new().run_with(options).err());
    each_option_stops(|options| Counter::new().run_with(options).err());
}

#[cfg(feature = "stable-models")]
mod stable {
    use super::*;

    datalog! {
        #![semantics(stable)]
        struct Pigeons { holes: u32 }
        input pigeon(u32);
        output sits(u32, u32);
        relation avoids(u32, u32);
        sits(p, h) :- pigeon(p), for h in 0..self.holes, !avoids(p, h);
        avoids(p, h) :- pigeon(p), for h in 0..self.holes, !sits(p, h);
        :- pigeon(p), !sits(p, _);
        :- sits(p, h), sits(q, h), p < q;
    }

    #[test]
    fn an_endless_grounding_is_stopped() {
        datalog! { #![semantics(stable)] struct Endless; include crate::options::endless; }
        let endless = Endless::new();
        drop(endless.models());
        each_option_stops(|options| endless.models_with(options).next()?.err());
        each_option_stops(|options| endless.cautious_with(options).err());
    }

    /// No SAT solver refutes this in a lifetime.
    #[test]
    fn a_hopeless_search_is_stopped() {
        let pigeons = Pigeons {
            holes: 25,
            pigeon: (0..26).collect(),
        };
        let options = Options::new().time_limit(Duration::from_millis(300));
        let models: Vec<_> = pigeons.models_with(&options).collect();
        assert!(matches!(models[..], [Err(Error::TimeLimit { .. })]));
        assert!(matches!(
            pigeons.brave_with(&options),
            Err(Error::TimeLimit { .. })
        ));
    }

    #[test]
    fn an_enumeration_ends_once_it_is_cancelled() {
        let pigeons = Pigeons {
            holes: 6,
            pigeon: (0..6).collect(),
        };
        let cancel = Cancel::new();
        let mut models = pigeons.models_with(&Options::new().cancel(&cancel));
        assert!(matches!(models.next(), Some(Ok(_))));
        cancel.cancel();
        assert!(matches!(models.next(), Some(Err(Error::Cancelled { .. }))));
        assert!(models.next().is_none());
    }
}

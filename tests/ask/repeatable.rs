//! A witness, a proof and the first stable model depend only on the program and its input.

use std::fmt::Debug;

use datalog_runtime::{Error, datalog};

/// What `run` gives every time, on one thread and on several.
fn always<T: PartialEq + Debug + Send>(run: impl Fn() -> T + Sync) -> T {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(&run)
    };
    let first = on(1);
    for threads in [1, 1, 2, 3, 4, 4] {
        assert_eq!(on(threads), first, "on {threads} threads");
    }
    first
}

fn witness<T>(result: Result<T, Error>) -> Vec<String> {
    let Err(Error::Violated { witness, .. }) = result else {
        panic!("no violation")
    };
    witness.into_iter().map(|(_, value)| value).collect()
}

#[test]
fn a_witness_is_the_least() {
    datalog! {
        struct Lint;
        input n(u32);
        relation named(String, (String, u32));
        named(format!("f{}", x % 1500), (format!("v{x}"), x)) :- n(x);
        :- named(_function, (_variable, x)), x % 7 == 3;
    }
    let program = Lint {
        n: (1..6000).rev().collect(),
    };
    assert_eq!(
        always(|| witness(program.run())),
        ["\"f1\"", "\"v1501\"", "1501"]
    );
}

#[test]
fn a_product_of_violations_is_not_listed() {
    datalog! {
        struct Lint;
        input n(u32);
        relation name(String);
        name(format!("v{x}")) :- n(x);
        :- name(a), name(b), name(c), a != b, b != c, for k in 0.., k > 2;
    }
    let program = Lint {
        n: (0..5000).rev().collect(),
    };
    assert_eq!(
        always(|| witness(program.run())),
        ["\"v0\"", "\"v1\"", "\"v0\"", "3"]
    );
}

#[test]
fn a_proof_is_the_same() {
    datalog! {
        #![explain]
        struct Why;
        input n(u32);
        relation name(String);
        #[equivalence]
        relation same(String, String);
        relation lengths(#[lattice] std::collections::BTreeSet<String>);
        output found();
        name(format!("v{x}")) :- n(x);
        same(a, b) :- name(a), name(b), a != b, if a.len() == 2 && b.len() == 3;
        lengths([a].into()) :- name(a), if a.len() == 2;
        found() :- name(a), if a.len() == 3, same("v1", "v2"), lengths(all), if all.len() == 10;
    }
    let program = Why {
        n: (0..40).collect(),
    };
    let proof = always(|| program.explain().unwrap().found(&()).unwrap().to_string());
    assert!(proof.contains("same(\"v1\", \"v2\")"), "{proof}");
}

#[cfg(feature = "stable-models")]
#[test]
fn stable_models_come_in_the_same_order() {
    datalog! {
        #![semantics(stable)]
        struct Pick;
        input n(u32);
        relation name(String);
        relation left(String);
        output taken(String);
        name(format!("v{x}")) :- n(x);
        taken(a) :- name(a), !left(a);
        left(a) :- name(a), taken(b), a != b;
    }
    let program = Pick {
        n: (0..30).collect(),
    };
    let models = always(|| {
        program
            .models()
            .map(|it| it.unwrap().taken.sorted())
            .collect::<Vec<_>>()
    });
    assert_eq!(models.len(), 30);
}

//! Resolves dependencies: one version of each package that is needed, and the newest that fit together.
//!
//! `cargo run --features stable-models --example packages`

use datalog_runtime::{Error, datalog};

type Name = &'static str;

datalog! {
    #![semantics(stable)]
    struct Resolver;

    input wanted(package: Name);
    input release(package: Name, version: u32);
    input requires(package: Name, version: u32, other: Name, oldest: u32, newest: u32);
    relation needed(package: Name);
    relation age(package: Name, version: u32, newer_releases: usize);
    output install(package: Name, version: u32);

    needed(p) :- wanted(p);
    needed(q) :- install(p, v), requires(p, v, q, _, _);

    #[guess] install(p, v) :- needed(p), release(p, v);
    relation installed(package: Name);
    installed(p) :- install(p, _);
    :- needed(p), !installed(p);
    :- release(p, _), let n = count() over { install(p, _) }, n > 1;
    :- install(p, v), requires(p, v, q, oldest, newest), install(q, w), if !(oldest..=newest).contains(&w);

    age(p, v, n) :- release(p, v), let n = count() over { release(p, w), w > v };
    minimize sum(n) over { install(p, v), age(p, v, n) };
}

/// The newest `web` needs a `tls` that no `mail` accepts.
fn registry() -> Resolver {
    let versions = [("web", 3), ("mail", 2), ("tls", 3), ("legacy", 1)];
    Resolver {
        wanted: vec!["web", "mail"],
        release: (versions.into_iter())
            .flat_map(|(name, newest)| (1..=newest).map(move |it| (name, it)))
            .collect(),
        requires: vec![
            ("web", 3, "tls", 3, 3),
            ("web", 2, "tls", 2, 3),
            ("web", 1, "legacy", 1, 1),
            ("mail", 2, "tls", 1, 2),
            ("mail", 1, "tls", 1, 1),
        ],
    }
}

fn main() -> Result<(), Error> {
    let Some((model, age)) = registry().optimal()? else {
        println!("No versions fit together.");
        return Ok(());
    };
    for (package, version) in model.install.sorted() {
        println!("{package} {version}");
    }
    println!("Together they are {age} releases behind.");
    Ok(())
}

#[test]
fn the_newest_versions_that_fit_are_chosen() {
    let (model, age) = registry().optimal().unwrap().unwrap();
    assert_eq!(
        model.install.sorted(),
        [("mail", 2), ("tls", 2), ("web", 2)]
    );
    assert_eq!(age, 2);
}

//! Resolves names in a language with modules, glob imports and a prelude, as Rust has.
//!
//! A definition shadows a glob import, and both shadow the prelude. But the module that a glob
//! imports from is itself found by name, so what is shadowed depends on what resolves, and the
//! other way round. No stratification exists. The well-founded model settles every name that has
//! one consistent meaning, and leaves undefined those whose resolution would undo itself.

use datalog_runtime::{Error, datalog};

datalog! {
    #![semantics(well_founded)]
    struct Resolver<'a>;

    /// An item is known by its path. A module is an item too.
    input defines(module: &'a str, name: &'a str, item: &'a str);
    /// `pub use name::*;`
    input glob(module: &'a str, name: &'a str);
    input prelude(name: &'a str, item: &'a str);
    input mentions(module: &'a str, name: &'a str);

    relation member(module: &'a str, name: &'a str, item: &'a str);
    relation visible(module: &'a str, name: &'a str, item: &'a str);
    output means(module: &'a str, name: &'a str, item: &'a str);
    output ambiguous(module: &'a str, name: &'a str);
    output unknown(module: &'a str, name: &'a str);

    mentions(module, name) :- glob(module, name);

    member(module, name, item) :- defines(module, name, item);
    member(module, name, item) :-
        glob(module, path), visible(module, path, source), member(source, name, item),
        !defines(module, name, _);

    visible(module, name, item) :- mentions(module, name), member(module, name, item);
    visible(module, name, item) :-
        mentions(module, name), prelude(name, item), !member(module, name, _);

    ambiguous(module, name) :- visible(module, name, a), visible(module, name, b), a != b;
    means(module, name, item) :- visible(module, name, item), !ambiguous(module, name);
    unknown(module, name) :- mentions(module, name), !visible(module, name, _);
}

fn sample() -> Resolver<'static> {
    Resolver {
        prelude: vec![
            ("io", "io"),
            ("fmt", "fmt"),
            ("net", "net"),
            ("Result", "core::Result"),
        ],
        defines: vec![
            ("io", "Result", "io::Result"),
            ("io", "Write", "io::Write"),
            ("io", "Error", "io::Error"),
            ("fmt", "Write", "fmt::Write"),
            ("net", "net", "net::net"),
            ("files", "Error", "files::Error"),
        ],
        glob: vec![
            ("files", "io"),
            ("report", "io"),
            ("report", "fmt"),
            // This brings in `net::net`, which shadows the `net` that it was imported from.
            ("server", "net"),
        ],
        mentions: vec![
            ("files", "Result"),
            ("files", "Error"),
            ("report", "Write"),
            ("server", "Result"),
            ("server", "Socket"),
        ],
    }
}

fn main() -> Result<(), Error> {
    let model = sample().run()?;
    for (module, name, item) in model.certain.means.sorted() {
        println!("in {module}, `{name}` is {item}");
    }
    for (module, name) in model.certain.ambiguous.sorted() {
        println!("in {module}, `{name}` is imported by two globs");
    }
    for (module, name) in model.certain.unknown.sorted() {
        println!("in {module}, `{name}` is not found");
    }
    for (module, name, item) in model.undefined.means.sorted() {
        println!("in {module}, `{name}` may or may not be {item}: the import shadows its own path");
    }
    Ok(())
}

#[test]
fn only_the_import_that_shadows_its_own_path_is_undefined() {
    let model = sample().run().unwrap();
    let means = &model.certain.means;
    assert!(means.contains(&("files", "Error", "files::Error")));
    assert!(means.contains(&("files", "Result", "io::Result")));
    assert!(means.contains(&("server", "Result", "core::Result")));
    assert_eq!(model.certain.ambiguous.sorted(), [("report", "Write")]);
    assert_eq!(model.certain.unknown.sorted(), [("server", "Socket")]);
    assert_eq!(
        model.undefined.means.sorted(),
        [("server", "net", "net"), ("server", "net", "net::net")]
    );
}

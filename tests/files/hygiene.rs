//! What `#![files]` generates meets none of the user's names, and trips no lint.

#![no_implicit_prelude]
#![deny(warnings, clippy::pedantic, unused_qualifications, unused_results)]

#[allow(dead_code, unused_macros, non_upper_case_globals)]
mod among_shadowed_names {
    struct Ok;
    struct Vec;
    trait AsRef {}
    mod std {}
    const row: () = ();
    const folder: () = ();
    macro_rules! vec {
        () => {};
    }

    ::datalog_runtime::datalog! {
        #![files]
        pub struct Both;

        input output loader(u32, bool);
        input output save(char);
    }
}

::datalog_runtime::datalog! {
    #![files]
    struct Neither;
}

#[test]
fn a_program_needs_no_prelude_and_no_relations() {
    let folder = crate::programs::folder(&[("loader.facts", "1\ttrue\n"), ("save.facts", "x\n")]);
    let mut both = among_shadowed_names::Both::new();
    both.load(&folder).unwrap();
    ::std::assert_eq!(
        (&both.loader[..], &both.save[..]),
        (&[(1, true)][..], &['x'][..])
    );

    let mut neither = Neither::new();
    neither.load(&folder).unwrap();
    neither.run().unwrap().save(&folder).unwrap();
    ::std::assert_eq!(
        ::std::iter::Iterator::count(::std::fs::read_dir(&folder).unwrap()),
        2
    );
}

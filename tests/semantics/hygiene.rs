//! Each semantics takes generics and parameters, and needs no name from its surroundings.

#![no_implicit_prelude]
#![deny(
    clippy::pedantic,
    unused_qualifications,
    unused_results,
    elided_lifetimes_in_paths
)]

macro_rules! game {
    ($name:ident, $semantics:ident) => {
        ::datalog_runtime::datalog! {
            #![semantics($semantics)]
            struct $name<'a, N: ::datalog_runtime::Column, const STRICT: bool> { banned: &'a [N] }
            input r#move(N, N);
            output r#loop(N);
            r#loop(x) :- r#move(x, y), !r#loop(y), if STRICT && !self.banned.contains(&y);
        }
    };
}

macro_rules! filled {
    ($name:ident) => {
        $name::<&str, true> {
            banned: &["d"],
            r#move: ::std::vec![("a", "b"), ("b", "c"), ("c", "d")],
        }
    };
}

#[test]
fn run_is_generic() {
    game!(Founded, well_founded);
    game!(Growing, inflationary);
    game!(Settling, partial);
    ::std::assert_eq!(
        filled!(Founded).run().unwrap().certain.r#loop.sorted(),
        ["b"]
    );
    ::std::assert_eq!(filled!(Growing).run().unwrap().r#loop.sorted(), ["a", "b"]);
    ::std::assert_eq!(filled!(Settling).run().unwrap().r#loop.sorted(), ["b"]);
}

#[cfg(feature = "stable-models")]
#[test]
fn models_are_generic_and_can_move_to_another_thread() {
    game!(Choosing, stable);
    let program = filled!(Choosing);
    let mut models = program.models();
    let first = ::std::thread::scope(|scope| {
        scope
            .spawn(move || ::std::iter::Iterator::next(&mut models))
            .join()
    });
    ::std::assert_eq!(first.unwrap().unwrap().unwrap().r#loop.sorted(), ["b"]);
}

//! Generated code meets none of the user's names, and trips no lint.

#![deny(warnings, missing_docs, clippy::pedantic)]
#![deny(
    unused_qualifications,
    unused_results,
    unreachable_pub,
    elided_lifetimes_in_paths
)]
#![forbid(unsafe_code)]

use datalog_runtime::datalog;

/// A program that uses most of the language, and a test of it, amid the given items.
macro_rules! amid {
    ($($item:item)*) => {
        $($item)*

        ::datalog_runtime::datalog! {
            /// A bit of everything.
            pub struct Everything {
                /// The longest distance that counts.
                limit: u32,
            }

            /// Weighted edges.
            input edge(u32, u32, u32);
            input label(u32, (u32, &'static str));
            #[equivalence]
            relation linked(u32, u32);
            output distance(u32, #[min] u32);
            output summary(u32, usize, u32);

            distance(0, 0);
            distance(y, d + w) :- distance(x, d), edge(x, y, w), d + w <= self.limit;
            linked(x, y) :- (edge(x, y, _); label(x, (y, "link")));
            summary(x, n, total) :-
                distance(x, _), !label(x, (_, "skip")), for step in 1..2, if x % step == 0,
                let n = count() over { linked(x, _) },
                let total = sum(w) over { edge(x, _, w) };
            :- edge(x, x, _);
            query within(limit: u32) -> (node: u32) :- distance(node, d), d < limit;
        }

        ::datalog_runtime::datalog! {
            #![explain]
            /// Queries and proofs.
            pub struct Asked;

            input edge(u32, u32);
            relation depth(u32, #[min] u32);
            relation marked(u32, #[lattice] bool);

            depth(0, 0);
            depth(y, d + 1) :- depth(x, d), let half = 0.5, half < 1.0, edge(x, y);
            marked(x, d > 0) :- depth(x, d), !edge(x, 7);
            query deep(x: u32) -> (d: u32) :- let next = x + 1, marked(next, true), depth(x, d);
        }

        #[::std::prelude::v1::test]
        fn answers_and_explains() {
            let program = Asked { edge: ::std::vec![(0, 1), (1, 2)] };
            ::std::assert_eq!(program.queries().deep(1).unwrap().sorted(), [1]);
            let proof = program.explain().unwrap().marked(&(2, true));
            ::std::assert_eq!(proof.unwrap().height(), 4);
        }

        #[::std::prelude::v1::test]
        fn runs() {
            let mut program = Everything::new(9);
            program.edge = ::std::vec![(0, 1, 4), (1, 2, 4), (2, 3, 4)];
            program.label = ::std::vec![(1, (0, "skip")), (3, (7, "link"))];
            let model = program.run().unwrap();
            ::std::assert_eq!(model.distance.sorted(), [(0, 0), (1, 4), (2, 8)]);
            ::std::assert_eq!(model.summary.sorted(), [(0, 5, 4), (2, 5, 4)]);
            ::std::assert_eq!(program.queries().within(5).unwrap().sorted(), [0, 1]);
        }
    };
}

/// Public, so that the lints on public items apply.
pub mod under_strict_lints {
    amid! {}
}

/// Nothing is in scope.
#[no_implicit_prelude]
pub mod without_a_prelude {
    amid! {}
}

/// Names from the prelude and from the runtime mean something else.
#[allow(dead_code, unused_macros)]
pub mod among_shadowed_names {
    amid! {
        struct Option; struct Some; struct None; struct Result; struct Ok; struct Err;
        struct Vec; struct Box; struct String; struct Relation; struct Error; struct Options;
        trait Clone {} trait Copy {} trait Default {} trait Send {} trait Sync {} trait Sized {}
        trait Iterator {} trait IntoIterator {} trait Into {} trait From {} trait Fn {}
        trait PartialEq {} trait Ord {} trait Debug {} trait Column {}
        mod std {} mod core {} mod datalog_runtime {}
        fn drop() {}
        macro_rules! vec { () => {}; }
        macro_rules! format { () => {}; }
        macro_rules! matches { () => {}; }
    }
}

/// A constant in scope turns a `let` of the same name into a pattern, whatever its hygiene.
#[allow(dead_code, non_upper_case_globals)]
pub mod among_lower_case_constants {
    amid! {
        const row: () = (); const rows: () = (); const key: () = (); const value: () = ();
        const index: () = (); const options: () = (); const out: () = (); const id: () = ();
    }
}

#[test]
fn any_identifier_names_a_relation_or_a_variable() {
    datalog! {
        struct Odd;

        input new(r#type: u32, r#fn: u32);
        input run(u32);
        input load(u32);
        output r#type(u32);
        output plan(u32);
        output count(usize);
        output größe(u32);

        r#type(r#match) :- new(r#match, r#fn), run(r#fn), r#match < r#fn;
        plan(input) :- load(input), new(output, relation), output + input == relation;
        count(count) :- let count = count() over { load(_over) };
        größe(größe) :- r#type(größe);
    }
    let mut program = Odd::new();
    program.new = vec![(1, 2), (3, 2)];
    program.run = vec![2];
    program.load = vec![1, 5];
    let model = program.run().unwrap();
    assert_eq!(model.r#type.sorted(), [1]);
    assert_eq!(model.plan.sorted(), [1]);
    assert_eq!(model.count.sorted(), [2]);
    assert_eq!(model.größe.sorted(), [1]);
}

#[test]
fn variables_and_functions_may_be_named_like_internals() {
    fn rule_0(number: u32) -> u32 {
        number + 1
    }
    fn emit(number: u32) -> u32 {
        number * 2
    }
    datalog! {
        struct Internals { state: u32 }

        input wide(u32, u32, u32, u32, u32, u32);
        output result(u32, u32);

        result(row + key + value + index + delta + out, state) :-
            wide(row, key, value, index, delta, out), let state = self.state;
        result(v0 + v1 + x0 + cx + context + scratch, rule_0(emit(id))) :-
            wide(v1, v0, x0, cx, context, scratch), let id = v0, for this in 0..1, this < id;
    }
    let mut program = Internals::new(100);
    program.wide.push((1, 2, 3, 4, 5, 6));
    assert_eq!(program.run().unwrap().result.sorted(), [(21, 5), (21, 100)]);
}

#[test]
fn several_programs_share_a_scope_and_their_names() {
    datalog! {
        struct First;
        input edge(u32, u32);
        output end(u32);
        end(x) :- edge(x, _);
    }
    datalog! {
        struct Second;
        input edge(char, char);
        output end(char);
        end(y) :- edge(_, y);
    }
    assert_eq!(
        First { edge: vec![(1, 2)] }.run().unwrap().end.sorted(),
        [1]
    );
    assert_eq!(
        Second {
            edge: vec![('a', 'b')]
        }
        .run()
        .unwrap()
        .end
        .sorted(),
        ['b']
    );
}

#[test]
fn a_users_macro_may_supply_names_and_expressions() {
    macro_rules! scaled {
        ($program:ident, $relation:ident, $factor:expr) => {
            datalog! {
                struct $program;
                input number(u32);
                output $relation(u32);
                $relation(x * $factor) :- number(x);
            }
        };
    }
    scaled!(Triple, tripled, 1 + 2);
    assert_eq!(
        Triple { number: vec![5] }.run().unwrap().tripled.sorted(),
        [15]
    );
}

//! `datalog_rules!` and `include`.

use datalog_runtime::{datalog, datalog_rules};

mod first {
    datalog_runtime::datalog_rules! {
        pub(crate) rules { number(1); }
    }
}

mod second {
    datalog_runtime::datalog_rules! {
        pub(super) rules { number(2); }
    }
}

#[test]
fn rules_of_one_name_in_two_modules_stay_apart() {
    datalog! {
        struct Numbers;
        include first::rules;
        output number(u32);
        include second::rules;
        number(3);
    }
    assert_eq!(Numbers::new().run().unwrap().number.sorted(), [1, 2, 3]);
}

#[test]
fn rules_from_another_crate_that_arrive_three_times_count_once() {
    datalog! {
        struct Graph { limit: u32 }
        include rule_library::graph::closure;
        include rule_library::graph::evens;
        include rule_library::edges;
        output last(u32);
        last(x) :- node(x), !path(x, _);
    }
    let mut program = Graph::new(4);
    program.edge.extend([(2, 4), (4, 6)]);
    let model = program.run().unwrap();
    assert_eq!(model.path.sorted(), [(2, 4), (2, 6), (4, 6)]);
    assert_eq!(model.even.sorted(), [2, 4]);
    assert_eq!(model.last.sorted(), [6]);
}

#[test]
fn shared_rules_use_the_generics_and_parameters_of_each_program() {
    datalog_rules! {
        labels {
            input item(T);
            output label(String);
            label(format!("{}{item:?}", self.prefix)) :- item(item), item != self.hidden;
        }
    }
    datalog! {
        struct Any<T: datalog_runtime::Column> { prefix: char, hidden: T }
        include labels;
    }
    type T = bool;
    datalog! {
        struct Flags { prefix: &'static str, hidden: bool }
        include labels;
    }
    let any = Any {
        prefix: '#',
        hidden: 2,
        item: vec![1, 2],
    };
    assert_eq!(any.run().unwrap().label.sorted(), ["#1"]);
    let flags = Flags {
        prefix: "is ",
        hidden: false,
        item: vec![true, false],
    };
    assert_eq!(flags.run().unwrap().label.sorted(), ["is true"]);
}

#[test]
fn a_constraint_names_the_line_where_it_is_shared() {
    const LINE: u32 = line!() + 2;
    datalog_rules! {
        acyclic { :- edge(x, x); }
    }
    datalog! {
        struct Checked;
        include rule_library::edges;
        include acyclic;
    }
    let error = Checked { edge: vec![(1, 1)] }
        .run()
        .unwrap_err()
        .to_string();
    assert!(
        error.contains(&format!("shared_rules.rs:{LINE}")),
        "{error}"
    );
}

#[test]
fn a_macro_can_pass_names_types_and_expressions_into_rules() {
    macro_rules! scaled {
        ($name:ident, $ty:ty, $start:expr, $factor:expr, $shape:pat) => {
            datalog! {
                struct Scaled;
                output $name($ty);
                relation seed(Option<$ty>);
                seed(Some($start));
                $name(x * $factor) :- seed(Some(x)), seed($shape);
            }
        };
    }
    scaled!(value, u32, 5, 1 + 2, Some(1..=9));
    assert_eq!(Scaled::new().run().unwrap().value.sorted(), [15]);
}

#[test]
fn the_most_includes_stay_within_the_recursion_limit() {
    datalog_rules! {
        a { output one(u32); one(1); }
    }
    datalog! {
        struct Includes;
        include a; include a; include a; include a; include a; include a; include a; include a;
        include a; include a; include a; include a; include a; include a; include a; include a;
        include a; include a; include a; include a; include a; include a; include a; include a;
        include a; include a; include a; include a; include a; include a; include a; include a;
        include a; include a; include a; include a; include a; include a; include a; include a;
        include a; include a; include a; include a; include a; include a; include a; include a;
    }
    assert_eq!(Includes::new().run().unwrap().one.sorted(), [1]);
}

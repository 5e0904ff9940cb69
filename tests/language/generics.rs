//! Type parameters, lifetimes, where clauses, and the parameters that rules read from `self`.

use std::collections::HashMap;
use std::ops::Add;

use datalog_runtime::{Column, datalog};

struct Database {
    callees: HashMap<u32, String>,
}

impl Database {
    fn resolve(&self, site: u32) -> Option<&str> {
        self.callees.get(&site).map(String::as_str)
    }
}

datalog! {
    struct Calls<'a, N: Column> { limit: u32, db: &'a Database }

    input site(N, u32);
    output calls(N, &'a str);

    calls(n, callee) :- site(n, s), s <= self.limit, let Some(callee) = self.db.resolve(s);
}

#[test]
fn rules_read_parameters_and_the_model_outlives_the_program() {
    let callees = [(1, "f".to_owned()), (9, "g".to_owned())].into();
    let db = Database { callees };
    let mut program = Calls::new(5, &db);
    program.site.extend([('a', 1), ('b', 2), ('c', 9)]);
    let near = program.run().unwrap();
    program.limit = 9;
    let all = program.run().unwrap();
    drop(program);
    assert_eq!(near.calls.sorted(), [('a', "f")]);
    assert_eq!(all.calls.sorted(), [('a', "f"), ('c', "g")]);

    let literal = Calls {
        limit: 1,
        db: &db,
        site: vec![("main", 1)],
    };
    assert_eq!(literal.run().unwrap().calls.sorted(), [("main", "f")]);
}

#[test]
fn a_where_clause_gives_rules_their_operations() {
    datalog! {
        struct Cheapest<N, W> where N: Column, W: Column + Ord + Add<Output = W> { start: N, zero: W }

        input edge(N, N, W);
        output cost(N, #[min] W);

        cost(self.start.clone(), self.zero.clone());
        cost(y, c + w) :- cost(x, c), edge(x, y, w);
    }
    let mut program = Cheapest::new("a", 0_i64);
    program.edge = vec![("a", "b", 5), ("a", "c", 1), ("c", "b", -2)];
    assert_eq!(
        program.run().unwrap().cost.sorted(),
        [("a", 0), ("b", -1), ("c", 1)]
    );
}

#[test]
fn a_parameter_may_be_a_closure_and_a_generic_a_constant() {
    datalog! {
        struct Orbit<F: Fn(usize) -> usize + Sync, const SIZE: usize> { step: F }

        output visited(usize);

        visited(1);
        visited((self.step)(x) % SIZE) :- visited(x);
    }
    let factor = 2;
    let program = Orbit::<_, 7>::new(|x| x * factor);
    assert_eq!(program.run().unwrap().visited.sorted(), [1, 2, 4]);
}

#[test]
fn columns_may_be_associated_types_that_no_output_mentions() {
    trait Facts {
        type Point: Column;
    }
    struct Numbered;
    impl Facts for Numbered {
        type Point = u16;
    }
    datalog! {
        struct Loops<T: Facts>;

        input edge(T::Point, T::Point);
        output has_loop();

        has_loop() :- edge(x, x);
    }
    let mut program = Loops::<Numbered>::default();
    program.edge.push((1, 2));
    assert!(program.run().unwrap().has_loop.is_empty());
    program.edge.push((2, 2));
    assert_eq!(program.run().unwrap().has_loop.len(), 1);
}

#[test]
fn a_model_does_not_hold_a_borrow_that_only_inputs_have() {
    datalog! {
        struct Lengths<'a>;

        input word(&'a str);
        output length(usize);

        length(w.len()) :- word(w);
    }
    let lengths = {
        let text = String::from("a few words");
        let word = text.split(' ').collect();
        Lengths { word }.run().unwrap().length
    };
    assert_eq!(lengths.sorted(), [1, 3, 5]);
}

#[test]
fn a_model_leaves_out_a_parameter_that_only_a_conversion_mentions() {
    trait Graph {
        type Node: Column;
    }
    impl Graph for u8 {
        type Node = char;
    }
    datalog! {
        struct Loops<G: Graph + Into<W>, W: Column>;

        input edge(G::Node, G::Node, W);
        output looping(G::Node);

        looping(x) :- edge(x, x, _);
    }
    let mut program = Loops::<u8, u32>::new();
    program.edge.extend([('a', 'a', 1), ('a', 'b', 2)]);
    let model: LoopsModel<u8> = program.run().unwrap();
    assert_eq!(model.looping.sorted(), ['a']);
}

//! Inside an aggregate, disjunctions share variables as they do in a rule's own body.

use datalog_runtime::datalog;

#[test]
fn two_disjunctions_join_on_a_variable_that_only_some_branches_have() {
    datalog! {
        struct Keys;
        input holds(person: u8, key: char);
        input needs(person: u8, key: char);
        input master(u8);
        input unlocked(u8);
        output enters(u8);
        output first(u8);
        output last(u8);
        enters(p) :- (holds(p, k); master(p)), (needs(p, k); unlocked(p));
        first(m) :- let m = min(p) over { (holds(p, k); master(p)), (needs(p, k); unlocked(p)) };
        last(m) :- let m = max(p) over {
            (holds(p, k), k != 'z'; master(p)), p > 0, (needs(p, k); unlocked(p))
        };
    }
    let program = Keys {
        holds: vec![(1, 'a'), (2, 'b'), (4, 'c')],
        needs: vec![(1, 'x'), (2, 'b'), (3, 'x'), (4, 'x')],
        master: vec![3],
        unlocked: vec![],
    };
    let model = program.run().unwrap();
    assert_eq!(model.enters.sorted(), [2, 3]);
    assert_eq!(model.first.sorted(), [2]);
    assert_eq!(model.last.sorted(), [3]);
}

#[test]
fn a_result_that_a_later_disjunction_binds_is_a_group_variable() {
    datalog! {
        struct Degrees;
        input edge(usize, usize);
        input red(usize);
        input blue(usize);
        output own_degree(usize);
        output total(usize);
        own_degree(n) :- let n = count() over { edge(n, _) }, (red(n); blue(n));
        total(t) :- let t = sum(n) over { let n = count() over { edge(n, _) }, (red(n); blue(n)) };
    }
    let program = Degrees {
        edge: vec![(1, 0), (2, 0), (2, 1), (4, 0)],
        red: vec![1, 4],
        blue: vec![2],
    };
    let model = program.run().unwrap();
    assert_eq!(model.own_degree.sorted(), [1, 2]);
    assert_eq!(model.total.sorted(), [3]);
}

#[test]
fn a_disjunction_with_conditions_binds_a_result_that_its_aggregate_reads() {
    datalog! {
        struct Degrees;
        input edge(usize, usize);
        input red(usize);
        input blue(usize);
        output total(usize);
        total(t) :- let t = sum(n) over {
            let n = count() over { edge(n, _) }, (red(n), n > 1; blue(n))
        };
    }
    let program = Degrees {
        edge: vec![(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2), (4, 0)],
        red: vec![1, 3, 4],
        blue: vec![2],
    };
    assert_eq!(program.run().unwrap().total.sorted(), [5]);
}

#[test]
fn a_branch_that_binds_a_variable_groups_an_aggregate_by_it() {
    datalog! {
        struct Rooms;
        input holds(person: u8, key: char);
        input master(u8);
        input opens(key: char, room: u8);
        output rooms(person: u8, count: usize);
        rooms(p, n) :- (holds(p, k); master(p)), let n = count() over { opens(k, _) };
    }
    let program = Rooms {
        holds: vec![(1, 'a'), (2, 'b')],
        master: vec![3],
        opens: vec![('a', 1), ('b', 1), ('b', 2)],
    };
    let rooms = program.run().unwrap().rooms;
    assert_eq!(rooms.sorted(), [(1, 1), (2, 2), (3, 3)]);
}

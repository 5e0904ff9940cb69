//! `#![single_threaded]`: nothing needs `Send` or `Sync`.

use std::cell::RefCell;
use std::rc::Rc;
use std::thread;

use datalog_runtime::{LocalColumn, datalog};

trait View {
    type Node: LocalColumn;
    fn successors(&self, node: Self::Node) -> Vec<Self::Node>;
}

struct Counting(Rc<u32>);

impl View for Counting {
    type Node = Rc<u32>;

    fn successors(&self, node: Rc<u32>) -> Vec<Rc<u32>> {
        (*node < *self.0)
            .then(|| Rc::new(*node + 1))
            .into_iter()
            .collect()
    }
}

#[test]
fn columns_and_parameters_may_be_tied_to_a_thread() {
    datalog! {
        #![single_threaded]
        #![explain]
        struct Walk<'a, G: View> { graph: &'a G, names: &'a RefCell<Vec<String>> }
        input output seen(G::Node);
        input term(u32, Rc<str>);
        output first(#[min] Rc<str>);
        output terms(Vec<Rc<str>>);
        seen(m) :- seen(n), for m in self.graph.successors(n);
        first(text) :- term(_, text), if { self.names.borrow_mut().push(text.to_string()); true };
        terms(all) :- let all = collect(text) over { term(_, text) };
        query named(text: Rc<str>) -> (number: u32) :- term(number, text);
    }
    let (graph, names) = (Counting(Rc::new(5)), RefCell::default());
    let mut program = Walk::new(&graph, &names);
    program.seen.push(Rc::new(3));
    program.term.extend([(1, "b".into()), (2, "a".into())]);
    let model = program.run().unwrap();
    assert_eq!(model.seen.sorted(), [3, 4, 5].map(Rc::new));
    assert_eq!(model.first.sorted(), ["a".into()]);
    assert!(model.terms.contains(&vec!["a".into(), "b".into()]) && model == model.clone());
    assert_eq!(program.queries().named("a".into()).unwrap().sorted(), [2]);
    assert_eq!(
        program
            .explain()
            .unwrap()
            .seen(&Rc::new(5))
            .unwrap()
            .height(),
        2
    );
    assert!(names.borrow().contains(&"a".to_owned()));
}

#[test]
fn all_code_runs_on_the_calling_thread() {
    datalog! {
        #![single_threaded]
        struct Large { home: thread::ThreadId }
        input edge(u32, u32);
        output path(u32, u32);
        output elsewhere();
        path(x, y) :- edge(x, y);
        path(x, z) :- path(x, y), edge(y, z), if z > 0 && thread::current().id() == self.home;
        elsewhere() :- path(_, y), edge(y, z), if z > y && thread::current().id() != self.home;
    }
    let mut program = Large::new(thread::current().id());
    program
        .edge
        .extend((0..20_000).filter(|x| x % 10 < 9).map(|x| (x, x + 1)));
    let model = program.run().unwrap();
    assert_eq!((model.path.len(), model.elsewhere.len()), (2000 * 45, 0));
}

#[test]
fn so_it_is_under_another_semantics() {
    datalog! {
        #![single_threaded]
        #![semantics(well_founded)]
        struct Game;
        input moves(Rc<str>, Rc<str>);
        output wins(Rc<str>);
        wins(x) :- moves(x, y), !wins(y);
    }
    let moves = vec![("a".into(), "b".into()), ("c".into(), "c".into())];
    let model = Game { moves }.run().unwrap();
    assert_eq!(
        (model.certain.wins.sorted(), model.undefined.wins.sorted()),
        (vec!["a".into()], vec!["c".into()])
    );
}

#[test]
fn with_threads_a_parameter_that_no_rule_reaches_need_not_be_sync() {
    datalog! {
        struct Partly<'a> { limits: &'a [u32], unread: Rc<u32> }
        output below(u32);
        below(x) :- for x in 0..self.limits[0];
    }
    let program = Partly::new(&[2], Rc::new(0));
    assert_eq!(program.run().unwrap().below.sorted(), [0, 1]);
}

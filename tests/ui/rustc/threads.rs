use std::cell::RefCell;
use std::rc::Rc;

use datalog_runtime::datalog;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
struct Term(Rc<str>);

datalog! {
    #![explain]
    struct Columns;
    input edge(u32, Term);
    output same(u32, u32);
    output least(u32, #[min] Term);
    output all(usize);
    same(x, y) :- edge(x, t), edge(y, t), if t.0.len() > 1;
    least(x, t) :- edge(x, t);
    all(terms.len()) :- let terms = collect(t) over { edge(_, t) };
    query of(x: u32) -> (t: Term) :- edge(x, t);
}

datalog! {
    struct Parameters<'a> { names: &'a RefCell<Vec<u32>> }
    output one(u32);
    output two(u32);
    one(x) :- for x in self.names.borrow().clone();
    two(x) :- one(x), if self.names.borrow().contains(&x);
}

fn main() {}

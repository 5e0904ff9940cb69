use std::rc::Rc;

use datalog_runtime::datalog;

datalog! {
    struct Types { prefix: &str }
    input shared(Rc<str>);
    input text(str);
    input bytes([u8]);
    input guessed(_);
    input borrowed(&str);
    input undeclared(Option<&'a str>);
}

datalog! {
    struct Generic<A, B: Clone + Eq + std::hash::Hash>;
    input edge(A, B);
    output back(B, A);

    back(y, x) :- edge(x, y);
}

// Code that uses the programs adds no errors.
fn main() {
    let mut program = Types::new("a");
    program.shared.push(Rc::from("text"));
    program.borrowed.push("text");
    let model = Generic { edge: vec![(1, 'a')] }.run().unwrap();
    assert!(model.back.contains(&('a', 1)));
}

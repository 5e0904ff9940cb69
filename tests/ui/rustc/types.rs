use datalog_runtime::datalog;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
struct Id(u32);

type Node = u32;

datalog! {
    struct Joins;
    input edge(Node, u32);
    input name(Id, String);
    output node(u32);

    node(x) :- name(x, _);
    node(z) :- node(w), edge(w, x), edge(x, y), name(y, _), edge(y, z);
    node(x) :- edge(x, _), name(id, _), x != id;

    // The mistakes above do not spread to these.
    node(x) :- edge(x, x);
    node(id.0) :- name(id, _);
    name(Id(0), "root");
}

datalog! {
    struct Values;
    input edge(u32, u32);
    input name(Id, String);
    output path(u32, u32);

    edge(1, 'b');
    path(x, x) :- edge(x, "two");
    path(0, text.len()) :- name(_, text);
    path(x, z) :- path(x, y), path(y, z), if y;
    path(x, x) :- edge(x, Some(_));
    path(x, n) :- edge(x, y), for n in y;
    path(0, 0) :- name(a, _), name(b, _), a < b;
    path(x, x) :- edge(x, _), if *x > 3;
}

datalog! {
    struct Queries;
    input edge(u32, u32);
    relation path(u32, u32);

    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), edge(y, z);
    query wide_start(start: u64) -> (to: u32) :- path(start, to);
    query wide_end(start: u32) -> (to: u64) :- path(start, to);
}

datalog! {
    #![semantics(well_founded)]
    struct Game;
    input edge(u32, u64);
    output win(u32);

    win(x) :- edge(x, y), !win(y);
}

fn main() {}

use datalog_runtime::{datalog, datalog_rules};

datalog! {
    struct Inline;
    input edge(u32, u32);
    output found(u32);

    #[inline] output shown(u32);
    #[inline] relation path(u32, u32);
    path(x, z) :- edge(x, y), path(y, z);
    #[inline] relation small(u32);
    small(x) :- x < 10;

    found(x) :- small(x);
    found(x) :- edge(x, _), !small(_);
}

datalog! {
    #![semantics(inflationary)]
    struct Doubly;
    input n(u32);
    output seen(u32);
    #[inline] relation unseen(u32);
    unseen(x) :- !seen(x);
    seen(x + 1) :- n(x), !unseen(x);
}

datalog_rules! {
    closure {
        path(x, y) :- edge(x, y);
    }
}

datalog! {
    struct Renamed;
    input edge(u32, u32);
    output path(u32, u32);
    include closure(egde = edge);
    include closure(edge as calls);
}

datalog! {
    #![single_threaded]
    #![incremental]
    struct Both;
    input a(u32) = rows;
    relation b(u32);
    b(x) :- a(x) if x > 1;
    b(x) if x > 1;
    macro m($x: ident) { a($x) }
}

fn main() {}

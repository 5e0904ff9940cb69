use datalog_runtime::datalog;

datalog! {
    #![explian]
    #![well_founded]
    #![semantics(wellfounded)]
    #![semantics(partial)]
    struct Misspelt;
}

datalog! {
    #![semantics(inflationary)]
    #![explain(all)]
    #![incremental]
    struct Combined;
    input edge(u32, u32);
    query has_loop() :- edge(x, x);
}

datalog! {
    #[explain]
    struct Outer;
    input edge(u32, u32);
    relation node(u32);

    query next(from: u32) -> (to: u32) :- edge(from, to);
    query next(to: u32) -> (from: u32) :- edge(from, to);
    query unnamed(u32) :- edge(_, _);
    query capital(From: u32) :- edge(_, _);
    query least() -> (#[min] to: u32) :- edge(_, to);
    query bodiless(from: u32);
    node(y) :- next(_, y);
}

fn main() {}

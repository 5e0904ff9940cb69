use datalog_runtime::datalog;

datalog! {
    struct Marriage;
    input man(u32);
    output single(u32);
    output husband(u32);

    single(x) :- man(x), !husband(x);
    husband(x) :- man(x), !single(x);
}

datalog! {
    struct Liar;
    output p();

    p() :- !p();
}

datalog! {
    struct Ring;
    input seed(u32);
    relation a(u32);
    relation b(u32);
    relation c(u32);
    relation d(u32);
    relation e(u32);
    relation detour(u32);

    c(x) :- detour(x);
    detour(x) :- d(x);
    d(x) :- e(x);
    b(x) :- c(x);
    a(x) :- seed(x), !b(x);
    e(x) :- a(x);
    c(x) :- d(x);
}

datalog! {
    struct TwoCycles;
    input seed(Option<u32>);
    relation hub(Option<u32>);
    relation left(Option<u32>);
    relation right(Option<u32>);

    hub(x) :- left(x);
    hub(x) :- right(x);
    left(x) :- seed(x), !hub(x);
    right(x) :- seed(x), !hub(Some(_));
}

datalog! {
    struct Shortest;
    input edge(u32, u32, u32);
    relation route(u32, u32);
    output best(u32, u32);

    route(y, d + w) :- best(x, d), edge(x, y, w);
    best(x, least) :- edge(_, x, _), let least = min(d) over { route(x, d); edge(0, x, d) };
}

datalog! {
    struct Search;
    input edge(u32, u32);
    output seen(u32);

    seen(0);
    seen(y) :- seen(x), edge(x, y), !seen(y);
}

// The types exist all the same.
fn main() {
    let model = Marriage { man: vec![1] }.run().unwrap();
    assert!(model.single.is_empty());
}

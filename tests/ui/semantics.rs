use datalog_runtime::datalog;

datalog! {
    #![semantics(well_founded)]
    struct Game;
    input edge(u32, u32);
    relation win(u32);
    output wins(usize);
    output first(#[min] u32);
    relation rank(u32, usize);

    win(x) :- edge(x, y), !win(y);
    wins(n) :- let n = count() over { win(_) };
    first(x) :- win(x);
    rank(x, n) :- edge(x, _), let n = count() over { rank(_, _) };
}

datalog! {
    #![semantics(inflationary)]
    struct Rounds;
    input edge(u32, u32);
    #[equivalence]
    output linked(u32, u32);

    linked(x, y) :- edge(x, y);
}

fn main() {}

use datalog_runtime::datalog;

datalog! {
    struct Punctuation;
    input edge(u32, u32)
    output node(u32);

    node(x) :- edge(x, _)
    node(y) :- edge(_, y);
    node(x) :- edge(x, y) edge(y, x), x != y;
    node(x) :- edge(x, y) && edge(y, x);
    node(x) :- edge(x, y), x < y && y < 9;
    node(x) :- edge(x y);
    node(x) :- x in 0..3;
    node(1) :- ;
    node(x) :- edge(x, _),
    node(y) :- edge(_, y);
    node(2)
}

fn main() {}

use datalog_runtime::datalog;

datalog! {
    struct Directives;
    .decl edge(from: number, to: number)
    .input edge
    output node(u32);

    node(x) :- edge(x, _);
}

datalog! {
    struct Habits;
    input edge(u32, u32);
    output node(u32);
    weight(node: u32);

    node(y) :- edge(x, _), y = x + 1;
    node(n) :- n = count : { edge(_, _) };
    node(x) :- edge(x, y), !(edge(y, x), edge(x, x));
    node(x) :- edge(x, _), is_even(x);
    forgotten(x) :- edge(x, _);
    node(x) :- forgotten(x);
    !node(x) :- edge(x, x);
}

fn main() {}

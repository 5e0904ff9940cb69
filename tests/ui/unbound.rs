use datalog_runtime::datalog;

datalog! {
    struct Unbound { limit: u32 }
    input edge(u32, u32);
    input label(u32, Option<u32>);
    output node(u32);
    output size(u32, usize);

    node(y) :- edge(_, _);
    node(_) :- edge(_, _);
    label(x, Some(_)) :- node(x);
    node(x) :- edge(x, _), !edge(x, y);
    node(x) :- edge(x, _), !edge(y @ 1.., _);
    node(x) :- edge(x, _), x < y;
    node(y) :- edge(x, _), y == x;
    node(x) :- edge(x + 1, _);
    node(x) :- edge(x, _), if outside.contains(&x);
    node(x) :- edge(x, _), x < limit;
    node(traget) :- edge(_, target);
    node(y) :- (edge(_, y); edge(1, 2));
    size(x, n) :- let n = count() over { edge(x, _) };
    node(a) :- let a = b + 1, let b = a - 1;
    node(n) :- let n = n + 1;
    query successors(from: u32) -> (to: u32) :- edge(from, _);
}

fn main() {}

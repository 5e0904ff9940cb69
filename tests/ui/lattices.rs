use datalog_runtime::datalog;

datalog! {
    struct Routes;
    input edge(u32, u32, u32);
    input toll(u32);
    relation distance(u32, #[min] u32);
    relation seen(u32, u32);

    distance(y, d + w) :- distance(x, d), edge(x, y, w), d < 100;
    distance(x, 0) :- seen(x, _);

    seen(x, d) :- distance(x, d);
    distance(next, 0) :- distance(_, d), let next = d + 1;
    distance(x, 1) :- distance(x, d), toll(d);
    distance(x, 2) :- distance(x, d), !toll(d * 2);
    distance(x, 3) :- distance(x, d), distance(0, d);
    distance(x, 4) :- distance(x, x + 1);
    distance(x, n) :- distance(x, d), let n = sum(w) over { edge(d, _, w) };
}

fn main() {}

//! Ordinary rules whose job is near-linear, and which a plain join would do in quadratic time.
//! The benchmark times the same cases.

use datalog_runtime::{Options, datalog};

pub struct Case {
    pub name: &'static str,
    /// A size at which a quadratic plan shows.
    pub size: u32,
    /// Gives the number of rows of `out`.
    pub run: fn(u32, &Options) -> usize,
    pub rows: fn(u32) -> u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Node {
    Use(u32),
    Def(u32),
    Done,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Call {
    site: u32,
    target: u32,
}

fn rows<T>(len: u32, row: impl Fn(u32) -> T) -> Vec<T> {
    (0..len).map(row).collect()
}

macro_rules! cases {
    ($($name:ident($n:ident = $size:literal) -> $rows:expr, { $($rules:tt)* } { $($inputs:tt)* })*) => {
        pub const ALL: &[Case] = &[$(Case {
            name: stringify!($name),
            size: $size,
            run: |$n, options| {
                datalog! { struct Rules; $($rules)* }
                Rules { $($inputs)* }.run_with(options).unwrap().out.len()
            },
            rows: |$n| $rows,
        }),*];
    };
}

cases! {
    // The order of atoms.
    weak_key(n = 300) -> 8 * n - 4, {
        input both(u32, u32, u32);
        input output out(u32, u32);
        out(x, z) :- both(y, w, z), out(x, w), out(x, y);
    } { out: rows(4 * n, |i| (i / n, i % n)), both: rows(n, |y| (y, y + 1, y + 2 * n)) }
    wide_way_round(n = 1000) -> n, {
        input type_of(u32, u32);
        input argument(u32, u32);
        input parameter(u32, u32);
        output out(u32, u32, u32);
        out(x, site, y) :- type_of(x, t), type_of(y, t), argument(x, site), parameter(site, y);
    } { type_of: rows(n, |i| (i, i % 4)), argument: rows(n, |i| (i, i)), parameter: rows(n, |i| (i, (i + 4) % n)) }
    bad_order_in_a_lattice(n = 500) -> n, {
        input type_of(u32, u32);
        input argument(u32, u32);
        input parameter(u32, u32);
        output out(u32, #[min] u32);
        out(0, 0);
        out(y, d + 1) :- out(x, d), type_of(x, t), type_of(y, t), argument(x, site), parameter(site, y);
    } { type_of: rows(n, |i| (i, 0)), argument: rows(n, |i| (i, i)), parameter: rows(n, |i| (i, i + 1)) }
    set_that_decides_a_key(n = 2000) -> 2 * n + 1, {
        input name_of(u32, u32);
        input has_type(u32, u32);
        input lookup(u32, u32, u32);
        input copy(u32, u32);
        input output out(u32, u32);
        out(h, m) :- out(h, v), has_type(h, t), name_of(v, name), lookup(name, t, m);
        out(h, to) :- copy(from, to), out(h, from);
    } {
        out: rows(n, |v| (v, v)), has_type: rows(n, |h| (h, h / 4)), name_of: rows(n, |v| (v, v % 4)),
        lookup: rows(n, |m| (m % 4, m / 4, n + 1 + m)), copy: vec![(0, n)]
    }
    projection_that_fans_out(n = 200) -> 2 * n, {
        input alloc(u32, u32);
        input assign(u32, u32, u32);
        relation reachable(u32, u32);
        output out(u32, u32, u32);
        reachable(c, 0) :- out(c, _, _);
        out(c, v, c) :- alloc(c, v);
        out(c, to, h) :- reachable(c, m), assign(m, to, from), out(c, from, h);
    } { alloc: rows(n, |i| (i, i)), assign: rows(n, |i| (0, n + i, i)) }

    // Computed keys and patterns.
    equality(n = 1000) -> n - 1, {
        input call(u32);
        input label(u32);
        output out(u32, u32);
        out(x, y) :- call(x), label(y), y == x + 4;
    } { call: rows(n, |i| 4 * i), label: rows(n, |i| 4 * i) }
    equality_within_a_group(n = 2000) -> n - 1, {
        input instruction(u32, u32);
        output out(u32, u32);
        out(x, y) :- instruction(f, x), instruction(f, y), x + 4 == y;
    } { instruction: rows(n, |i| (0, 4 * i)) }
    equality_after_a_filter(n = 1000) -> n.min(1), {
        input call(u32);
        input label(u32, bool);
        output out(u32, u32);
        out(x, y) :- call(x), label(y, is_used), if is_used, let y = x + 4;
    } { call: rows(n, |i| 4 * i), label: rows(n, |i| (4 * i, i == n - 1)) }
    key_before_its_variable(n = 1000) -> n + 1, {
        input instruction(u32);
        input output out(u32, u32);
        out(i, v) :- out(i + 1, v), instruction(i);
    } { instruction: rows(n, |i| i), out: vec![(n, 1)] }
    key_on_both_sides(n = 1000) -> n, {
        input load(u32);
        input store(u32);
        output out(u32, u32);
        out(x, y) :- load(x), let line = x / 64, store(y), let line = y / 64;
    } { load: rows(n, |i| 64 * i), store: rows(n, |i| 64 * i + 8) }
    field(n = 1000) -> n / 2, {
        input function(u32);
        input call(Call);
        output out(u32, u32);
        out(f, c.site) :- function(f), call(c), c.target == f;
    } { function: rows(n, |i| i), call: rows(n, |i| Call { site: i, target: 2 * i }) }
    computed_group(n = 1000) -> n, {
        input address(u32);
        input page(u32);
        output out(u32);
        out(p) :- page(p), let 1 = count() over { address(a), let p = a / 4096 };
    } { address: rows(n, |i| 4096 * i + 8), page: rows(n, |i| i) }
    pattern_in_a_let(n = 1000) -> n / 2, {
        input function(u32);
        input node(u32, Node);
        output out(u32, u32);
        out(f, site) :- function(f), node(site, e), let Node::Use(f) = e;
    } { function: rows(n, |i| i), node: rows(n, |i| (i, Node::Use(2 * i))) }
    pattern_in_a_deep_recursion(n = 500) -> n, {
        input next(u32, u32);
        relation value(u32, Node);
        output out(u32, u32);
        value(0, Node::Done);
        value(b, Node::Use(b)), value(b, Node::Def(b)) :- value(a, Node::Done), next(a, b);
        out(a, b) :- value(a, Node::Use(name)), value(b, Node::Def(name));
        value(a, Node::Done) :- out(a, _);
    } { next: rows(n, |i| (i, i + 1)) }

    // Orders.
    interval(n = 1000) -> n, {
        input address(u32);
        input block(u32, u32);
        output out(u32, u32);
        out(a, start) :- block(start, end), address(a), start <= a, a < end;
    } { address: rows(n, |i| 10 * i + 3), block: rows(n, |i| (10 * i, 10 * i + 10)) }
    interval_from_the_point(n = 1000) -> n, {
        input address(u32);
        input block(u32, u32);
        output out(u32, u32);
        out(a, start) :- address(a), block(start, len), start <= a, a < start + len;
    } { address: rows(n, |i| 10 * i + 3), block: rows(n, |i| (10 * i, 10)) }
    band_in_a_recursion(n = 1000) -> n, {
        input address(u32);
        output out(u32);
        out(0);
        out(y) :- out(x), address(y), y > x, y <= x + 8;
    } { address: rows(n, |i| 4 * i) }
    next_in_order(n = 1000) -> n - 1, {
        input address(u32);
        output out(u32, u32);
        out(x, next) :- address(x), let next = min(y) over { address(y), y > x };
    } { address: rows(n, |i| 4 * i) }
    greater_in_a_class(n = 2000) -> n, {
        input link(u32, u32);
        #[equivalence] relation same(u32, u32);
        output out(u32);
        same(x, y) :- link(x, y);
        out(x) :- same(x, y), y > x;
    } { link: rows(n, |i| (i, i + 1)) }

    // Parts of a body.
    disconnected(n = 3000) -> n, {
        input function(u32, u32);
        input call(u32, u32);
        input dangerous(u32);
        output out(u32, u32);
        out(f, line) :- function(f, line), call(_, g), dangerous(g);
    } { function: rows(n, |i| (i, i)), call: rows(n, |i| (i, 2 * i)), dangerous: rows(2 * n, |i| 2 * n - 2 + i) }
    disconnected_and_recursive(n = 1000) -> 2 * n + 1, {
        input edge(u32, u32);
        input extra(u32, u32);
        output out(u32, u32);
        out(0, 0);
        out(y, y) :- out(x, _), edge(x, y);
        out(a, b) :- extra(a, b), out(x, _), edge(x, _);
    } { edge: rows(n, |i| (i, i + 1)), extra: rows(n, |i| (2 * n + i, i)) }
    branches_of_an_aggregate(n = 1000) -> n - 1, {
        input edge(u32, u32);
        output out(u32, u32);
        out(x, y) :- edge(x, y), let 2 = count() over { edge(x, z); edge(y, z) };
    } { edge: rows(n, |i| (i, i + 1)) }

    // Lattices.
    least_of_a_class(n = 500) -> n + 1, {
        input link(u32, u32);
        #[equivalence] relation same(u32, u32);
        output out(u32, #[min] u32);
        same(x, y) :- link(x, y);
        out(x, y) :- same(x, y);
    } { link: rows(n, |i| (i, i + 1)) }
    value_through_a_group(n = 1000) -> n, {
        input member(u32, u32);
        output out(u32, #[min] u32);
        out(0, 0);
        out(y, d + 1) :- out(x, d), member(x, g), member(y, g);
    } { member: rows(n, |i| (i, 0)) }
    least_label(n = 500) -> n + 1, {
        input edge(u32, u32);
        output out(u32, #[min] u32);
        out(x, x) :- edge(x, _);
        out(y, label) :- out(x, label), (edge(x, y); edge(y, x));
    } { edge: rows(n, |i| (i, i + 1)) }
    longest_path(n = 1000) -> n + 2, {
        input depends(u32, u32);
        output out(u32, #[max] u32);
        out(0, 0);
        out(y, d + 1) :- out(x, d), depends(x, y);
    } { depends: [rows(n, |i| (i, i + 1)), rows(n, |i| (i, i + 2))].concat() }
}

use datalog_runtime::datalog;

datalog! {
    struct Totals;
    input sale(u32, u32);
    input gift(u32, Option<u32>);
    output total(u32);
    output number(usize);

    number(n) :- let n = count(shop) over { sale(shop, _) };
    total(n) :- let n = sum() over { sale(_, _) };
    number(n) :- let n = count over { sale(_, _) };
    number(n) :- let n = count() over sale(_, _);
    number(n) :- let n = count() over { sale(shop, _); gift(shop, None) };
    total(n) :- let n = max(price) over { sale(_, price); gift(_, Some(price)) };
    number(m) :- let m = min(n) over {
        (sale(1, shop); sale(2, 2)), let n = count() over { sale(shop, _) }
    };
    total(m) :- let m = max(x) over {
        sale(x, _), (x > 9; let 0 = count() over { sale(shop, x) }), (gift(shop, None); x > 1)
    };
    total(m) :- let m = sum(n) over { let n = max(x) over { sale(n, x) }, (sale(1, n); sale(2, 2)) };
}

fn main() {}

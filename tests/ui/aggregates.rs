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
}

fn main() {}

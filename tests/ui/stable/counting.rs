use datalog_runtime::datalog;

datalog! {
    #![semantics(stable)]
    struct Packages;
    input offer(u32, u32);
    relation skip(u32, u32);
    output install(u32, u32);

    install(p, v) :- offer(p, v), !skip(p, v);
    skip(p, v) :- offer(p, v), !install(p, v);
    :- let n = count() over { install(_, _) }, n % 2 == 1;
    :- let newest = max(v) over { install(_, v) }, newest > 3;
    :- let n = sum(k) over { install(_, v), for k in 0..v }, n > 3;
    #[guess] :- install(1, 1);
    minimize count() over { install(_, _) };
    minimize sum(v) over { install(_, v) };
    minimize max(v) over { install(_, v) };
}

datalog! {
    struct Stratified;
    output chosen(u32);
    #[guess] chosen(1);
    minimize count() over { chosen(_) };
}

datalog! {
    #![semantics(stable)]
    struct Circular;
    input node(u32);
    output chosen(u32);
    output lowest(#[min] u32);
    #[guess] chosen(x) :- node(x), let n = count() over { chosen(_) }, n < 2;
    lowest(x) :- chosen(x);
}

fn main() {}

use datalog_runtime::datalog;

datalog! {
    #![semantics(stable)]
    struct Packages;
    input offer(u32, u32);
    relation skip(u32, u32);
    output install(u32, u32);

    install(p, v) :- offer(p, v), !skip(p, v);
    skip(p, v) :- offer(p, v), !install(p, v);
    :- let n = count() over { install(_, _) }, n > 3;
}

fn main() {}

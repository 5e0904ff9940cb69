use datalog_runtime::datalog;

datalog! {
    #![semantics(stable)]
    struct Choice;
    output heads();
    output tails();
    heads() :- !tails();
    tails() :- !heads();
}

datalog! {
    #![files]
    #![incremental]
    struct Stored;
    input edge(u32, u32);
}

fn main() {}

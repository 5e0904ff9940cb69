use datalog_runtime::datalog;

datalog_runtime::datalog_rules! {
    graph {
        input edge(u32, u32);
        relation stuck(u32);
        stuck(x) :- edge(x, _), !free(x);
        stuck(y) :- edge(_, _);
    }

    broken {
        #![explain]
        struct Named;
        input node(u32);
        node(x) <-- node(x);
    }
}

datalog! {
    struct Cycle;
    include graph;
    input edge(u32, u32);
    output free(u32);
    free(x) :- stuck(x);
}

datalog! {
    struct Quiet;
    include broken;
    output copy(u32);
    copy(x) :- node(x);
}

datalog! {
    struct Quoted;
    include "graph.dl";
}

datalog_runtime::datalog_rules! {
    input edge(u32, u32);
}

datalog! {
    struct Foreign { limit: u32 }
    input node(u32);
    include rule_library::graph::evens;
}

fn main() {
    let _ = Quiet { node: vec![1] }.run().unwrap().copy;
}

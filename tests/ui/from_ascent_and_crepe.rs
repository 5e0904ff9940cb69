use datalog_runtime::datalog;

datalog! {
    struct Ascent;
    input edge(u32, u32);
    input label(u32, Option<u32>);
    output node(u32);
    lattice distance(u32, u32);

    node(x) <-- edge(x, _);
    node(x) :- label(_, ?Some(x));
    node(x) :- label(_, value), if let Some(x) = value;
    node(n) :- agg n = sum(x) in edge(x, _);
    node(n) :- let n = sum(x) in edge(x, _);
    node(x) :- (edge(x, _) | edge(_, x));
}

datalog! {
    struct Crepe;
    @input
    struct Edge(u32, u32);
    output Node(u32);

    Node(x) <- Edge(x, _);
}

fn main() {}

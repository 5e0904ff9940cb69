//! `dependency_graph()`.

use datalog_runtime::datalog;

datalog! {
    struct Shop;
    input node(u32);
    input edge(u32, u32);
    input link(u32, u32);
    relation even(u32);
    relation odd(u32);
    output r#graph(u32, usize);

    even(0);
    odd(y) :- even(x), edge(x, y);
    even(y) :- odd(x), edge(x, y);
    graph(x, n) :- node(x), !odd(x), let n = count() over { (edge(x, y); link(x, y)) };
    :- even(x), odd(x);
    query degree(x: u32) -> (n: usize) :- graph(x, n);
}

#[test]
fn strata_are_clusters() {
    let clusters: Vec<Vec<&str>> = (Shop::dependency_graph().split("subgraph cluster").skip(1))
        .map(|rest| {
            rest[..rest.find('}').unwrap()]
                .split('"')
                .skip(1)
                .step_by(2)
                .collect()
        })
        .collect();
    assert_eq!(
        clusters,
        [vec!["stratum 1", "even", "odd"], vec!["stratum 2", "graph"]]
    );
}

#[test]
fn each_dependency_is_one_edge_with_its_mark() {
    let edges: Vec<String> = (Shop::dependency_graph().lines())
        .filter(|line| line.contains("->"))
        .map(|line| {
            line.split(", style")
                .next()
                .unwrap()
                .replace(['"', ';'], "")
        })
        .collect();
    assert_eq!(
        edges,
        [
            "  edge -> even",
            "  edge -> graph [label= aggregate",
            "  edge -> odd",
            "  even -> constraint, line 18",
            "  even -> odd",
            "  graph -> query degree",
            "  link -> graph [label= aggregate",
            "  node -> graph",
            "  odd -> constraint, line 18",
            "  odd -> even",
            "  odd -> graph [label= not",
        ]
    );
}

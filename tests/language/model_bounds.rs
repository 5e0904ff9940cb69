//! A model keeps the generic parameters and bounds that its rows need, and no others.

use datalog_runtime::{Column, datalog};

trait Graph: Sync {
    type Node: Column;
    type Weight;

    fn nodes(&self) -> Vec<Self::Node>;
}

struct Pair;

impl Graph for Pair {
    type Node = char;
    type Weight = u8;

    fn nodes(&self) -> Vec<char> {
        vec!['a', 'b']
    }
}

#[test]
fn a_lifetime_that_only_bounds_a_parameter_is_left_out() {
    datalog! {
        struct Nodes<'a, G: Graph + 'a> { graph: &'a G }
        output node(G::Node);
        node(x) :- for x in self.graph.nodes();
    }
    let model: NodesModel<Pair> = Nodes::new(&Pair).run().unwrap();
    assert_eq!(model.node.sorted(), ['a', 'b']);
}

#[test]
fn a_qualified_type_keeps_the_trait_that_it_names() {
    datalog! {
        struct Nodes<G, W, L> where G: Graph<Weight = W> + Into<L>, W: Sync, L: Sync { graph: G }
        output node(<G as Graph>::Node);
        node(x) :- for x in self.graph.nodes();
    }
    let model: NodesModel<Pair, u8> = Nodes::<_, _, Pair>::new(Pair).run().unwrap();
    assert_eq!(model.node.sorted(), ['a', 'b']);
}

#[test]
fn a_where_clause_loses_only_the_bounds_that_mention_what_is_left_out() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    struct Ranked<N: Ord>(N);

    datalog! {
        struct Above<'a, N> where N: Column + Ord + 'a { floor: &'a N }
        input value(N);
        output above(Ranked<N>);
        above(Ranked(x)) :- value(x), x > *self.floor;
    }
    let mut program = Above::new(&1);
    program.value.extend([1, 2]);
    let model: AboveModel<i32> = program.run().unwrap();
    assert_eq!(model.above.sorted(), [Ranked(2)]);
}

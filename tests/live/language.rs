//! Forms of the language that need care in a live program.

use std::collections::BTreeMap;
use std::sync::Arc;

use datalog_runtime::live::timely::{CommunicationConfig, Config};
use datalog_runtime::{Column, Flat, datalog, datalog_rules};
use serde::{Deserialize, Serialize};

/// Workers that exchange bytes, as processes do.
fn serializing() -> Config {
    Config {
        communication: CommunicationConfig::ProcessBinary(2),
        ..Config::thread()
    }
}

datalog_rules! {
    closure {
        output path(N, N);
        path(x, y) :- edge(x, y);
        path(x, z) :- path(x, y), edge(y, z), if self.is_open(&y);
    }
}

datalog! {
    #![incremental]
    struct Routes<N: Column> { closed: Arc<Vec<N>> }
    input edge(N, N);
    include closure;
    query from(start: N) -> (to: N) :- path(start, to);
}

impl<N: Column> Routes<N> {
    fn is_open(&self, node: &N) -> bool {
        !self.closed.contains(node)
    }
}

#[test]
fn generics_parameters_methods_and_shared_rules() {
    let mut program = Routes::new(Arc::new(vec!['c']));
    program.edge.extend([('a', 'b'), ('c', 'd')]);
    let mut live = program.live().unwrap();
    live.edge.insert(('b', 'c'));
    assert_eq!(
        live.commit().unwrap().path.added.sorted(),
        [('a', 'c'), ('b', 'c')]
    );
}

#[test]
fn only_live_asks_for_the_extra_bounds() {
    let mut program = Routes::new(Arc::default());
    program.edge.push(("a", "b"));
    assert_eq!(program.run().unwrap().path.sorted(), [("a", "b")]);
}

#[test]
fn variables_that_stand_in_no_column() {
    datalog! {
        #![incremental]
        struct Texts { weights: BTreeMap<String, u64> }
        input line(String);
        input least(usize);
        output long(String);
        output rest(usize);
        output weight(u64);
        output spread(String);
        long(word.to_owned()) :- line(text), for word in text.split(' '), least(n), word.len() >= n;
        rest(n) :- let n = sum(tail.len()) over { line(text), let Some(tail) = text.strip_prefix("a ") };
        weight(*w) :- line(text), let Some(w) = self.weights.get(&text), !least(0), if *w > 1;
        spread(format!("{mean:.1}")) :- let mean = mean(text.len()) over { line(text) }, least(_);
    }
    let mut program = Texts::new(BTreeMap::from([("a cat".to_owned(), 9)]));
    program
        .line
        .extend(["a cat", "a big horse"].map(String::from));
    let mut live = program.live_on(serializing()).unwrap();
    live.least.insert(4);
    live.commit().unwrap();
    let model = live.model();
    assert_eq!(model.long.sorted(), ["horse"]);
    assert_eq!(model.rest.sorted(), [12]);
    assert_eq!(model.weight.sorted(), [9]);
    assert_eq!(model.spread.sorted(), ["8.0"]);
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
enum Expr {
    Number(i64),
    Add(u32, u32),
}

#[test]
fn a_lattice_falls_back_when_its_cause_is_removed() {
    datalog! {
        #![incremental]
        struct Constants;
        input node(u32, Expr);
        output value(u32, #[lattice] Flat<i64>);
        value(id, Flat::Value(n)) :- node(id, Expr::Number(n));
        value(id, add(a, b)) :- node(id, Expr::Add(left, right)), value(left, a), value(right, b);
    }
    fn add(a: Flat<i64>, b: Flat<i64>) -> Flat<i64> {
        match (a, b) {
            (Flat::Value(a), Flat::Value(b)) => Flat::Value(a + b),
            _ => Flat::Top,
        }
    }
    let node = vec![
        (0, Expr::Number(1)),
        (0, Expr::Number(2)),
        (1, Expr::Add(0, 0)),
    ];
    let mut live = Constants { node }.live_on(serializing()).unwrap();
    assert_eq!(
        live.model().value.sorted(),
        [(0, Flat::Top), (1, Flat::Top)]
    );
    live.node.remove(&(0, Expr::Number(1)));
    live.commit().unwrap();
    assert_eq!(
        live.model().value.sorted(),
        [(0, Flat::Value(2)), (1, Flat::Value(4))]
    );
}

#[test]
fn a_class_splits_when_its_pair_is_removed() {
    datalog! {
        #![incremental]
        struct Aliases;
        #[equivalence] input alias(u32, u32);
        output with_first(u32);
        with_first(x) :- alias(0, x);
    }
    let mut live = Aliases {
        alias: vec![(0, 1), (2, 1), (2, 3)],
    }
    .live()
    .unwrap();
    live.alias.remove(&(2, 1));
    assert_eq!(live.commit().unwrap().with_first.removed.sorted(), [2, 3]);
}

#[test]
fn any_name_is_free() {
    datalog! {
        #![incremental]
        struct Names;
        input commit(Arc<str>);
        input __session();
        output is_empty(Arc<str>, u8);
        output r#type();
        commit("first");
        is_empty(row, call) :- commit(row), __session(), for call in 0..2, let site = call, site > 0;
        r#type() :- !__session();
    }
    let mut live = Names::new().live().unwrap();
    live.__session.insert(());
    let changes = live.commit().unwrap();
    assert_eq!(changes.is_empty.added.sorted(), [("first".into(), 1)]);
    assert_eq!(changes.r#type.removed.len(), 1);
}

#[test]
fn a_program_may_have_no_relations() {
    datalog! {
        #![incremental]
        struct Nothing;
    }
    assert!(Nothing::new().live().unwrap().commit().unwrap().is_empty());
}

#[test]
#[should_panic = "serde does not keep every"]
fn a_value_that_serde_changes_is_refused() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    struct Lossy(String, #[serde(skip)] u32);
    datalog! {
        #![incremental]
        struct Echo;
        input output said(Lossy);
    }
    let said = (1..50).map(|n| Lossy(String::new(), n)).collect();
    let _ = Echo { said }.live_on(serializing());
}

#[test]
fn a_column_that_cannot_travel_is_an_error() {
    #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Word { text: String },
    }
    datalog! {
        #![incremental]
        struct Echo;
        input output said(Tagged);
    }
    let said = (1..50)
        .map(|n| Tagged::Word {
            text: n.to_string(),
        })
        .collect();
    let error = Echo { said }
        .live_on(serializing())
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("Tagged` cannot be read back") && error.contains("`tag`"),
        "{error}"
    );
}

#[test]
fn inline_relations_defaults_and_monotone_rules_follow_edits() {
    datalog! {
        #![incremental]
        struct Ported;
        input node(u32);
        input edge(u32, u32);
        #[inline] relation near(u32, u32);
        near(x, y), near(y, x) :- edge(x, y);
        output summary(u32, usize, u32);
        summary(x, n, least) :- node(x), let n = count() over { near(x, _) }, let least = min(y) over { edge(x, y) } else 99;
        output farthest(#[max] u32);
        farthest(1);
        #[monotone]
        farthest(y) :- farthest(x), edge(x, y), y > x;
    }
    let mut live = Ported {
        node: vec![1, 2],
        edge: vec![(1, 2), (2, 1)],
    }
    .live()
    .unwrap();
    assert_eq!(live.model().summary.sorted(), [(1, 1, 2), (2, 1, 1)]);
    live.edge.remove(&(2, 1));
    live.commit().unwrap();
    assert_eq!(live.model().summary.sorted(), [(1, 1, 2), (2, 1, 99)]);
    assert_eq!(live.model().farthest.sorted(), [2]);
}

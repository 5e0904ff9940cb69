//! Guesses, sums over them, and `minimize`.

use std::time::Duration;

use datalog_runtime::{Error, Options, datalog};

datalog! {
    #![semantics(stable)]
    struct Subsets { limit: usize }
    input item(u32);
    output chosen(u32);
    #[guess] chosen(x) :- item(x);
    :- let n = count() over { chosen(_) }, n > self.limit;
    minimize sum(10 - i64::from(x)) over { chosen(x) };
}

#[test]
fn a_count_limits_a_guess() {
    let subsets = |limit| {
        Subsets {
            limit,
            item: (0..6).collect(),
        }
        .models()
        .count()
    };
    assert_eq!([0, 1, 2, 6, usize::MAX].map(subsets), [1, 7, 22, 64, 64]);
}

#[test]
fn three_of_many_need_no_cubic_grounding() {
    let program = Subsets {
        limit: 3,
        item: (0..5000).collect(),
    };
    let model = program
        .models_with(&Options::new().row_limit(100_000))
        .next();
    assert!(model.unwrap().unwrap().chosen.len() <= 3);
}

#[test]
fn weights_may_have_either_sign() {
    let program = Subsets {
        limit: 2,
        item: vec![3, 11, 14, 20],
    };
    let (model, cost) = program.optimal().unwrap().unwrap();
    assert_eq!((model.chosen.sorted(), cost), (vec![14, 20], -14));
}

#[test]
fn each_way_to_compare_a_sum() {
    datalog! {
        #![semantics(stable)]
        struct Compared;
        input weight(char, i32);
        input wanted(i32);
        relation spare(char);
        output chosen(char);
        output size(usize);
        output holds(&'static str);
        #[guess] chosen(x), spare(x) :- weight(x, _);
        size(n) :- for n in 0..5, let n = count() over { chosen(_) };
        holds("pair") :- let 2 = count() over { chosen(_) };
        holds("mirrored") :- 3 < t, let t = sum(w) over { chosen(x), weight(x, w) };
        holds("late bound") :- let t = sum(w) over { chosen(x), weight(x, w) }, t == k, wanted(k);
        holds("either") :- let n = count() over { chosen(x); spare(x) }, (n < 1; n > 2);
        :- spare(x), !chosen(x);
    }
    let program = Compared {
        weight: vec![('a', 5), ('b', -2), ('c', 5)],
        wanted: vec![3],
    };
    let models: Vec<_> = program.models().map(Result::unwrap).collect();
    assert_eq!(models.len(), 8);
    for model in models {
        let total: i32 = model
            .chosen
            .iter()
            .map(|it| if it == 'b' { -2 } else { 5 })
            .sum();
        let size = model.chosen.len();
        assert_eq!(model.size.sorted(), [size]);
        let holds =
            ["pair", "mirrored", "late bound", "either"].map(|it| model.holds.contains(&it));
        assert_eq!(holds, [size == 2, total > 3, total == 3, size % 3 == 0]);
    }
}

datalog! {
    #![semantics(stable)]
    struct Pigeons;
    input pigeon(u32);
    input hole(u32);
    input price(u64);
    output sits(u32, u32);
    #[guess] sits(p, h) :- pigeon(p), hole(h);
    :- pigeon(p), let n = count() over { sits(p, _) }, n != 1;
    :- hole(h), let n = count() over { sits(_, h) }, n > 1;
    minimize sum(c) over { sits(_, _), price(c) };
}

fn pigeons(pigeons: u32, holes: u32, price: u64) -> Pigeons {
    Pigeons {
        pigeon: (0..pigeons).collect(),
        hole: (0..holes).collect(),
        price: vec![price],
    }
}

#[test]
fn without_a_model_there_is_no_optimum() {
    assert!(pigeons(4, 3, 1).optimal().unwrap().is_none());
    assert_eq!(pigeons(3, 3, 7).optimal().unwrap().unwrap().1, 21);
}

#[test]
fn a_cost_beyond_its_type_is_an_error() {
    assert!(matches!(
        pigeons(2, 2, 1 << 62).optimal(),
        Err(Error::Overflow { .. })
    ));
}

#[test]
fn a_time_limit_ends_the_search_for_an_optimum() {
    let options = Options::new().time_limit(Duration::from_millis(50));
    assert!(matches!(
        pigeons(30, 29, 1).optimal_with(&options),
        Err(Error::TimeLimit { .. })
    ));
}

#[test]
fn a_guess_and_a_cost_are_shown_as_they_were_written() {
    datalog! {
        #![semantics(stable)]
        struct Shown;
        input node(u32);
        output chosen(u32);
        #[guess] chosen(x) :- node(x);
        minimize count() over { chosen(_) };
    }
    for text in [
        "#[guess] chosen(x) :- node(x);",
        "minimize count() over { chosen(_) };",
    ] {
        assert!(Shown::plan().contains(text), "{}", Shown::plan());
    }
    let graph = Shown::dependency_graph();
    assert!(
        graph.contains("minimize, line") && !graph.contains(" not"),
        "{graph}"
    );
}

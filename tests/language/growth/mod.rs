//! Work grows with the job, by the profile's count of steps.

mod cases;

use datalog_runtime::{Options, Profiler, datalog};

#[test]
fn ten_times_the_rows_take_at_most_25_times_the_steps() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let mut cliffs = Vec::new();
    for case in cases::ALL {
        let [small, large] = [case.size, 10 * case.size].map(|size| {
            let profiler = Profiler::new();
            let rows = pool.install(|| (case.run)(size, &Options::new().profile(&profiler)));
            assert_eq!(rows, (case.rows)(size) as usize, "{}", case.name);
            profiler
                .report()
                .rules
                .iter()
                .map(|rule| rule.steps)
                .sum::<u64>()
        });
        if large > 25 * small {
            cliffs.push((case.name, small, large));
        }
    }
    assert_eq!(cliffs, []);
}

datalog! {
    struct Ways;
    input type_of(u32, u32);
    input next(u32, u32);
    input via(u32, u32);
    output chosen(u32, u32);
    output written(u32, u32);
    chosen(x, y) :- type_of(x, t), type_of(y, t), next(x, z), via(z, y);
    #[order(written)]
    written(x, y) :- type_of(x, t), type_of(y, t), next(x, z), via(z, y);
}

#[test]
fn the_profile_names_the_orders_that_ran_and_a_written_order_stays() {
    let step = || (0..1500).map(|it| (it, it + 1)).collect();
    let ways = Ways {
        type_of: (0..1500).map(|it| (it, 0)).collect(),
        next: step(),
        via: step(),
    };
    let profiler = Profiler::new();
    let model = ways.run_with(&Options::new().profile(&profiler)).unwrap();
    assert_eq!((model.chosen.len(), &model.chosen), (1498, &model.written));

    let profile = profiler.report();
    let [chosen, written] = ["chosen", "written"].map(|name| {
        profile
            .rules
            .iter()
            .find(|it| it.origin.relation == name)
            .unwrap()
    });
    assert!(
        written.orders.is_empty() && written.steps > 1500 * 1500,
        "{profile}"
    );
    assert!(chosen.steps < written.steps / 4, "{profile}");
    assert!(!chosen.orders.is_empty(), "{profile}");
    for order in &chosen.orders {
        assert!(Ways::plan().contains(order.text) && profile.to_string().contains(order.text));
    }
}

#[test]
fn the_plan_shows_a_cross_product() {
    datalog! {
        struct Pairs;
        input number(u32);
        output coprime(u32, u32);
        coprime(x, y) :- number(x), number(y), if x % y == 1;
    }
    assert!(Pairs::plan().contains("cross product"), "{}", Pairs::plan());
    assert!(!Ways::plan().contains("cross product"), "{}", Ways::plan());
}

#[test]
fn a_start_that_suits_the_layouts_does_not_cost_an_ordered_index() {
    datalog! {
        struct Bands;
        input point(u32, u32);
        relation label(u32, u32);
        output near(u32, u32);
        label(x, x) :- point(x, _);
        near(x, id) :- point(x, k), let low = x / k, let high = low + 1, label(y, id), y >= low, y <= high;
    }
    assert!(
        !Bands::plan().contains("cross product"),
        "{}",
        Bands::plan()
    );
    let near = Bands {
        point: vec![(1, 1), (2, 2), (9, 3)],
    }
    .run()
    .unwrap()
    .near;
    assert_eq!(near.sorted(), [(1, 1), (1, 2), (2, 1), (2, 2)]);
}

//! Shortest paths from one town, with the last step of each route.

use datalog_runtime::{Error, datalog};

type Town = &'static str;

datalog! {
    struct Routes { start: Town }

    input road(Town, Town, kilometres: u32);
    /// `#[min]` keeps the least length for each town, so the recursion ends despite the cycles.
    output distance(Town, #[min] kilometres: u32);
    output arrive_from(Town, previous: Town);

    road(b, a, length) :- road(a, b, length);

    distance(self.start, 0);
    distance(b, so_far + length) :- distance(a, so_far), road(a, b, length);

    // Outside the recursion, only final distances are seen.
    arrive_from(b, a) :- road(a, b, length), distance(a, so_far), distance(b, so_far + length);
}

fn routes_from(start: Town) -> Result<RoutesModel, Error> {
    let mut routes = Routes::new(start);
    routes.road.extend([
        ("Ash", "Birch", 7),
        ("Ash", "Cedar", 2),
        ("Cedar", "Birch", 1),
        ("Birch", "Elm", 4),
        ("Cedar", "Elm", 9),
        ("Oak", "Pine", 3),
    ]);
    routes.run()
}

fn main() -> Result<(), Error> {
    let model = routes_from("Ash")?;
    for (town, kilometres) in model.distance.sorted() {
        match model.arrive_from.iter().find(|&(to, _)| to == town) {
            Some((_, previous)) => println!("{town}: {kilometres} km, arriving from {previous}"),
            None => println!("{town}: the start"),
        }
    }
    Ok(())
}

#[test]
fn a_detour_beats_the_direct_road() {
    let model = routes_from("Ash").unwrap();
    assert_eq!(
        model.distance.sorted(),
        [("Ash", 0), ("Birch", 3), ("Cedar", 2), ("Elm", 7)]
    );
    assert_eq!(
        model.arrive_from.sorted(),
        [("Birch", "Cedar"), ("Cedar", "Ash"), ("Elm", "Birch")]
    );
}

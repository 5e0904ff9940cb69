use datalog_runtime::datalog;

datalog! {
    struct Declared;
    #[choice(nod)] output parent(node: u32, via: u32);
    #[choice] output any(u32);
    #[choice(node)] output distance(node: u32, #[min] u32);
    #[choice(x)] #[inline] relation small(x: u32);
    #[choice(x)] output both(x: u32, y: u32);
    both(x, a) <= both(x, b) :- a < b;
}

datalog! {
    struct Dominated;
    input output span(u32, u32);
    output long(u32);
    span(a, b) <= long(a) :- a < b;
    span(a, b) <= span(c, _) :- a < d, b < c;
    span(a, _) <= span(c, _) :- a < c, !long(a);
    long(a) :- span(a, _);
}

datalog! {
    #![semantics(well_founded)]
    struct Undecided;
    #[choice(x)] input output pair(x: u32, y: u32);
    input output best(u32);
    best(a) <= best(b) :- a < b;
}

fn main() {}

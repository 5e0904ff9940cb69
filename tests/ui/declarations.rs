use datalog_runtime::datalog;

datalog! {
    struct Names { edge: u32 }
    input edge(from: u32, to: u32);
    input root(u32);
    output root(u32);
    relation path(u32, u32);
    relation r#path(u32, u32);
    relation twins(name: u32, name: u32);
    inptu weight(u32);
    pub output shown(u32);
    input relation both(u32);
    input match(u32);

    path(x, y) :- egde(x, y);
    path(x, x) :- edge(x);
    path(x, y, 1) :- edge(x, y);
    path(x, x) :- edge(x, ..), weight(x), r#match(x);
}

datalog! {
    struct Attributes;
    #[magic] relation a(u32);
    relation b(#[sum] u32);
    relation c(#[min] u32, u32);
    relation d(#[min] #[max] u32);
    #[equivalence] relation e(u32);
    #[equivalence] relation f(u32, u64);
    #[equivalence] relation g(u32, #[min] u32);

    #[order(fastest)]
    a(1);
    /// Describes nothing.
}

datalog! {
    struct Broken;
    input bare;
    input untyped(from u32);
    output copy(u32);
    struct Again;

    copy(x) :- bare(x), untyped(x, _);
}

datalog! {
    input nameless(u32);
}

fn main() {
    let mut program = Broken::new();
    program.untyped.push((1, 2));
    assert!(program.run().unwrap().copy.is_empty());
}

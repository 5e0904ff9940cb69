use datalog_runtime::datalog;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Id(u32);

datalog! {
    #![incremental]
    struct Unordered;
    input edge(Id, Id);
    output node(Id);
    node(x), node(y) :- edge(x, y);
}

struct Limit(u32);

datalog! {
    #![incremental]
    struct Uncopied { limit: Limit }
    input number(u32);
    output small(u32);
    small(n) :- number(n), n < self.limit.0;
}

datalog! {
    #![incremental]
    struct Unstored;
    input list(Vec<u32>);
    input least(u32);
    output large(u32);
    large(*item) :- list(items), for item in items.iter(), least(n), if *item > n;
}

fn main() {
    let _ = Unordered::new().live();
    let _ = Uncopied::new(Limit(1)).live();
}

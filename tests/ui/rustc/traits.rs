use datalog_runtime::datalog;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
struct Id(u32);

struct Opaque;

datalog! {
    struct Floats;
    input weight(u32, f64);
    output heavy(u32, f64);

    heavy(x, w) :- weight(x, w), w > 1.0;
}

datalog! {
    struct Underived;
    input thing(Opaque);
    output copy(Opaque);

    copy(x) :- thing(x);
}

datalog! {
    struct Merges;
    input name(Id, String);
    output first(String, #[min] Id);
    output merged(#[lattice] Id);
    output least(Id);
    output all(String);

    first(text, id) :- name(id, text);
    merged(id) :- name(id, _);
    least(m) :- let m = min(id) over { name(id, _) };
    all(joined) :- let joined = sum(text) over { name(_, text) };
}

datalog! {
    struct Code;
    input number(u32);
    output small(u32);

    small(n) :- number(n), let thing = Opaque, if matches!(thing, Opaque);
    small(m) :- let m = widest(n) over { number(n) };
}

struct Counter(*const u32);

datalog! {
    struct Unshared { counter: Counter }
    input number(u32);
    output small(u32);

    small(n) :- number(n), if !self.counter.0.is_null();
}

fn widest(numbers: impl Iterator<Item = u64>) -> Option<u32> {
    numbers.map(u64::count_ones).max()
}

fn main() {}

use datalog_runtime::datalog;

datalog! {
    struct Uninitialised;
    input next(u32, u32);
    input writes(u32, char);
    input variable(char);
    relation set(u32, char);
    relation gap(u32, char);

    set(line, v) :- next(_, line), variable(v), !gap(line, v);
    gap(to, v) :- next(from, to), variable(v), !writes(from, v), !set(from, v);
}

fn main() {}

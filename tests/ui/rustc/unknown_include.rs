use datalog_runtime::datalog;

datalog! {
    struct Lost;
    include nowhere;
}

fn main() {}

datalog_runtime::souffle!(struct Rules = "rules.dl");

fn main() {}

use datalog_runtime::datalog;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Id(u32);

datalog! {
    #![files]
    struct Graph;
    input output edge(from: Id, to: Id);
}

datalog! {
    #![files]
    struct Names<'a>;
    input name(&'a str);
}

fn main() {
    Graph::new().load("facts").unwrap();
    Graph::new().run().unwrap().save("out").unwrap();
    Names::new().load("facts").unwrap();
}

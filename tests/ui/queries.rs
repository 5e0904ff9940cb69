use datalog_runtime::datalog;

datalog! {
    struct Signatures;
    input edge(u8, u8);

    query repeated(node: u8, node: u8) :- edge(node, node);
    query wide(
        a0: u8, a1: u8, a2: u8, a3: u8, a4: u8, a5: u8, a6: u8, a7: u8, a8: u8, a9: u8, a10: u8,
        b0: u8, b1: u8, b2: u8, b3: u8, b4: u8, b5: u8, b6: u8, b7: u8, b8: u8, b9: u8, b10: u8,
        c0: u8, c1: u8, c2: u8, c3: u8, c4: u8, c5: u8, c6: u8, c7: u8, c8: u8, c9: u8, c10: u8
    ) :- edge(a0, b0);
}

fn main() {}

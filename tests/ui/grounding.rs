use datalog_runtime::datalog;

datalog! {
    #![semantics(well_founded)]
    struct Untyped;
    input node(u32);
    output link(u32, (u32, u32));

    link(x, (x, x)) :- node(x), for y in 0..x, !link(x, (y, _));
}

datalog! {
    #![semantics(well_founded)]
    struct Mended;
    input node(u32);
    output link(u32, (u32, u32));

    link(x, (x, x)) :- node(x), for y in 0..x, let key: u32 = y, !link(x, (key, _));
}

datalog! {
    #![semantics(well_founded)]
    struct Wide;
    output r(u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8);

    r(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) :-
        r(1, _, _, _, _, _, _, _, _, _, _), r(2, _, _, _, _, _, _, _, _, _, _),
        r(3, _, _, _, _, _, _, _, _, _, _), r(4, _, _, _, _, _, _, _, _, _, _),
        !r(5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5);
}

fn main() {}

use datalog_runtime::datalog;

datalog! {
    struct Large;
    input wide(
        u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8,
        u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8,
        u8, u8, u8, u8, u8, u8, u8, u8, u8, u8, u8
    );
    input a(u32);
    output b(u32);

    b(x) :-
        (a(x); b(x)), (a(x); b(x)), (a(x); b(x)),
        (a(x); b(x)), (a(x); b(x)), (a(x); b(x)),
        (a(x); b(x)), (a(x); b(x)), (a(x); b(x));
    b(x) :-
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x),
        a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x), a(x);
    b(x), b(x + 1) :-
        (a(x); b(x)), (a(x); b(x)), (a(x); b(x)), (a(x); b(x)),
        (a(x); b(x)), (a(x); b(x)), (a(x); b(x));
    b(x) :- a(x), if
        (((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((
        true
        )))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))));
}

datalog! {
    struct Includes;
    include a; include a; include a; include a; include a; include a; include a;
    include a; include a; include a; include a; include a; include a; include a;
    include a; include a; include a; include a; include a; include a; include a;
    include a; include a; include a; include a; include a; include a; include a;
    include a; include a; include a; include a; include a; include a; include a;
    include a; include a; include a; include a; include a; include a; include a;
    include a; include a; include a; include a; include a; include a; include a;
}

fn main() {}

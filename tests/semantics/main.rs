//! Negation beyond stratification.

#![forbid(unsafe_code)]
#![deny(warnings)]

mod hygiene;
mod options;
mod rounds;
#[cfg(feature = "stable-models")]
mod search;
#[cfg(feature = "stable-models")]
mod stable;
mod well_founded;

use datalog_runtime::datalog_rules;

datalog_rules! {
    marriage {
        input man(&'static str);
        output single(&'static str);
        output husband(&'static str);
        single(x) :- man(x), !husband(x);
        husband(x) :- man(x), !single(x);
    }
}

datalog_rules! {
    game {
        input edge(u32, u32);
        output win(u32);
        win(x) :- edge(x, y), !win(y);
    }
}

datalog_rules! {
    barber {
        input villager(&'static str);
        output shaves(&'static str, &'static str);
        shaves("miller", "miller");
        shaves("barber", x) :- villager(x), !shaves(x, x);
    }
}

datalog_rules! {
    liar {
        output p();
        output q();
        p() :- !p();
        q() :- p();
        p() :- q();
    }
}

datalog_rules! {
    self_support {
        output a();
        output b();
        output c();
        output d();
        a() :- !b();
        b() :- !a();
        c() :- d();
        d() :- c();
        c() :- a();
        :- !c();
    }
}

datalog_rules! {
    unreachable_pairs {
        input edge(u32, u32);
        relation node(u32);
        output t(u32, u32);
        output answer(u32, u32);
        node(x), node(y) :- edge(x, y);
        t(x, y) :- edge(x, y);
        t(x, z) :- t(x, y), edge(y, z);
        answer(x, y) :- node(x), node(y), !t(x, y);
    }
}

/// Two positions that lead to each other, and a way out that loses.
const MOVES: [(u32, u32); 4] = [(1, 2), (2, 1), (2, 3), (3, 4)];

const PATH: [(u32, u32); 3] = [(1, 2), (2, 3), (3, 4)];

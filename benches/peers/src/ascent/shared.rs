//! The programs that read the same in serial and parallel Ascent. `program!` is one or the other.
//!
//! Ascent joins atoms as written, except that it starts from the smaller of the first two.

use anyhow::Result;
use bench_common::workloads::MOST_HOPS;
use bench_common::{Answer, Job, Program};

use super::program;

pub const PROGRAMS: &[(&str, Program)] = &[
    ("tc", tc),
    ("sg", sg),
    ("triangles", triangles),
    ("reach", reach),
    ("andersen", andersen),
    ("cspa", cspa),
    ("non-linear", non_linear),
    ("hops", hops),
    ("labelled", labelled),
    ("windows", windows),
    ("lockstep", lockstep),
    ("squares", squares),
    ("near", near),
];

/// Ascent keeps rows in a `Vec` when serial, and in a concurrent vector when parallel.
pub fn rows<Row, Rows: FromIterator<Row>>(rows: Vec<Row>) -> Rows {
    rows.into_iter().collect()
}

pub fn single_column<Rows: FromIterator<(u32,)>>(values: Vec<u32>) -> Rows {
    values.into_iter().map(|value| (value,)).collect()
}

fn tc(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation path(u32, u32);
        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), edge(y, z);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.path.iter()))
}

fn sg(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation sg(u32, u32);
        sg(x, y) <-- edge(p, x), edge(p, y), if x != y;
        sg(x, y) <-- sg(a, b), edge(a, x), edge(b, y);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.sg.iter()))
}

fn triangles(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation triangle(u32, u32, u32);
        triangle(a, b, c) <-- edge(a, b), edge(b, c), edge(a, c);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.triangle.iter()))
}

fn reach(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation source(u32);
        relation reach(u32);
        reach(x) <-- source(x);
        reach(y) <-- reach(x), edge(x, y);
    }
    let input = job.input()?;
    let mut rules = Rules {
        edge: rows(input.edge),
        source: single_column(input.source),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.reach.iter()))
}

fn andersen(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation address_of(u32, u32);
        relation assign(u32, u32);
        relation load(u32, u32);
        relation store(u32, u32);
        relation points_to(u32, u32);
        points_to(y, x) <-- address_of(y, x);
        points_to(y, x) <-- points_to(z, x), assign(y, z);
        points_to(y, w) <-- load(y, x), points_to(x, z), points_to(z, w);
        points_to(z, w) <-- store(y, x), points_to(y, z), points_to(x, w);
    }
    let input = job.input()?;
    let mut rules = Rules {
        address_of: rows(input.address_of),
        assign: rows(input.assign),
        load: rows(input.load),
        store: rows(input.store),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.points_to.iter()))
}

fn cspa(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation assign(u32, u32);
        relation dereference(u32, u32);
        relation value_flow(u32, u32);
        relation memory_alias(u32, u32);
        relation value_alias(u32, u32);
        value_flow(y, x), value_flow(x, x), value_flow(y, y) <-- assign(y, x);
        memory_alias(x, x), memory_alias(y, y) <-- assign(y, x);
        value_flow(x, y) <-- memory_alias(z, y), assign(x, z);
        value_flow(x, y) <-- value_flow(x, z), value_flow(z, y);
        memory_alias(x, w) <-- value_alias(y, z), dereference(y, x), dereference(z, w);
        value_alias(x, y) <-- value_flow(z, x), value_flow(z, y);
        value_alias(x, y) <-- value_flow(z, x), memory_alias(z, w), value_flow(w, y);
    }
    let input = job.input()?;
    let mut rules = Rules {
        assign: rows(input.assign),
        dereference: rows(input.dereference),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.value_flow.iter())
        .and(rules.memory_alias.iter())
        .and(rules.value_alias.iter()))
}

fn non_linear(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation path(u32, u32);
        path(x, y) <-- edge(x, y);
        path(x, z) <-- path(x, y), path(y, z);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.path.iter()))
}

fn hops(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation source(u32);
        relation hops(u32, u32);
        hops(x, 0) <-- source(x);
        hops(y, n + 1) <-- hops(x, n), edge(x, y), if *n < MOST_HOPS;
    }
    let input = job.input()?;
    let mut rules = Rules {
        edge: rows(input.edge),
        source: single_column(input.source),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.hops.iter()))
}

fn labelled(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32, u32);
        relation path(u32, u32, u32);
        path(x, y, label) <-- edge(x, y, label);
        path(x, z, label) <-- path(x, y, label), edge(y, z, label);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.marked_edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.path.iter()))
}

fn windows(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation source(u32);
        relation window(u32, u32, u32);
        window(a, b, c) <-- source(a), edge(a, b), edge(b, c);
        window(b, c, d) <-- window(_, b, c), edge(c, d);
    }
    let input = job.input()?;
    let mut rules = Rules {
        edge: rows(input.edge),
        source: single_column(input.source),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.window.iter()))
}

fn lockstep(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation lockstep(u32, u32, u32, u32);
        lockstep(a, b, x, y) <-- edge(a, x), edge(b, y);
        lockstep(a, b, x, y) <-- lockstep(a, b, u, v), edge(u, x), edge(v, y);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.lockstep.iter()))
}

fn squares(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation square(u32, u32, u32, u32);
        square(a, b, c, d) <-- edge(a, b), edge(b, c), edge(c, d), edge(d, a);
    }
    let mut rules = Rules {
        edge: rows(job.input()?.edge),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.square.iter()))
}

fn near(job: &mut Job) -> Result<Answer> {
    program! {
        struct Rules;
        relation edge(u32, u32);
        relation source(u32);
        relation near(u32, u32, u32);
        near(s, s, 0) <-- source(s);
        near(s, y, n + 1) <-- near(s, x, n), if *n < 3, edge(x, y);
    }
    let input = job.input()?;
    let mut rules = Rules {
        edge: rows(input.edge),
        source: single_column(input.source),
        ..Rules::default()
    };
    job.time(|| rules.run());
    Ok(Answer::of(rules.near.iter()))
}

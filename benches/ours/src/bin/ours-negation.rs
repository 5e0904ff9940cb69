//! Negation on a cycle: a game under the well-founded semantics, and searches for stable models.

use std::collections::BTreeSet;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

fn main() -> ExitCode {
    serve(&[
        ("win-move", win_move),
        ("queens-all", |job| all_queens(job, 10)),
        ("queens-one", |job| one_queens(job, 50)),
        ("tours-all", |job| all_tours(job, 9)),
        ("tours-one", |job| one_tour(job, 100)),
    ])
}

datalog! {
    #![semantics(well_founded)]
    struct Game;
    input edge(u32, u32);
    output win(u32);
    win(x) :- edge(x, y), !win(y);
}

datalog! {
    #![semantics(stable)]
    struct Queens;
    input line(u32);
    output queen(u32, u32);
    relation empty(u32, u32);
    relation filled(u32);
    queen(r, c) :- line(r), line(c), !empty(r, c);
    empty(r, c) :- line(r), line(c), !queen(r, c);
    filled(r) :- queen(r, _);
    :- line(r), !filled(r);
    :- queen(r, c), queen(r, d), c < d;
    :- queen(r, c), queen(s, c), r < s;
    :- queen(r, c), queen(s, d), r < s, c.abs_diff(d) == s - r;
}

datalog! {
    #![semantics(stable)]
    struct Tours;
    input edge(u32, u32);
    output taken(u32, u32);
    relation skipped(u32, u32);
    relation reached(u32);
    taken(x, y) :- edge(x, y), !skipped(x, y);
    skipped(x, y) :- edge(x, y), !taken(x, y);
    reached(y) :- taken(0, y);
    reached(y) :- reached(x), taken(x, y);
    :- taken(x, y), taken(x, z), y < z;
    :- taken(x, z), taken(y, z), x < y;
    :- edge(x, _), !reached(x);
}

fn win_move(job: &mut Job) -> Result<Answer> {
    let game = Game {
        edge: job.input()?.edge,
    };
    let model = job.time(|| game.run())?;
    Ok(Answer::of(model.certain.win.iter()).and(model.undefined.win.iter()))
}

fn board(size: u32) -> Queens {
    Queens {
        line: (0..size).collect(),
    }
}

fn complete_graph(size: u32) -> Tours {
    let pairs = (0..size).flat_map(|x| (0..size).map(move |y| (x, y)));
    Tours {
        edge: pairs.filter(|(x, y)| x != y).collect(),
    }
}

/// A model as one row.
fn flat(pairs: Vec<(u32, u32)>) -> Vec<u32> {
    pairs.into_iter().flat_map(<[u32; 2]>::from).collect()
}

fn all_queens(job: &mut Job, size: u32) -> Result<Answer> {
    let program = board(size);
    let models = job.time(|| program.models().collect::<Result<Vec<_>, _>>())?;
    Ok(Answer::of(models.iter().map(|it| flat(it.queen.sorted()))))
}

fn all_tours(job: &mut Job, size: u32) -> Result<Answer> {
    let program = complete_graph(size);
    let models = job.time(|| program.models().collect::<Result<Vec<_>, _>>())?;
    Ok(Answer::of(models.iter().map(|it| flat(it.taken.sorted()))))
}

/// Solvers may find different models, so it is checked here, and only its size is compared.
fn one_queens(job: &mut Job, size: u32) -> Result<Answer> {
    let program = board(size);
    let queens = job
        .time(|| program.models().next())
        .context("no model")??
        .queen;
    let lines: BTreeSet<_> = (queens.iter())
        .flat_map(|(r, c)| [r, c, r + c, size + r - c].into_iter().enumerate())
        .collect();
    ensure!(lines.len() == 4 * queens.len(), "two queens share a line");
    Ok(Answer::of([queens.len() as u64]))
}

fn one_tour(job: &mut Job, size: u32) -> Result<Answer> {
    let program = complete_graph(size);
    let taken = job
        .time(|| program.models().next())
        .context("no model")??
        .taken
        .sorted();
    let next = |&node: &u32| taken.iter().find(|it| it.0 == node).map(|it| it.1);
    let walk = std::iter::successors(next(&0), next).take(taken.len());
    let visited: BTreeSet<_> = walk.collect();
    ensure!(visited.into_iter().eq(0..size), "the tour misses a node");
    Ok(Answer::of([taken.len() as u64]))
}

//! The workloads in Crepe, with the fast hasher that Ascent uses in place of Crepe's default.
#![allow(clippy::pedantic, reason = "Crepe's expansion")]

use std::process::ExitCode;

use anyhow::Result;
use bench_common::{Answer, Job, serve};
use crepe::crepe;
use rustc_hash::FxBuildHasher;

fn main() -> ExitCode {
    serve(&[
        ("tc", tc),
        ("sg", sg),
        ("triangles", triangles),
        ("reach", reach),
        ("andersen", andersen),
        ("cspa", cspa),
    ])
}

fn tc(job: &mut Job) -> Result<Answer> {
    crepe! {
        @input struct Edge(u32, u32);
        @output struct Path(u32, u32);
        Path(x, y) <- Edge(x, y);
        Path(x, z) <- Path(x, y), Edge(y, z);
    }
    let mut program = Crepe::new();
    program.extend(job.input()?.edge.into_iter().map(|(x, y)| Edge(x, y)));
    let (path,) = job.time(|| program.run_with_hasher::<FxBuildHasher>());
    Ok(Answer::of(path.iter().map(|row| (row.0, row.1))))
}

fn sg(job: &mut Job) -> Result<Answer> {
    crepe! {
        @input struct Edge(u32, u32);
        @output struct Sg(u32, u32);
        Sg(x, y) <- Edge(p, x), Edge(p, y), (x != y);
        Sg(x, y) <- Sg(a, b), Edge(a, x), Edge(b, y);
    }
    let mut program = Crepe::new();
    program.extend(job.input()?.edge.into_iter().map(|(x, y)| Edge(x, y)));
    let (sg,) = job.time(|| program.run_with_hasher::<FxBuildHasher>());
    Ok(Answer::of(sg.iter().map(|row| (row.0, row.1))))
}

fn triangles(job: &mut Job) -> Result<Answer> {
    crepe! {
        @input struct Edge(u32, u32);
        @output struct Triangle(u32, u32, u32);
        Triangle(a, b, c) <- Edge(a, b), Edge(b, c), Edge(a, c);
    }
    let mut program = Crepe::new();
    program.extend(job.input()?.edge.into_iter().map(|(x, y)| Edge(x, y)));
    let (triangle,) = job.time(|| program.run_with_hasher::<FxBuildHasher>());
    Ok(Answer::of(triangle.iter().map(|row| (row.0, row.1, row.2))))
}

fn reach(job: &mut Job) -> Result<Answer> {
    crepe! {
        @input struct Edge(u32, u32);
        @input struct Source(u32);
        @output struct Reach(u32);
        Reach(x) <- Source(x);
        Reach(y) <- Reach(x), Edge(x, y);
    }
    let input = job.input()?;
    let mut program = Crepe::new();
    program.extend(input.edge.into_iter().map(|(x, y)| Edge(x, y)));
    program.extend(input.source.into_iter().map(Source));
    let (reach,) = job.time(|| program.run_with_hasher::<FxBuildHasher>());
    Ok(Answer::of(reach.iter().map(|row| row.0)))
}

fn andersen(job: &mut Job) -> Result<Answer> {
    crepe! {
        @input struct AddressOf(u32, u32);
        @input struct Assign(u32, u32);
        @input struct Load(u32, u32);
        @input struct Store(u32, u32);
        @output struct PointsTo(u32, u32);
        PointsTo(y, x) <- AddressOf(y, x);
        PointsTo(y, x) <- PointsTo(z, x), Assign(y, z);
        PointsTo(y, w) <- Load(y, x), PointsTo(x, z), PointsTo(z, w);
        PointsTo(z, w) <- Store(y, x), PointsTo(y, z), PointsTo(x, w);
    }
    let input = job.input()?;
    let mut program = Crepe::new();
    program.extend(input.address_of.into_iter().map(|(x, y)| AddressOf(x, y)));
    program.extend(input.assign.into_iter().map(|(x, y)| Assign(x, y)));
    program.extend(input.load.into_iter().map(|(x, y)| Load(x, y)));
    program.extend(input.store.into_iter().map(|(x, y)| Store(x, y)));
    let (points_to,) = job.time(|| program.run_with_hasher::<FxBuildHasher>());
    Ok(Answer::of(points_to.iter().map(|row| (row.0, row.1))))
}

fn cspa(job: &mut Job) -> Result<Answer> {
    crepe! {
        @input struct Assign(u32, u32);
        @input struct Dereference(u32, u32);
        @output struct ValueFlow(u32, u32);
        @output struct MemoryAlias(u32, u32);
        @output struct ValueAlias(u32, u32);
        ValueFlow(y, x) <- Assign(y, x);
        ValueFlow(x, x) <- Assign(_, x);
        ValueFlow(y, y) <- Assign(y, _);
        MemoryAlias(x, x) <- Assign(_, x);
        MemoryAlias(y, y) <- Assign(y, _);
        ValueFlow(x, y) <- MemoryAlias(z, y), Assign(x, z);
        ValueFlow(x, y) <- ValueFlow(x, z), ValueFlow(z, y);
        MemoryAlias(x, w) <- ValueAlias(y, z), Dereference(y, x), Dereference(z, w);
        ValueAlias(x, y) <- ValueFlow(z, x), ValueFlow(z, y);
        ValueAlias(x, y) <- MemoryAlias(z, w), ValueFlow(z, x), ValueFlow(w, y);
    }
    let input = job.input()?;
    let mut program = Crepe::new();
    program.extend(input.assign.into_iter().map(|(x, y)| Assign(x, y)));
    program.extend(
        input
            .dereference
            .into_iter()
            .map(|(x, y)| Dereference(x, y)),
    );
    let (flow, memory, value) = job.time(|| program.run_with_hasher::<FxBuildHasher>());
    Ok(Answer::of(flow.iter().map(|row| (row.0, row.1)))
        .and(memory.iter().map(|row| (row.0, row.1)))
        .and(value.iter().map(|row| (row.0, row.1))))
}

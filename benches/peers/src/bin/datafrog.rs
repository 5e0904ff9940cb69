//! The workloads in datafrog, with joins, keys and intermediate relations planned for it.

use std::process::ExitCode;

use anyhow::Result;
use bench_common::input::Pairs;
use bench_common::{Answer, Job, serve};
use datafrog::{Iteration, Relation, RelationLeaper};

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

fn reversed(pairs: Pairs) -> Relation<(u32, u32)> {
    pairs.into_iter().map(|(x, y)| (y, x)).collect()
}

fn tc(job: &mut Job) -> Result<Answer> {
    let input = job.input()?;
    let path = job.time(|| {
        let edge = Relation::from_vec(input.edge);
        let mut iteration = Iteration::new();
        let path_by_end = iteration.variable::<(u32, u32)>("path");
        path_by_end.extend(edge.iter().map(|&(x, y)| (y, x)));
        while iteration.changed() {
            path_by_end.from_join(&path_by_end, &edge, |_, &x, &z| (z, x));
        }
        path_by_end.complete()
    });
    Ok(Answer::of(path.iter().map(|&(y, x)| (x, y))))
}

fn sg(job: &mut Job) -> Result<Answer> {
    let input = job.input()?;
    let sg = job.time(|| {
        let edge = Relation::from_vec(input.edge);
        let mut iteration = Iteration::new();
        let sg = iteration.variable::<(u32, u32)>("sg");
        // Removing duplicates after the first edge spares the second join most of its work.
        let one_step = iteration.variable::<(u32, u32)>("one_step");
        let mut siblings = Relation::from_join(&edge, &edge, |_, &x, &y| (x, y));
        siblings.elements.retain(|(x, y)| x != y);
        sg.insert(siblings);
        while iteration.changed() {
            one_step.from_join(&sg, &edge, |_, &b, &x| (b, x));
            sg.from_join(&one_step, &edge, |_, &x, &y| (x, y));
        }
        sg.complete()
    });
    Ok(Answer::of(sg.iter()))
}

fn triangles(job: &mut Job) -> Result<Answer> {
    let input = job.input()?;
    let triangle = job.time(|| {
        let edge = Relation::from_vec(input.edge);
        let third = (edge.extend_with(|&(_, b)| b), edge.extend_with(|&(a, _)| a));
        Relation::from_leapjoin(&edge, third, |&(a, b), &c| (a, b, c))
    });
    Ok(Answer::of(triangle.iter()))
}

fn reach(job: &mut Job) -> Result<Answer> {
    let input = job.input()?;
    let reach = job.time(|| {
        let edge = Relation::from_vec(input.edge);
        let mut iteration = Iteration::new();
        let reach = iteration.variable::<(u32, ())>("reach");
        reach.extend(input.source.iter().map(|&x| (x, ())));
        while iteration.changed() {
            reach.from_join(&reach, &edge, |_, (), &y| (y, ()));
        }
        reach.complete()
    });
    Ok(Answer::of(reach.iter().map(|&(x, ())| x)))
}

fn andersen(job: &mut Job) -> Result<Answer> {
    let input = job.input()?;
    let points_to = job.time(|| {
        let load_by_pointer = reversed(input.load);
        let store = Relation::from_vec(input.store);
        let mut iteration = Iteration::new();
        let points_to = iteration.variable::<(u32, u32)>("points_to");
        // Assignments, loads and stores all copy targets, so one join serves the three rules.
        let flows_to = iteration.variable::<(u32, u32)>("flows_to");
        points_to.insert(input.address_of.into());
        flows_to.insert(reversed(input.assign));
        while iteration.changed() {
            flows_to.from_join(&points_to, &load_by_pointer, |_, &z, &y| (z, y));
            flows_to.from_join(&points_to, &store, |_, &z, &x| (x, z));
            points_to.from_join(&points_to, &flows_to, |_, &w, &y| (y, w));
        }
        points_to.complete()
    });
    Ok(Answer::of(points_to.iter()))
}

fn cspa(job: &mut Job) -> Result<Answer> {
    let input = job.input()?;
    let (value_flow, memory_alias, value_alias) = job.time(|| {
        let assign_by_source = reversed(input.assign);
        let dereference = Relation::from_vec(input.dereference);
        let mut iteration = Iteration::new();
        let value_flow = iteration.variable::<(u32, u32)>("value_flow");
        let flow_by_end = iteration.variable_indistinct::<(u32, u32)>("flow_by_end");
        let memory_alias = iteration.variable::<(u32, u32)>("memory_alias");
        let value_alias = iteration.variable::<(u32, u32)>("value_alias");
        let alias_then_dereference = iteration.variable::<(u32, u32)>("alias_then_dereference");
        let flow_then_alias = iteration.variable::<(u32, u32)>("flow_then_alias");
        value_flow.extend(
            assign_by_source
                .iter()
                .flat_map(|&(x, y)| [(y, x), (x, x), (y, y)]),
        );
        memory_alias.extend(assign_by_source.iter().flat_map(|&(x, y)| [(x, x), (y, y)]));
        while iteration.changed() {
            flow_by_end.from_map(&value_flow, |&(x, z)| (z, x));
            value_flow.from_join(&memory_alias, &assign_by_source, |_, &y, &x| (x, y));
            value_flow.from_join(&flow_by_end, &value_flow, |_, &x, &y| (x, y));
            alias_then_dereference.from_join(&value_alias, &dereference, |_, &z, &x| (z, x));
            memory_alias.from_join(&alias_then_dereference, &dereference, |_, &x, &w| (x, w));
            // The alias is optional here, so one join serves both rules for `value_alias`.
            flow_then_alias.from_map(&value_flow, |&row| row);
            flow_then_alias.from_join(&value_flow, &memory_alias, |_, &x, &w| (w, x));
            value_alias.from_join(&flow_then_alias, &value_flow, |_, &x, &y| (x, y));
        }
        (
            value_flow.complete(),
            memory_alias.complete(),
            value_alias.complete(),
        )
    });
    Ok(Answer::of(value_flow.iter())
        .and(memory_alias.iter())
        .and(value_alias.iter()))
}

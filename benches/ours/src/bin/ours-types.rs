//! The closure over other column types. Each answer is mapped back to the `u32` nodes.

use std::process::ExitCode;

use anyhow::Result;
use bench_common::{Answer, Job, serve};
use datalog_runtime::datalog;

fn main() -> ExitCode {
    serve(&[
        ("tc:u32", small),
        ("tc:u32-max", with_maximum),
        ("tc:sparse-u64", sparse),
        ("tc:newtype", newtype),
        ("tc:string", string),
    ])
}

macro_rules! closure {
    ($name:ident, $node:ty, $encode:expr, $decode:expr) => {
        fn $name(job: &mut Job) -> Result<Answer> {
            datalog! {
                struct Closure;
                input edge($node, $node);
                output path($node, $node);
                path(x, y) :- edge(x, y);
                path(x, z) :- path(x, y), edge(y, z);
            }
            let encode: fn(u32) -> $node = $encode;
            let decode: fn($node) -> u64 = $decode;
            let edges = job.input()?.edge.into_iter();
            let program = Closure {
                edge: edges.map(|(x, y)| (encode(x), encode(y))).collect(),
            };
            let model = job.time(|| program.run())?;
            Ok(Answer::of(
                model.path.iter().map(|(x, y)| (decode(x), decode(y))),
            ))
        }
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node(u32);

/// Multiplying by one scatters ids over all 64 bits, and by the other brings them back.
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;
const GATHER: u64 = 0xF1DE_83E1_9937_733D;
const _: () = assert!(SCATTER.wrapping_mul(GATHER) == 1);

closure!(small, u32, |node| node, u64::from);
closure!(
    with_maximum,
    u32,
    |node| if node == 0 { u32::MAX } else { node },
    |node| if node == u32::MAX { 0 } else { node.into() }
);
closure!(
    sparse,
    u64,
    |node| u64::from(node).wrapping_mul(SCATTER),
    |id| id.wrapping_mul(GATHER)
);
closure!(newtype, Node, Node, |node| node.0.into());
closure!(string, String, |node| format!("node {node}"), |name| name
    ["node ".len()..]
    .parse()
    .expect("a node's number"));

//! Which modules must be rebuilt when another changes? Answered by any number of threads and
//! processes, and kept up to date as imports come and go. It takes timely's flags:
//!
//! ```sh
//! cargo run --release --features differential --example cluster -- -w 2
//! cargo run --release --features differential --example cluster -- -n 2 -p 0 &
//! cargo run --release --features differential --example cluster -- -n 2 -p 1
//! ```

use std::process::ExitCode;

use datalog_runtime::live::{Cluster, timely};
use datalog_runtime::{Error, datalog};

datalog! {
    #![incremental]
    struct Build;

    input imports(module: u32, other: u32);
    output depends(module: u32, other: u32);

    depends(a, b) :- imports(a, b);
    depends(a, c) :- depends(a, b), imports(b, c);

    /// Imports must not form a cycle.
    :- depends(module, module);
}

/// Stands in for a process reading its own part of the files.
fn share_of_imports(modules: u32, cluster: &Cluster) -> Vec<(u32, u32)> {
    let own = (1..modules)
        .skip(cluster.process())
        .step_by(cluster.processes());
    own.flat_map(|module| [(module, module / 2), (module, module / 3)])
        .collect()
}

/// Returns what this process has to say.
fn analyse(modules: u32, cluster: Cluster) -> Result<Vec<String>, Error> {
    let is_first = cluster.process() == 0;
    let program = Build {
        imports: share_of_imports(modules, &cluster),
    };
    let mut live = program.live_on(cluster)?;
    let mut report = vec![format!("holds {} dependencies", live.model().depends.len())];

    // Any process may edit its share. All of them commit, and all hear of a violation.
    if is_first {
        live.imports.insert((1, 2));
    }
    match live.commit() {
        Err(Error::Violated { message, .. }) => report.extend(message.map(str::to_owned)),
        other => drop(other?),
    }

    if is_first {
        live.imports.remove(&(1, 2));
        live.imports.insert((3, 2));
    }
    let changes = live.commit()?;
    report.push(format!("gained {}", changes.depends.added.len()));
    Ok(report)
}

fn main() -> ExitCode {
    let result = timely::Config::from_args(std::env::args())
        .and_then(|config| analyse(30_000, config.into()).map_err(|error| error.to_string()));
    match result {
        Ok(report) => {
            println!("{}", report.join("\n"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

#[test]
fn a_cycle_is_refused_and_mended() {
    let report = analyse(5, timely::Config::process(2).into()).unwrap();
    assert_eq!(
        report,
        [
            "holds 8 dependencies",
            "Imports must not form a cycle.",
            "gained 1"
        ]
    );
}

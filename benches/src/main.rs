//! The benchmark: builds the engines, runs each suite, and prints its tables as Markdown.

mod bench;
mod chart;
mod engine;
mod facts;
mod measurement;
mod process;
mod settings;
mod souffle;
mod suites;
mod table;

use std::process::ExitCode;

use bench::Bench;
use settings::Settings;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> anyhow::Result<()> {
    let Some(settings) = Settings::from_command_line()? else {
        println!("{}", settings::help());
        return Ok(());
    };
    let mut bench = Bench::new(settings)?;
    for suite in suites::ALL {
        if bench.settings.picks_suite(suite.name)
            && let Err(error) = (suite.run)(&mut bench)
        {
            bench.fault(format!("the suite {} stopped: {error:#}", suite.name));
        }
    }
    bench.finish()
}

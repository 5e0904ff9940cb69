//! Compares as many random programs as asked for, a batch at a time.

use std::process::ExitCode;

use datalog_random::batch;
use datalog_random::check::Tally;
use datalog_random::modes::{MODES, Mode};
use datalog_random::print::list;

const BATCH: usize = 50;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((mode, seeds)) = parse(&arguments) else {
        eprintln!("usage: compare MODE SEEDS...");
        eprintln!("  MODE   one of: {}", list(MODES, |it| it.name.to_owned()));
        eprintln!("  SEEDS  a number, or a range such as 1000..3000");
        return ExitCode::FAILURE;
    };
    let (mut total, mut status) = (Tally::new(), ExitCode::SUCCESS);
    for seeds in seeds.chunks(BATCH) {
        let name = format!("seeds {} to {}", seeds[0], seeds[seeds.len() - 1]);
        match batch::run(mode, seeds) {
            Ok(tally) => {
                println!("{name}: ok");
                for (name, times) in tally {
                    *total.entry(name).or_default() += times;
                }
            }
            Err(report) => {
                println!("{report}\n{name}: FAILED");
                status = ExitCode::FAILURE;
            }
        }
    }
    for (name, times) in total {
        println!("{times:>10}  {name}");
    }
    status
}

fn parse(arguments: &[String]) -> Option<(&'static Mode, Vec<u64>)> {
    let (mode, ranges) = arguments.split_first()?;
    let mut seeds = Vec::new();
    for range in ranges {
        match range.split_once("..") {
            Some((start, end)) => seeds.extend(start.parse::<u64>().ok()?..end.parse().ok()?),
            None => seeds.push(range.parse().ok()?),
        }
    }
    seeds.sort_unstable();
    seeds.dedup();
    (!seeds.is_empty()).then_some((Mode::named(mode)?, seeds))
}

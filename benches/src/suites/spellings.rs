//! How much the way a rule is written matters.

use anyhow::Result;

use crate::bench::Bench;
use crate::engine::{Engine, Run};
use crate::table::{Table, ratio};

const SPELLINGS: Engine = Engine::ours("ours-spellings", "");
const CLOSURES: &[&str] = &["left", "left-swapped", "right", "right-swapped"];
const ORDERS: &[&str] = &["123", "132", "213", "231", "312", "321"];
const MOST_TIME: f64 = 3.0;

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(
        "Spellings",
        "Left- and right-linear closures with their atoms either way round, and bodies of three \
         atoms in all six orders.",
        &[
            "Workload",
            "Best spelling",
            "Its time",
            "Worst spelling",
            "Its time",
            "Worst over best",
        ],
    );
    for (name, spellings) in [
        ("tc-dense", CLOSURES),
        ("tc-roads", CLOSURES),
        ("sg", ORDERS),
        ("triangles", ORDERS),
        ("andersen", ORDERS),
    ] {
        if !bench.wants(name) {
            continue;
        }
        let mut runs = Vec::new();
        for &spelling in spellings {
            if let Some(mut run) =
                bench.measure(SPELLINGS, Run::of(&format!("{name}:{spelling}")))?
            {
                spelling.clone_into(&mut run.label);
                runs.push(run);
            }
        }
        bench.agree(name, &runs);
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let [best, .., worst] = &runs[..] else {
            continue;
        };
        let spread = worst.seconds / best.seconds;
        table.judged(
            [
                name.to_owned(),
                best.label.clone(),
                best.time(),
                worst.label.clone(),
                worst.time(),
                ratio(spread),
            ],
            &format!("≤ {MOST_TIME}×"),
            Some((spread <= MOST_TIME && worst.finished()).into()),
        );
    }
    bench.print(table)
}

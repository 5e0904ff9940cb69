//! The SVG chart: a line for each workload, and on it a dot for each engine's time.

use std::fmt::{self, Write};

use crate::measurement::Measurement;
use crate::table;

pub struct Line {
    pub workload: &'static str,
    pub runs: Vec<Measurement>,
    pub remark: String,
}

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#d55e00", "#0072b2", "#009e73", "#56b4e9", "#cc79a7", "#e69f00", "#555555",
];
const WIDTH: f64 = 930.0;
const LEFT: f64 = 115.0;
const RIGHT: f64 = 680.0;
const TOP: f64 = 75.0;
const STEP: f64 = 28.0;

/// `engines` pairs each label with its name in the legend.
pub fn svg(engines: &[(&str, &str)], lines: &[Line]) -> Result<String, fmt::Error> {
    let times = || {
        lines
            .iter()
            .flat_map(|line| &line.runs)
            .map(|run| run.seconds.max(1e-9).log10())
    };
    let first = times().fold(f64::INFINITY, f64::min).floor();
    let last = times().fold(first + 1.0, f64::max).ceil();
    let x = |power: f64| LEFT + (power - first) / (last - first) * (RIGHT - LEFT);
    let bottom = lines.iter().fold(TOP, |y, _| y + STEP);
    let height = bottom + 55.0;

    let mut svg = String::new();
    writeln!(
        svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(
        svg,
        r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#
    )?;
    text(
        &mut svg,
        (15.0, 24.0),
        "start",
        "Time to the fixpoint, on a logarithmic scale. Further left is faster.",
    )?;
    text(
        &mut svg,
        (RIGHT + 20.0, TOP - 3.0),
        "start",
        "Lead over the fastest peer",
    )?;
    text(
        &mut svg,
        (15.0, height - 12.0),
        "start",
        "A hollow dot is a run that was stopped at its time limit.",
    )?;

    let mut legend = 20.0;
    for ((label, name), colour) in engines.iter().zip(COLOURS) {
        if lines
            .iter()
            .flat_map(|line| &line.runs)
            .any(|run| run.label == *label)
        {
            dot(&mut svg, (legend, 46.0), colour, true)?;
            text(&mut svg, (legend + 10.0, 50.0), "start", name)?;
            legend = name.chars().fold(legend + 30.0, |x, _| x + 7.0);
        }
    }
    let mut power = first;
    while power <= last {
        rule(&mut svg, (x(power), TOP), (x(power), bottom))?;
        let label = table::time(10_f64.powf(power))
            .replace(".00", "")
            .replace(".0", "");
        text(&mut svg, (x(power), bottom + 18.0), "middle", &label)?;
        power += 1.0;
    }
    let mut y = TOP + STEP / 2.0;
    for line in lines {
        rule(&mut svg, (LEFT, y), (RIGHT, y))?;
        text(&mut svg, (LEFT - 12.0, y + 4.0), "end", line.workload)?;
        text(&mut svg, (RIGHT + 20.0, y + 4.0), "start", &line.remark)?;
        for ((label, _), colour) in engines.iter().zip(COLOURS) {
            for run in line.runs.iter().filter(|run| run.label == *label) {
                dot(
                    &mut svg,
                    (x(run.seconds.log10()), y),
                    colour,
                    run.finished(),
                )?;
            }
        }
        y += STEP;
    }
    Ok(svg + "</svg>\n")
}

fn text(svg: &mut String, (x, y): (f64, f64), anchor: &str, text: &str) -> fmt::Result {
    writeln!(
        svg,
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#
    )
}

fn rule(svg: &mut String, (x1, y1): (f64, f64), (x2, y2): (f64, f64)) -> fmt::Result {
    writeln!(
        svg,
        r##"<line x1="{x1:.1}" y1="{y1:.1}" x2="{x2:.1}" y2="{y2:.1}" stroke="#dddddd"/>"##
    )
}

fn dot(svg: &mut String, (x, y): (f64, f64), colour: &str, filled: bool) -> fmt::Result {
    let fill = if filled { colour } else { "none" };
    writeln!(
        svg,
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="5" fill="{fill}" stroke="{colour}" stroke-width="2"/>"#
    )
}

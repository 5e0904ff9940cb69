//! Markdown tables, and the way numbers are written in them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Met,
    Missed,
    /// A time limit was too short to tell.
    Open,
}

impl From<bool> for Verdict {
    fn from(met: bool) -> Self {
        if met { Self::Met } else { Self::Missed }
    }
}

pub struct Table {
    title: String,
    about: String,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// The name and the verdict of each row that has a target.
    pub verdicts: Vec<(String, Verdict)>,
}

impl Table {
    /// The columns Target and Result are added when a row has a target.
    pub fn new(title: &str, about: &str, header: &[&str]) -> Self {
        Self {
            title: title.to_owned(),
            about: about.to_owned(),
            header: header.iter().map(|&name| name.to_owned()).collect(),
            rows: Vec::new(),
            verdicts: Vec::new(),
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// A row with a target. Without a verdict, as when no peer ran, its result stays blank.
    pub fn judged(
        &mut self,
        cells: impl IntoIterator<Item = String>,
        target: &str,
        verdict: Option<Verdict>,
    ) {
        let mut cells: Vec<_> = cells.into_iter().collect();
        cells.resize(self.header.len(), String::new());
        let result = match verdict {
            Some(Verdict::Met) => "met",
            Some(Verdict::Missed) => "**missed**",
            Some(Verdict::Open) => "open",
            None => "",
        };
        self.verdicts
            .extend(verdict.map(|verdict| (format!("{}: {}", self.title, cells[0]), verdict)));
        cells.extend([target.to_owned(), result.to_owned()]);
        self.rows.push(cells);
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut header = self.header.clone();
        header.extend(["Target".to_owned(), "Result".to_owned()]);
        let cell = |row: &[String], column: usize| row.get(column).cloned().unwrap_or_default();
        let filled = |&column: &usize| self.rows.iter().any(|row| !cell(row, column).is_empty());
        let columns: Vec<_> = (0..header.len()).filter(filled).collect();
        let line = |row: &[String]| {
            columns
                .iter()
                .map(|&column| cell(row, column))
                .collect::<Vec<_>>()
                .join(" | ")
        };

        writeln!(f, "## {}\n\n{}\n", self.title, self.about)?;
        writeln!(
            f,
            "| {} |\n|---|{}",
            line(&header),
            "--:|".repeat(columns.len().saturating_sub(1))
        )?;
        self.rows
            .iter()
            .try_for_each(|row| writeln!(f, "| {} |", line(row)))
    }
}

/// A cell that is blank for `None`.
pub fn optional(value: Option<impl fmt::Display>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{} ns", three_digits(seconds * 1e9)),
        ..1e-3 => format!("{} µs", three_digits(seconds * 1e6)),
        ..1.0 => format!("{} ms", three_digits(seconds * 1e3)),
        _ => format!("{} s", three_digits(seconds)),
    }
}

pub fn ratio(value: f64) -> String {
    format!("{}×", three_digits(value))
}

fn three_digits(value: f64) -> String {
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$}")
}

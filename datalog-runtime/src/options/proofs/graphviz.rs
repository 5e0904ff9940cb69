//! A proof as Graphviz source.

use super::{Premise, Proof, Reason};

impl Proof {
    /// Graphviz source, with an arrow from each premise to what it proves. A shared row is one node.
    #[must_use]
    #[inline]
    pub fn to_graphviz(&self) -> String {
        let mut lines = vec![
            "digraph proof {".to_owned(),
            "  rankdir=BT;".to_owned(),
            "  node [fontname=Helvetica, shape=box];".to_owned(),
        ];
        for proof in self.sub_proofs() {
            let (id, row) = (proof.id(), proof.row());
            let (label, style) = match proof.reason() {
                Reason::Input => (row, "style=filled, fillcolor=gray92"),
                Reason::Rule(rule) => (
                    format!("{row}\n{}\n{}:{}", rule.text, rule.file, rule.line),
                    "style=rounded",
                ),
                reason => (format!("{row}\n{reason}"), "style=rounded"),
            };
            lines.push(format!("  n{id} [label={}, {style}];", quoted(&label)));
            for (place, premise) in proof.premises().enumerate() {
                let (leaf, color) = match premise {
                    Premise::Row(premise) => {
                        lines.push(format!("  n{} -> n{id};", premise.id()));
                        continue;
                    }
                    Premise::Negation(leaf) => (leaf, "red3"),
                    Premise::Aggregate(leaf) => (leaf, "blue3"),
                    Premise::Condition(leaf) => (leaf, "gray40"),
                };
                let (name, label) = (format!("n{id}_{place}"), quoted(&leaf.to_string()));
                lines.push(format!(
                    "  {name} [label={label}, style=dashed, color={color}];"
                ));
                lines.push(format!("  {name} -> n{id} [style=dashed, color={color}];"));
            }
        }
        lines.join("\n") + "\n}\n"
    }
}

/// In a label, Graphviz reads both backslashes and HTML entities.
#[inline]
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '\n' => quoted.push_str("\\n"),
            '&' => quoted.push_str("&amp;"),
            _ if character.is_control() => quoted.push(char::REPLACEMENT_CHARACTER),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

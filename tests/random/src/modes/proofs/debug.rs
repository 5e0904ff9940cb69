//! Reads values back from what `Debug` prints, which is how a proof holds them.

use crate::value::{Constructor, Value};

const OPENINGS: [(&str, Constructor); 8] = [
    ("Node(", Constructor::Node),
    ("Id(", Constructor::Id),
    ("Some(", Constructor::Some),
    ("Line(", Constructor::Line),
    ("Rect {", Constructor::Rect),
    ("(", Constructor::Tuple),
    ("{", Constructor::Set),
    ("[", Constructor::List),
];

pub fn parse(text: &str) -> Value {
    let (value, rest) = value(text);
    assert!(rest.is_empty(), "cannot read `{text}`");
    value
}

/// The first value, and what follows it.
fn value(text: &str) -> (Value, &str) {
    for (opening, constructor) in OPENINGS {
        if let Some(mut rest) = text.strip_prefix(opening) {
            let mut fields = Vec::new();
            loop {
                rest = rest.trim_start_matches([',', ' ']);
                rest = rest
                    .trim_start_matches("width: ")
                    .trim_start_matches("height: ");
                if let Some(rest) = rest.strip_prefix([')', '}', ']']) {
                    return (Value::built(constructor, fields), rest);
                }
                let (field, after) = value(rest);
                fields.push(field);
                rest = after;
            }
        }
    }
    if let Some((content, rest)) = text.strip_prefix('"').and_then(|it| it.split_once('"')) {
        return (Value::Text(content.into()), rest);
    }
    let (word, rest) = text.split_at(text.find([',', ' ', ')', '}', ']']).unwrap_or(text.len()));
    let value = match word {
        "None" => Value::built(Constructor::None, []),
        "Dot" => Value::built(Constructor::Dot, []),
        "true" | "false" => Value::Flag(word == "true"),
        _ if word.contains('.') => Value::Real(word.parse::<f64>().unwrap().to_bits()),
        _ => Value::Integer(word.parse().unwrap()),
    };
    (value, rest)
}

//! From the text of one field to its value.

use foldhash::HashSet;

use super::directive::{Composite, Type};
use super::number::Number;
use super::symbol::Symbol;
use super::{Float, Record, Value};

pub struct Parser {
    composites: &'static [Composite],
    /// So that equal ones share their memory.
    symbols: HashSet<Symbol>,
}

/// A record whose fields are being read.
struct Open {
    branch: Option<&'static str>,
    types: &'static [Type],
    fields: Vec<Value>,
}

impl Open {
    fn end(&self) -> char {
        if self.branch.is_some() { ')' } else { ']' }
    }

    fn close(self) -> Value {
        Value::Record(match self.branch {
            Some(branch) => Record::of_branch(branch, self.fields),
            None => Record::new(self.fields),
        })
    }
}

fn expect(rest: &mut &str, mark: char) -> Result<(), String> {
    let after = rest.trim_ascii_start().strip_prefix(mark);
    *rest = after.ok_or_else(|| format!("expected `{mark}` at {}", shown(rest)))?;
    Ok(())
}

pub fn shown(text: &str) -> String {
    match text.char_indices().nth(60) {
        _ if text.is_empty() => "the end of the field".to_owned(),
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

fn number<T: Number + Into<Value>>(
    rest: &mut &str,
    has_radix: bool,
    what: &str,
) -> Result<Value, String> {
    let found = T::prefix(rest, has_radix);
    let (number, after) =
        found.ok_or_else(|| format!("expected {what}, and found {}", shown(rest)))?;
    *rest = after;
    Ok(number.into())
}

impl Parser {
    pub fn new(composites: &'static [Composite]) -> Parser {
        Parser {
            composites,
            symbols: HashSet::default(),
        }
    }

    /// Without recursion, since a list may be very deep.
    pub fn field(&mut self, text: &str, ty: Type) -> Result<Value, String> {
        if let Type::Symbol = ty {
            return Ok(self.symbol(text));
        }
        let (rest, mut open) = (&mut { text }, Vec::new());
        let mut value = self.begin(rest, ty, &mut open)?;
        while let Some(mut record) = open.pop() {
            record.fields.extend(value);
            value = if let Some(&ty) = record.types.get(record.fields.len()) {
                if !record.fields.is_empty() {
                    expect(rest, ',')?;
                }
                open.push(record);
                self.begin(rest, ty, &mut open)?
            } else {
                expect(rest, record.end())?;
                Some(record.close())
            };
        }
        (value.filter(|_| rest.is_empty())).ok_or_else(|| {
            format!(
                "{} goes on after its value, with {}",
                shown(text),
                shown(rest)
            )
        })
    }

    /// Reads a whole value, or else opens a record.
    fn begin(
        &mut self,
        rest: &mut &str,
        ty: Type,
        open: &mut Vec<Open>,
    ) -> Result<Option<Value>, String> {
        *rest = rest.trim_ascii_start();
        Ok(Some(match ty {
            Type::I32 => number::<i32>(rest, false, "a `number` of 32 bits")?,
            Type::I64 => number::<i64>(rest, false, "a `number` of 64 bits")?,
            Type::U32 => number::<u32>(rest, true, "an `unsigned` of 32 bits")?,
            Type::U64 => number::<u64>(rest, true, "an `unsigned` of 64 bits")?,
            Type::F32 => number::<Float<f32>>(rest, false, "a `float`")?,
            Type::F64 => number::<Float<f64>>(rest, false, "a `float`")?,
            Type::Symbol => self.inner_symbol(rest, open.last().map_or(']', Open::end))?,
            Type::Composite(number) => return self.composite(rest, number, open),
        }))
    }

    fn composite(
        &self,
        rest: &mut &str,
        number: usize,
        open: &mut Vec<Open>,
    ) -> Result<Option<Value>, String> {
        let (branch, types) = match self.composites[number] {
            Composite::Record(types) => {
                if let Some(after) = rest.strip_prefix("nil") {
                    *rest = after;
                    return Ok(Some(Record::NIL.into()));
                }
                expect(rest, '[')?;
                (None, types)
            }
            Composite::Algebraic(branches) => {
                expect(rest, '$')?;
                let after = rest.trim_start_matches(|it: char| {
                    it.is_ascii_alphanumeric() || "_?.".contains(it)
                });
                let name = &std::mem::replace(rest, after);
                let name = &name[..name.len() - after.len()];
                let Some(&(branch, types)) = branches.iter().find(|it| it.0 == name) else {
                    let known: Vec<_> = branches.iter().map(|it| format!("`${}`", it.0)).collect();
                    return Err(format!(
                        "`${name}` is none of the branches {}",
                        known.join(", ")
                    ));
                };
                if types.is_empty() {
                    *rest = rest.strip_prefix("()").unwrap_or(rest);
                    return Ok(Some(Record::of_branch(branch, []).into()));
                }
                expect(rest, '(')?;
                (Some(branch), types)
            }
        };
        open.push(Open {
            branch,
            types,
            fields: Vec::new(),
        });
        Ok(None)
    }

    /// In quotes, or else up to a comma or the `end` of its record.
    fn inner_symbol(&mut self, rest: &mut &str, end: char) -> Result<Value, String> {
        let Some(quoted) = rest.strip_prefix('"') else {
            let text;
            (text, *rest) = rest.split_at(rest.find([',', end]).unwrap_or(rest.len()));
            return Ok(self.symbol(text));
        };
        let (mut text, mut characters) = (String::new(), quoted.chars());
        loop {
            match characters.next() {
                Some('"') => break,
                Some('\\') => text.extend(characters.next()),
                Some(other) => text.push(other),
                None => return Err(format!("the quote at {} is never closed", shown(rest))),
            }
        }
        *rest = characters.as_str();
        Ok(self.symbol(&text))
    }

    fn symbol(&mut self, text: &str) -> Value {
        Value::Symbol(self.symbols.get(text).cloned().unwrap_or_else(|| {
            let new = Symbol::from(text);
            self.symbols.insert(new.clone());
            new
        }))
    }
}

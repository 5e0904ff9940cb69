//! Reads a plan from the bytes that the macro wrote, which cost rustc far less than nested statics would.
//!
//! Fields come in the order in which they are read here. A number takes seven bits a byte, low bits
//! first. Bytes, texts and lists begin with their length.

use super::{
    Barrier, ChoiceSpec, IndexSpec, JoinPath, JoinSpec, Loops, Order, Part, Plan, Role, Rule,
    SharedJoin, Start, Stratum, TableSpec,
};
use crate::Origin;
use crate::core::storage::Layout;

impl Plan {
    /// # Panics
    ///
    /// Where `bytes` were not written by the macro of this version.
    #[must_use]
    pub fn decode(bytes: &'static [u8], shared: &'static [SharedJoin]) -> Plan {
        let mut reader = Reader {
            rest: bytes,
            shared,
            joins: 0,
            closures: 0,
        };
        Plan {
            origin: reader.origin(),
            widths: reader.bytes(),
            strata: reader.list(Reader::stratum),
        }
    }
}

struct Reader {
    rest: &'static [u8],
    shared: &'static [SharedJoin],
    /// How many the current stratum has had.
    joins: usize,
    closures: usize,
}

impl Reader {
    fn number(&mut self) -> usize {
        let byte = usize::from(self.rest[0]);
        self.rest = &self.rest[1..];
        if byte < 0x80 {
            byte
        } else {
            byte & 0x7f | self.number() << 7
        }
    }

    fn flag(&mut self) -> bool {
        self.number() != 0
    }

    fn bytes(&mut self) -> &'static [u8] {
        let (len, bytes) = (self.number(), self.rest);
        self.rest = &bytes[len..];
        &bytes[..len]
    }

    fn text(&mut self) -> &'static str {
        str::from_utf8(self.bytes()).expect("the macro wrote text")
    }

    fn list<T>(&mut self, item: fn(&mut Reader) -> T) -> Vec<T> {
        let mut items = Vec::new();
        for _ in 0..self.number() {
            items.push(item(self));
        }
        items
    }

    fn origin(&mut self) -> Origin {
        Origin {
            relation: self.text(),
            text: self.text(),
            file: self.text(),
            line: self.number() as u32,
        }
    }

    fn layout(&mut self) -> Layout {
        Layout {
            columns: self.bytes(),
            key_width: self.number(),
        }
    }

    fn stratum(&mut self) -> Stratum {
        (self.joins, self.closures) = (0, 0);
        let mut stratum = Stratum {
            tables: self.list(Reader::table),
            indexes: self.list(|reader| IndexSpec {
                relation: reader.number(),
                layout: reader.layout(),
            }),
            rules: self.list(Reader::rule),
            join_count: self.joins,
            fused: self.list(Reader::rule),
            is_lockstep: self.flag(),
        };
        link(&mut stratum);
        stratum
    }

    fn table(&mut self) -> TableSpec {
        TableSpec {
            relation: self.number(),
            layout: self.layout(),
            role: match self.number() {
                0 => Role::Plain,
                1 => Role::Helper,
                2 => Role::Lattice(self.number()),
                3 => Role::Equivalence,
                4 => Role::Numbering,
                5 => Role::Staging,
                _ => Role::Mirror {
                    of: self.number(),
                    places: self.bytes(),
                },
            },
            barrier: match self.number() {
                0 => None,
                1 => Some(Barrier::Recorded),
                2 => Some(Barrier::Plain),
                _ => Some(Barrier::Choice(ChoiceSpec {
                    keys: self.list(Reader::bytes),
                    limit: self.list(Reader::number).pop(),
                    is_by_rule: self.flag(),
                })),
            },
            directories: self.list(Reader::bytes),
            followers: Vec::new(),
        }
    }

    fn rule(&mut self) -> Rule {
        Rule {
            origin: self.origin(),
            needs: self.list(Reader::number),
            counts: self.flag(),
            loads_input: self.flag(),
            versions: self.list(|reader| reader.list(Reader::part)),
        }
    }

    fn part(&mut self) -> Part {
        Part {
            head: self.number().checked_sub(1),
            is_recursive: self.flag(),
            joins: self.list(Reader::join),
        }
    }

    fn join(&mut self) -> JoinSpec {
        self.joins += 1;
        JoinSpec {
            number: self.joins - 1,
            orders: self.list(Reader::order),
        }
    }

    fn order(&mut self) -> Order {
        let shared = self.number().checked_sub(1);
        self.closures += usize::from(shared.is_none());
        Order {
            code: shared.map_or_else(
                || Loops::Own(self.closures - 1),
                |it| Loops::Shared(self.shared[it]),
            ),
            start: match self.number() {
                0 => Start::Once,
                1 => Start::Scan(self.number()),
                _ => Start::Table(self.number()),
            },
            indexes: self.list(Reader::number),
            tables: self.list(Reader::number),
            directories: self.list(|reader| (reader.number(), reader.number())),
            splits: self.flag(),
            builds: self.flag(),
            text: self.text(),
        }
    }
}

/// Tells each table of its followers.
fn link(Stratum { tables, rules, .. }: &mut Stratum) {
    for (rule, spec) in rules.iter().enumerate() {
        for (version, parts) in spec.versions.iter().enumerate() {
            for (part, spec) in parts.iter().enumerate().filter(|(_, it)| it.is_recursive) {
                for (join, spec) in spec.joins.iter().enumerate() {
                    if let Start::Table(table) = spec.orders[0].start {
                        tables[table].followers.push(JoinPath {
                            rule,
                            version,
                            part,
                            join,
                        });
                    }
                }
            }
        }
    }
}

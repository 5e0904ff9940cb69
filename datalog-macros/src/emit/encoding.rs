//! The plan as the bytes that the runtime's `Plan::decode` reads, which has the format.

use std::slice;

use proc_macro2::Literal;
use syn::ext::IdentExt;

use super::shapes::Shapes;
use super::specs::{position, program_source};
use crate::plan::{
    Join, Layout, Part, Plan, Role, RulePlan, Start, Stratum, Table, describe_order,
};
use crate::program::Source;

pub fn encode(plan: &Plan, shapes: &Shapes) -> Literal {
    let mut writer = Writer {
        plan,
        bytes: Vec::new(),
        shapes: [].iter(),
        listed: Vec::new(),
    };
    writer.origin("", &program_source(&plan.program.header));
    let widths = plan
        .program
        .relations
        .iter()
        .map(|it| it.columns.len().max(1));
    writer.numbers(widths);
    writer.list(
        plan.strata.iter().zip(&shapes.numbers),
        |writer, (stratum, shapes)| writer.stratum(stratum, shapes),
    );
    Literal::byte_string(&writer.bytes)
}

struct Writer<'p> {
    plan: &'p Plan,
    bytes: Vec<u8>,
    /// Those of the orders to come, which are not fused.
    shapes: slice::Iter<'p, Option<usize>>,
    /// The shapes without constants, in the order of the runtime's table of them.
    listed: Vec<usize>,
}

impl<'p> Writer<'p> {
    fn number(&mut self, number: impl Into<usize>) {
        let mut rest = number.into();
        while rest >= 0x80 {
            self.bytes.push(rest.to_le_bytes()[0] | 0x80);
            rest >>= 7;
        }
        self.bytes.push(rest.to_le_bytes()[0]);
    }

    fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut each: impl FnMut(&mut Self, T)) {
        let items: Vec<T> = items.into_iter().collect();
        self.number(items.len());
        for item in items {
            each(self, item);
        }
    }

    /// Columns take one byte each, so a list of them reads as bytes.
    fn numbers(&mut self, numbers: impl IntoIterator<Item = usize>) {
        self.list(numbers, Writer::number);
    }

    fn text(&mut self, text: &str) {
        self.number(text.len());
        self.bytes.extend(text.as_bytes());
    }

    fn origin(&mut self, relation: &str, source: &Source) {
        let (file, line) = position(source);
        self.text(relation);
        self.text(&source.text);
        self.text(&file);
        self.number(line as usize);
    }

    fn layout(&mut self, layout: &Layout) {
        self.numbers(layout.columns());
        self.number(layout.key.len());
    }

    fn stratum(&mut self, stratum: &Stratum, shapes: &'p [Option<usize>]) {
        self.shapes = shapes.iter();
        self.list(0..stratum.tables.len(), |writer, number| {
            writer.table(&stratum.tables, number);
        });
        self.list(&stratum.indexes, |writer, index| {
            writer.number(index.relation.0);
            writer.layout(&index.layout);
        });
        for is_fused in [false, true] {
            let rules = stratum
                .rules
                .iter()
                .filter(|it| it.first().start.is_fused() == is_fused);
            self.list(rules, |writer, rule| writer.rule(stratum, rule));
        }
        self.number(stratum.is_lockstep);
    }

    fn table(&mut self, tables: &[Table], number: usize) {
        let table = &tables[number];
        self.number(table.relation.0);
        self.layout(&table.layout);
        match table.role {
            Role::Plain => self.number(0_u8),
            Role::Helper => self.number(1_u8),
            Role::Lattice(_) => {
                self.number(2_u8);
                let is_lattice = |table: &&Table| matches!(table.role, Role::Lattice(_));
                self.number(tables[..number].iter().filter(is_lattice).count());
            }
            Role::Equivalence => self.number(3_u8),
            Role::Numbering => self.number(4_u8),
            Role::Staging => self.number(5_u8),
            Role::Mirror(of) => {
                self.number(6_u8);
                self.number(of);
                let place = |column| tables[of].layout.columns().position(|own| own == column);
                self.numbers(table.layout.columns().filter_map(place));
            }
        }
        let (program, is_own) = (&self.plan.program, !matches!(table.role, Role::Mirror(_)));
        let is_recorded = is_own && program.barriers.iter().any(|it| it.0 == table.relation);
        let gate = (program.gates.iter()).find(|it| is_own && it.offers == table.relation);
        match gate.map(|it| &it.choice) {
            None => self.number(is_recorded),
            Some(None) => self.number(2_u8),
            Some(Some(choice)) => {
                self.number(3_u8);
                self.list(&choice.keys, |writer, key| {
                    writer.numbers(key.iter().copied());
                });
                self.list(choice.limit, Writer::number);
                self.number(choice.is_by_arrival && choice.limit.is_none());
            }
        }
        self.list(&table.directories, |writer, places| {
            writer.numbers(places.iter().copied());
        });
    }

    fn rule(&mut self, stratum: &Stratum, rule: &RulePlan) {
        let first = rule.first();
        let name = |table: usize| {
            self.plan.program[stratum.tables[table].relation]
                .name
                .unraw()
                .to_string()
        };
        let relation = first.end.table().map(name).unwrap_or_default();
        self.origin(&relation, &first.source);
        self.numbers(first.scope.needs.iter().map(|relation| relation.0));
        self.number(first.counts);
        self.number(first.scope.loads_input);
        let is_named = rule.has_alternatives();
        self.list(&rule.versions, |writer, parts| {
            writer.list(parts, |writer, part| writer.part(stratum, part, is_named));
        });
    }

    fn part(&mut self, stratum: &Stratum, part: &Part, is_named: bool) {
        self.number(part.joins[0][0].end.table().map_or(0, |table| table + 1));
        self.number(part.is_recursive);
        self.list(&part.joins, |writer, orders| {
            writer.list(orders, |writer, join| {
                writer.order(join);
                let text = is_named.then(|| describe_order(writer.plan, stratum, part, join));
                writer.text(&text.unwrap_or_default());
            });
        });
    }

    fn order(&mut self, join: &Join) {
        // A join with constants has a closure, which looks them up.
        let shape = self
            .shapes
            .next()
            .copied()
            .flatten()
            .filter(|_| join.scope.constants.is_empty());
        let listed = shape.map(|shape| crate::plan::place(&mut self.listed, shape));
        self.number(listed.map_or(0, |place| place + 1));
        let start: &[usize] = match join.start {
            Start::Once | Start::Sweep(_) | Start::Flow => &[0],
            Start::Scan(index) => &[1, index],
            Start::Table(table) => &[2, table],
        };
        for &number in start {
            self.number(number);
        }
        self.numbers(join.scope.indexes.iter().copied());
        self.numbers(join.scope.tables.iter().copied());
        self.list(&join.scope.directories, |writer, &(table, directory)| {
            writer.number(table);
            writer.number(directory);
        });
        self.number(join.scattered().is_some());
        self.number(!join.scope.seeks.is_empty());
    }
}

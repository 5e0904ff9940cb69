//! Puts the rules of an inline relation in place of each of its atoms.

use std::collections::HashMap;

use super::declarations::Declarations;
use super::fault::{Fault, fault};
use super::flatten::{Expr, Item, ItemKind, Op, Rule, Slot, product};
use crate::program::RelationId;

/// Inline relations that use inline relations.
const DEEPEST: usize = 64;

pub struct Inliner<'d> {
    declarations: &'d Declarations<'d>,
    /// Says whether a rule binds all its variables itself.
    stands_alone: &'d dyn Fn(&Rule) -> bool,
    written: HashMap<RelationId, Vec<Rule>>,
    /// The same, with no inline atom left. `None` while that is under way.
    expanded: HashMap<RelationId, Option<Vec<Rule>>>,
    depth: usize,
    /// Those that an aggregate reads, and that are stored after all.
    stored: Vec<RelationId>,
}

/// Leaves the rules of the relations that are stored.
pub fn expand(
    rules: Vec<Rule>,
    declarations: &Declarations<'_>,
    stands_alone: &dyn Fn(&Rule) -> bool,
    faults: &mut Vec<Fault>,
) -> Vec<Rule> {
    let mut inliner = Inliner {
        declarations,
        stands_alone,
        written: HashMap::new(),
        expanded: HashMap::new(),
        depth: 0,
        stored: Vec::new(),
    };
    let (inline, others): (Vec<Rule>, Vec<Rule>) = rules
        .into_iter()
        .partition(|it| inliner.is_inline(it.relation));
    for rule in inline {
        inliner.written.entry(rule.relation).or_default().push(rule);
    }
    let mut rules = Vec::new();
    for rule in others {
        rules.extend(
            inliner
                .rule(rule)
                .map_err(|it| faults.push(it))
                .unwrap_or_default(),
        );
    }
    for relation in inliner.stored {
        rules.extend(
            inliner
                .expanded
                .remove(&relation)
                .flatten()
                .unwrap_or_default(),
        );
    }
    rules
}

impl Inliner<'_> {
    fn is_inline(&self, relation: RelationId) -> bool {
        self.declarations.relations[relation.0].is_inline()
    }

    fn rule(&mut self, mut rule: Rule) -> Result<Vec<Rule>, Fault> {
        let bodies = self.body(
            std::mem::take(&mut rule.body),
            None,
            &mut rule.slots,
            rule.range.start,
        )?;
        Ok(bodies
            .into_iter()
            .map(|body| Rule {
                body,
                ..rule.clone()
            })
            .collect())
    }

    fn definition(&mut self, relation: RelationId) -> Result<&[Rule], Fault> {
        let name = &self.declarations.relations[relation.0].written.name;
        if matches!(self.expanded.get(&relation), Some(None)) || self.depth > DEEPEST {
            return fault(
                name.at,
                format!(
                    "`{}` is inline, so it cannot depend on itself, or on a chain of over {DEEPEST} others\nhelp: remove `inline`",
                    name.text
                ),
            );
        }
        if let Some(written) = self.written.remove(&relation) {
            self.expanded.insert(relation, None);
            self.depth += 1;
            let rules: Result<Vec<Vec<Rule>>, Fault> =
                written.into_iter().map(|it| self.rule(it)).collect();
            self.depth -= 1;
            self.expanded.remove(&relation);
            self.expanded.insert(relation, Some(rules?.concat()));
        }
        Ok(self
            .expanded
            .get(&relation)
            .and_then(Option::as_deref)
            .unwrap_or_default())
    }

    /// One body for each rule of `relation`, with new variables, under which its head is `args`.
    fn instances(
        &mut self,
        relation: RelationId,
        args: &[Expr],
        slots: &mut Vec<Slot>,
    ) -> Result<Vec<Vec<Item>>, Fault> {
        let instance = |rule: &Rule| {
            let mut items = Vec::new();
            for (arg, own) in args
                .iter()
                .zip(&rule.head)
                .filter(|(arg, _)| !matches!(arg.op, Op::Wildcard))
            {
                let mut own = own.clone();
                own.shift(slots.len());
                items.push(Item::added(ItemKind::Identity, vec![arg.clone(), own]));
            }
            for mut item in rule.body.iter().cloned() {
                item.shift(slots.len());
                items.push(item);
            }
            slots.extend_from_slice(&rule.slots);
            items
        };
        Ok(self.definition(relation)?.iter().map(instance).collect())
    }

    /// The alternatives of `items`. `within` an aggregate there is one, and no variable is added that it would count.
    fn body(
        &mut self,
        items: Vec<Item>,
        within: Option<&str>,
        slots: &mut Vec<Slot>,
        at: usize,
    ) -> Result<Vec<Vec<Item>>, Fault> {
        let mut bodies = vec![Vec::new()];
        for mut item in items {
            let (body, range) = (std::mem::take(&mut item.body), item.range.clone());
            let none_of = |bodies: Vec<Vec<Item>>| {
                bodies
                    .into_iter()
                    .map(|it| Item::absent(it, range.clone()))
                    .collect()
            };
            let own = match item.kind {
                ItemKind::Atom(relation) if self.is_inline(relation) => {
                    let stands_alone = self.stands_alone;
                    let rules = self.definition(relation)?;
                    if within.is_some_and(|it| rules.len() != 1 || !["min", "max"].contains(&it))
                        && rules.iter().all(stands_alone)
                    {
                        self.stored.push(relation);
                        vec![vec![item]]
                    } else {
                        match self.instances(relation, &item.args, slots)? {
                            // The rest of the aggregate must bind its variables, and it only tests them.
                            all if within.is_some() && all.len() != 1 => {
                                vec![vec![Item::absent(none_of(all), range)]]
                            }
                            all => all,
                        }
                    }
                }
                ItemKind::Negated(relation) if self.is_inline(relation) => {
                    vec![none_of(self.instances(relation, &item.args, slots)?)]
                }
                ItemKind::Absent => vec![none_of(self.body(body, None, slots, at)?)],
                ItemKind::Aggregate(function) => {
                    item.body = self.body(body, Some(function), slots, at)?.concat();
                    vec![vec![item]]
                }
                _ => vec![vec![item]],
            };
            bodies = product(bodies, &own, Item::size, at)?;
        }
        Ok(bodies)
    }
}

//! The relations and functors of a program, and what its directives say of them.

use super::ast::{self, Directive, Name, Statement, Verb};
use super::fault::{Fault, fault};
use super::types::{Names, Type, Types};
use crate::limits;
use crate::program::{Choice, RelationId};

pub struct Relation<'s> {
    pub written: &'s ast::Relation,
    pub columns: Vec<Type>,
    pub inputs: Vec<&'s Directive>,
    /// With each `.printsize`.
    pub outputs: Vec<&'s Directive>,
    keys: Vec<Vec<usize>>,
    limit: Option<usize>,
    has_subsumption: bool,
}

pub struct Functor {
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub struct Declarations<'s> {
    pub types: Types,
    pub relations: Vec<Relation<'s>>,
    pub ids: Names<RelationId>,
    pub functors: Names<Functor>,
}

impl Relation<'_> {
    fn has_choice(&self) -> bool {
        !self.keys.is_empty() || self.limit.is_some()
    }

    /// Where anything needs all its rows, `inline` is only a hint that cannot be taken.
    pub fn is_inline(&self) -> bool {
        let is_stored = self.has_choice() || self.has_subsumption || self.written.is_equivalence;
        self.written.is_inline && !is_stored && self.inputs.is_empty() && self.outputs.is_empty()
    }

    fn check(&self) -> Result<(), Fault> {
        let Name { text, at } = &self.written.name;
        let kinds = [
            self.written.is_equivalence,
            self.has_choice(),
            self.has_subsumption,
        ];
        if self.columns.len() > limits::COLUMNS {
            fault(
                *at,
                format!(
                    "`{text}` has {} columns, and the limit is {}\nhelp: gather some of them in a record",
                    self.columns.len(),
                    limits::COLUMNS
                ),
            )
        } else if self.written.is_equivalence && !matches!(self.columns[..], [a, b] if a == b) {
            fault(
                *at,
                format!("`{text}` is an `eqrel`, so it needs two columns of one type"),
            )
        } else if kinds.iter().filter(|it| **it).count() > 1 {
            fault(
                *at,
                format!(
                    "it is not supported that `{text}` has more than one of `eqrel`, a subsumption, and `choice-domain` or `.limitsize`"
                ),
            )
        } else {
            Ok(())
        }
    }
}

impl<'s> Declarations<'s> {
    pub fn new(statements: &'s [Statement], faults: &mut Vec<Fault>) -> Declarations<'s> {
        let mut own = Declarations {
            types: Types::new(statements, faults),
            relations: Vec::new(),
            ids: Names::new("relation"),
            functors: Names::new("functor"),
        };
        for statement in statements {
            let added = match statement {
                Statement::Relation(written) => own.add_relation(written, faults),
                Statement::Functor(written) => own.add_functor(written),
                _ => Ok(()),
            };
            faults.extend(added.err());
        }
        for statement in statements {
            if let Statement::Directive(directive) = statement {
                faults.extend(own.add_directive(directive).err());
            } else if let Statement::Clause(clause) = statement
                && let (true, ast::Kind::Atom(name)) = (clause.is_subsumption, &clause.head.kind)
                && let Ok(id) = own.ids.get(name)
            {
                own.relations[id.0].has_subsumption = true;
            }
        }
        faults.extend(own.relations.iter().filter_map(|it| it.check().err()));
        own
    }

    fn add_relation(
        &mut self,
        written: &'s ast::Relation,
        faults: &mut Vec<Fault>,
    ) -> Result<(), Fault> {
        self.ids
            .declare(&written.name, RelationId(self.relations.len()))?;
        let column = |name: &Name| {
            let found = written
                .columns
                .iter()
                .position(|it| it.name.text == name.text);
            found.map_or_else(
                || {
                    fault(
                        name.at,
                        format!(
                            "`{}` has no column named `{}`",
                            written.name.text, name.text
                        ),
                    )
                },
                Ok,
            )
        };
        let keys: Result<Vec<Vec<usize>>, Fault> = (written.choices.iter())
            .map(|key| key.iter().map(column).collect())
            .collect();
        self.relations.push(Relation {
            written,
            columns: self.types.of_fields(&written.columns, faults),
            inputs: Vec::new(),
            outputs: Vec::new(),
            keys: keys.map_err(|it| faults.push(it)).unwrap_or_default(),
            limit: None,
            has_subsumption: false,
        });
        Ok(())
    }

    fn add_functor(&mut self, written: &ast::Functor) -> Result<(), Fault> {
        let parameters = written
            .parameters
            .iter()
            .map(|it| self.types.get(it))
            .collect::<Result<_, _>>()?;
        let result = self.types.get(&written.result)?;
        self.functors
            .declare(&written.name, Functor { parameters, result })
    }

    fn add_directive(&mut self, directive: &'s Directive) -> Result<(), Fault> {
        let relation = &mut self.relations[self.ids.get(&directive.relation)?.0];
        match (directive.verb, &directive.options[..]) {
            (Verb::Input, _) => relation.inputs.push(directive),
            (Verb::Output | Verb::PrintSize, _) => relation.outputs.push(directive),
            (Verb::LimitSize, [(key, size)])
                if &*key.text == "n" && size.parse::<usize>().is_ok() =>
            {
                // The first round always counts.
                relation.limit = size.parse().ok().max(Some(1));
            }
            (Verb::LimitSize, _) => {
                return fault(
                    directive.relation.at,
                    "`.limitsize` takes one size, as in `.limitsize path(n=1000)`",
                );
            }
        }
        Ok(())
    }

    pub fn choices(&self) -> Vec<Choice> {
        let own = self
            .relations
            .iter()
            .enumerate()
            .filter(|(_, it)| it.has_choice() && it.check().is_ok());
        own.map(|(id, it)| Choice {
            relation: RelationId(id),
            keys: it.keys.clone(),
            limit: it.limit,
            is_by_arrival: true,
        })
        .collect()
    }
}

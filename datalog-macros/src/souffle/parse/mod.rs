//! The statements of the preprocessed text. After a mistake it goes on with the next.

mod clause;
mod cursor;

use super::ast::{
    Applied, Component, Definition, Directive, Field, Functor, Name, Relation, Statement, Verb,
};
use super::fault::{Fault, Text, fault};
use cursor::{Class, Cursor, Token};

/// Past this many, a text is probably no program at all.
const MOST_FAULTS: usize = 20;

/// They only steer how Soufflé evaluates, or what it reports.
const IDLE_PRAGMAS: [&str; 16] = [
    "magic-transform",
    "magic-transform-exclude",
    "inline-exclude",
    "disable-transformers",
    "RamSIPS",
    "SIPS",
    "jobs",
    "legacy",
    "libraries",
    "library-dir",
    "no-warn",
    "suppress-warnings",
    "profile",
    "profile-frequency",
    "provenance",
    "verbose",
];

const IDLE_QUALIFIERS: [&str; 7] = [
    "overridable",
    "no_inline",
    "magic",
    "no_magic",
    "brie",
    "btree",
    "btree_delete",
];

const VERBS: [(&str, Verb); 4] = [
    (".input", Verb::Input),
    (".output", Verb::Output),
    (".printsize", Verb::PrintSize),
    (".limitsize", Verb::LimitSize),
];

pub fn parse(text: &Text, faults: &mut Vec<Fault>) -> Vec<Statement> {
    Cursor::new(&text.text).statements("", faults)
}

impl Cursor<'_> {
    fn statements(&mut self, end: &str, faults: &mut Vec<Fault>) -> Vec<Statement> {
        let mut statements = Vec::new();
        while self.peek().text != end
            && self.peek().class != Class::End
            && faults.len() < MOST_FAULTS
        {
            let (start, depth) = (self.place, self.depth);
            if let Err(fault) = self.statement(&mut statements, faults) {
                faults.push(fault);
                (self.place, self.depth) = (self.place.max(start + 1), depth);
                self.recover();
            }
        }
        statements
    }

    /// Skips to a directive, or past a dot that is in no name.
    fn recover(&mut self) {
        while !matches!(self.peek().class, Class::Directive | Class::End) {
            let Token { text, at, .. } = self.advance();
            if text == "." && self.peek().at > at + 1 && self.peek().text != ".plan" {
                return;
            }
        }
    }

    fn statement(
        &mut self,
        statements: &mut Vec<Statement>,
        faults: &mut Vec<Fault>,
    ) -> Result<(), Fault> {
        let Token { class, text, at } = self.peek();
        if class == Class::Word {
            statements.extend(self.clauses()?.into_iter().map(Statement::Clause));
            return Ok(());
        } else if text == "." && self.ahead(1).class == Class::Word {
            return fault(at, format!("unknown directive `.{}`", self.ahead(1).text));
        } else if class != Class::Directive || text == ".plan" {
            return self.expected("a rule or a directive");
        }
        self.advance();
        if let Some(&(_, verb)) = VERBS.iter().find(|it| it.0 == text) {
            let relations = self.separated(",", Self::qualified_name)?;
            let options = if self.peek().text == "(" {
                self.list(["(", ")"], Self::option)?
            } else {
                Vec::new()
            };
            let directive = |relation| {
                Statement::Directive(Directive {
                    verb,
                    relation,
                    options: options.clone(),
                })
            };
            statements.extend(relations.into_iter().map(directive));
            return Ok(());
        }
        statements.push(match text {
            ".decl" => return self.relations(statements),
            ".pragma" => return self.pragma(at),
            ".type" => Statement::Type(self.name()?, self.definition(at)?),
            ".number_type" => Statement::Type(self.name()?, like("number", at)),
            ".symbol_type" => Statement::Type(self.name()?, like("symbol", at)),
            ".functor" => Statement::Functor(self.functor()?),
            ".comp" => Statement::Component(self.nested(|own| own.component(faults))?),
            ".init" => Statement::Instance(
                self.name()?,
                self.expect("=").and_then(|()| self.applied())?,
            ),
            ".override" => Statement::Override(self.name()?),
            _ => {
                return fault(
                    at,
                    "`.lattice` is not supported\nhelp: keep the best rows with a subsumption",
                );
            }
        });
        Ok(())
    }

    fn pragma(&mut self, at: usize) -> Result<(), Fault> {
        let key = self.string()?;
        if self.peek().class == Class::Text {
            self.advance();
        }
        if IDLE_PRAGMAS.contains(&&*key) {
            Ok(())
        } else {
            fault(at, format!("the pragma `{key}` is not supported"))
        }
    }

    fn option(&mut self) -> Result<(Name, String), Fault> {
        let key = self.name()?;
        self.expect("=")?;
        match self.peek().class {
            Class::Word | Class::Integer => Ok((key, self.advance().text.to_owned())),
            _ => Ok((key, self.string()?)),
        }
    }

    fn field(&mut self) -> Result<Field, Fault> {
        let name = self.name()?;
        self.expect(":")?;
        let ty = self.qualified_name()?;
        if self.peek().text == "<" {
            return fault(
                ty.at,
                "lattice columns are not supported\nhelp: keep the best rows with a subsumption",
            );
        }
        Ok(Field { name, ty })
    }

    fn relations(&mut self, statements: &mut Vec<Statement>) -> Result<(), Fault> {
        let names = self.separated(",", Self::name)?;
        if self.ahead(1).text == "debug_delta" {
            return fault(
                names[0].at,
                "`debug_delta` is not supported, since a recursion here has no rounds",
            );
        }
        let columns = self.list(["(", ")"], Self::field)?;
        let (mut is_inline, mut is_equivalence, mut verbs) = (false, false, Vec::new());
        // A name before a bracket begins the next rule.
        while self.ahead(1).text != "(" {
            match self.peek().text {
                "inline" => is_inline = true,
                "eqrel" => is_equivalence = true,
                "input" => verbs.push(Verb::Input),
                "output" => verbs.push(Verb::Output),
                "printsize" => verbs.push(Verb::PrintSize),
                other if IDLE_QUALIFIERS.contains(&other) => {}
                _ => break,
            }
            self.advance();
        }
        let key = |own: &mut Self| {
            if own.peek().text == "(" {
                own.list(["(", ")"], Self::name)
            } else {
                Ok(vec![own.name()?])
            }
        };
        let choices = if self.eat("choice-domain") {
            self.separated(",", key)?
        } else {
            Vec::new()
        };
        for name in names {
            let directive = |&verb| {
                Statement::Directive(Directive {
                    verb,
                    relation: name.clone(),
                    options: Vec::new(),
                })
            };
            statements.extend(verbs.iter().map(directive));
            statements.push(Statement::Relation(Relation {
                name,
                columns: columns.clone(),
                is_inline,
                is_equivalence,
                choices: choices.clone(),
            }));
        }
        Ok(())
    }

    fn definition(&mut self, at: usize) -> Result<Definition, Fault> {
        Ok(if self.eat_any(&["<:", "="]).is_none() {
            like("symbol", at)
        } else if self.peek().text == "[" {
            Definition::Record(self.list(["[", "]"], Self::field)?)
        } else if self.ahead(1).text == "{" {
            Definition::Algebraic(self.separated("|", |own| {
                Ok((own.name()?, own.list(["{", "}"], Self::field)?))
            })?)
        } else {
            Definition::Like(self.separated("|", Self::qualified_name)?)
        })
    }

    fn functor(&mut self) -> Result<Functor, Fault> {
        let name = self.name()?;
        let parameters = self.list(["(", ")"], |own| match own.ahead(1).text {
            ":" => Ok(own.field()?.ty),
            _ => own.qualified_name(),
        })?;
        self.expect(":")?;
        let result = self.qualified_name()?;
        self.eat("stateful");
        Ok(Functor {
            name,
            parameters,
            result,
        })
    }

    fn applied(&mut self) -> Result<Applied, Fault> {
        let name = self.name()?;
        let arguments = if self.peek().text == "<" {
            self.list(["<", ">"], Self::qualified_name)?
        } else {
            Vec::new()
        };
        Ok(Applied { name, arguments })
    }

    fn component(&mut self, faults: &mut Vec<Fault>) -> Result<Component, Fault> {
        let (head, mut bases) = (self.applied()?, Vec::new());
        while self.eat_any(&[":", ","]).is_some() {
            bases.push(self.applied()?);
        }
        self.expect("{")?;
        let known = faults.len();
        let statements = self.statements("}", faults);
        if !self.eat("}") && faults.len() == known {
            return fault(head.name.at, "this component is never closed");
        }
        Ok(Component {
            head,
            bases,
            statements,
        })
    }
}

fn like(primitive: &str, at: usize) -> Definition {
    Definition::Like(vec![Name {
        text: primitive.into(),
        at,
    }])
}

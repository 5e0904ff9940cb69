//! Rules, with their bodies and arguments.

use super::cursor::{Class, Cursor, Token};
use crate::souffle::ast::{Clause, Constant, Kind, Node};
use crate::souffle::fault::{Fault, fault};

const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];
/// From the loosest to the tightest. Prefixes bind tighter, and `^` tightest.
const OPERATORS: [&[&str]; 9] = [
    &["lor"],
    &["lxor"],
    &["land"],
    &["bor"],
    &["bxor"],
    &["band"],
    &["bshl", "bshr", "bshru"],
    &["+", "-"],
    &["*", "/", "%"],
];
const FUNCTORS: [&str; 10] = [
    "autoinc",
    "cat",
    "ord",
    "range",
    "strlen",
    "substr",
    "to_float",
    "to_number",
    "to_string",
    "to_unsigned",
];
const AGGREGATES: [&str; 5] = ["count", "sum", "min", "max", "mean"];

impl Cursor<'_> {
    fn node(&self, kind: Kind, children: Vec<Node>, start: usize) -> Node {
        Node {
            kind,
            children,
            range: self.since(start),
        }
    }

    /// One for each head.
    pub fn clauses(&mut self) -> Result<Vec<Clause>, Fault> {
        let start = self.peek().at;
        let heads = self.separated(",", Self::atom)?;
        let is_subsumption = heads.len() == 1 && self.eat("<=");
        let mut parts = if is_subsumption {
            vec![heads[0].clone(), self.atom()?]
        } else {
            Vec::new()
        };
        if self.eat(":-") {
            parts.push(self.disjunction()?);
        }
        if !self.eat(".") {
            // The mark is missing where the last item ends, which may be lines before.
            let at = self.since(start).end - 1;
            let marks = if parts.is_empty() {
                "`:-` or `.`"
            } else {
                "`,`, `;` or `.`"
            };
            return self.expected(marks).map_err(|it| Fault { at, ..it });
        }
        let body = self.node(Kind::And, parts, start);
        if self.eat(".plan") {
            self.separated(",", |own| {
                own.advance();
                own.expect(":")?;
                own.list(["(", ")"], |own| Ok(own.advance()))
            })?;
        }
        let clause = |head| Clause {
            head,
            body: body.clone(),
            is_subsumption,
            range: body.range.clone(),
        };
        Ok(heads.into_iter().map(clause).collect())
    }

    fn atom(&mut self) -> Result<Node, Fault> {
        let name = self.qualified_name()?;
        let (start, arguments) = (name.at, self.arguments()?);
        Ok(self.node(Kind::Atom(name), arguments, start))
    }

    fn arguments(&mut self) -> Result<Vec<Node>, Fault> {
        self.list(["(", ")"], Self::argument)
    }

    fn disjunction(&mut self) -> Result<Node, Fault> {
        self.chain(";", Kind::Or, |own| {
            own.chain(",", Kind::And, |own| own.nested(Self::literal))
        })
    }

    fn chain(
        &mut self,
        mark: &str,
        kind: Kind,
        part: fn(&mut Self) -> Result<Node, Fault>,
    ) -> Result<Node, Fault> {
        let start = self.peek().at;
        let mut parts = self.separated(mark, part)?;
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            self.node(kind, parts, start)
        })
    }

    fn literal(&mut self) -> Result<Node, Fault> {
        let Token { class, text, at } = self.peek();
        let is_operator = |text| {
            text == "^"
                || COMPARISONS.contains(&text)
                || OPERATORS.iter().any(|it| it.contains(&text))
        };
        let is_keyword = FUNCTORS.contains(&text)
            || AGGREGATES.contains(&text)
            || ["as", "bnot", "lnot", "recursive_iteration_cnt"].contains(&text);
        let (kind, children) = if self.eat("!") {
            (Kind::Not, vec![self.nested(Self::literal)?])
        } else if let Some(truth) = self.eat_any(&["true", "false"]) {
            (
                if truth == "true" { Kind::And } else { Kind::Or },
                Vec::new(),
            )
        } else if let Some(test) = self.eat_any(&["match", "contains"]) {
            let arguments = self.arguments()?;
            if arguments.len() != 2 {
                return fault(at, format!("`{test}` takes two arguments"));
            }
            (Kind::Test(test), arguments)
        } else if text == "(" && !is_operator(self.ahead(self.closing().0 + 1).text) {
            self.advance();
            let inner = self.disjunction()?;
            return self.expect(")").map(|()| inner);
        } else if class == Class::Word && !is_keyword && ["(", "."].contains(&self.ahead(1).text) {
            return self.atom();
        } else {
            let left = self.argument()?;
            let Some(test) = self.eat_any(&COMPARISONS) else {
                return self.expected("a comparison");
            };
            (Kind::Test(test), vec![left, self.argument()?])
        };
        Ok(self.node(kind, children, at))
    }

    fn argument(&mut self) -> Result<Node, Fault> {
        self.nested(|own| own.binary(0))
    }

    fn binary(&mut self, loosest: usize) -> Result<Node, Fault> {
        let (start, depth) = (self.peek().at, self.depth);
        let mut left = self.prefixed()?;
        let operator = |own: &mut Self| {
            (loosest..OPERATORS.len())
                .find_map(|level| Some((own.eat_any(OPERATORS[level])?, level)))
        };
        while let Some((name, level)) = operator(self) {
            self.descend()?;
            let right = self.binary(level + 1)?;
            left = self.node(Kind::BuiltIn(name), vec![left, right], start);
        }
        self.depth = depth;
        Ok(left)
    }

    fn prefixed(&mut self) -> Result<Node, Fault> {
        let start = self.peek().at;
        let Some(prefix) = self.eat_any(&["-", "bnot", "lnot"]) else {
            let base = self.primary()?;
            if !self.eat("^") {
                return Ok(base);
            }
            let exponent = self.nested(Self::prefixed)?;
            return Ok(self.node(Kind::BuiltIn("^"), vec![base, exponent], start));
        };
        let operand = self.nested(Self::prefixed)?;
        Ok(match (prefix, &operand.kind) {
            ("-", Kind::Constant(Constant::Integer(value))) => {
                self.node(Kind::Constant(Constant::Integer(-value)), Vec::new(), start)
            }
            ("-", _) => self.node(Kind::BuiltIn("neg"), vec![operand], start),
            _ => self.node(Kind::BuiltIn(prefix), vec![operand], start),
        })
    }

    fn primary(&mut self) -> Result<Node, Fault> {
        let Token { class, text, at } = self.peek();
        let (kind, children) = if let Some(constant) = self.constant()? {
            (Kind::Constant(constant), Vec::new())
        } else if self.eat("(") {
            let inner = self.argument()?;
            return self.expect(")").map(|()| inner);
        } else if text == "[" {
            (Kind::Record, self.list(["[", "]"], Self::argument)?)
        } else if self.eat("$") {
            self.branch()?
        } else if self.eat("@") {
            if self.peek().text == "@" {
                return fault(
                    at,
                    "user-defined aggregates, written `@@`, are not supported",
                );
            }
            (Kind::Functor(self.name()?), self.arguments()?)
        } else if self.eat("as") {
            self.expect("(")?;
            let value = self.argument()?;
            self.expect(",")?;
            let ty = self.qualified_name()?;
            self.expect(")")?;
            (Kind::Cast(ty), vec![value])
        } else if let Some(name) = self.eat_any(&FUNCTORS) {
            (Kind::BuiltIn(name), self.arguments()?)
        } else if let Some(name) = self.eat_any(&AGGREGATES) {
            self.aggregate(name)?
        } else if text == "recursive_iteration_cnt" {
            return fault(
                at,
                "`recursive_iteration_cnt` is not supported, since a recursion here has no rounds",
            );
        } else if class == Class::Word {
            self.advance();
            (
                if text == "_" {
                    Kind::Wildcard
                } else {
                    Kind::Variable(text.into())
                },
                Vec::new(),
            )
        } else {
            return self.expected("an argument");
        };
        Ok(self.node(kind, children, at))
    }

    /// After a `$`, which alone is the old spelling of `autoinc()`.
    fn branch(&mut self) -> Result<(Kind, Vec<Node>), Fault> {
        if self.peek().class != Class::Word {
            return Ok((Kind::BuiltIn("autoinc"), Vec::new()));
        }
        // Older programs leave out empty brackets, and then a dot may end the rule.
        let (first, start) = (self.peek(), self.place);
        let name = self.qualified_name()?;
        if self.since(first.at).len() == name.text.len() {
            let fields = if self.peek().text == "(" {
                self.arguments()?
            } else {
                Vec::new()
            };
            return Ok((Kind::Branch(name), fields));
        }
        self.place = start;
        Ok((Kind::Branch(self.name()?), Vec::new()))
    }

    fn aggregate(&mut self, name: &'static str) -> Result<(Kind, Vec<Node>), Fault> {
        if ["min", "max"].contains(&name) && self.peek().text == "(" && self.closing().1 {
            return Ok((Kind::BuiltIn(name), self.arguments()?));
        }
        let value = (name != "count").then(|| self.argument()).transpose()?;
        self.expect(":")?;
        let body = if self.eat("{") {
            let body = self.disjunction()?;
            self.expect("}").map(|()| body)?
        } else {
            self.atom()?
        };
        Ok((
            Kind::Aggregate(name),
            [body].into_iter().chain(value).collect(),
        ))
    }

    fn constant(&mut self) -> Result<Option<Constant>, Fault> {
        let Token { class, text, at } = self.peek();
        let constant = match class {
            Class::Text => return Ok(Some(Constant::Symbol(self.string()?.into()))),
            Class::Word if text == "nil" => Some(Constant::Nil),
            Class::Float => Some(Constant::Float(text.into())),
            Class::Address => (text.parse::<std::net::Ipv4Addr>().ok())
                .map(|it| Constant::Integer(it.to_bits().cast_signed().into())),
            Class::Integer => {
                let digits = text.trim_end_matches('u');
                let value = match digits.split_at_checked(2) {
                    Some(("0x", rest)) => u64::from_str_radix(rest, 16),
                    Some(("0b", rest)) => u64::from_str_radix(rest, 2),
                    _ => digits.parse(),
                };
                let kind = if digits == text {
                    Constant::Integer
                } else {
                    Constant::Unsigned
                };
                value.ok().map(|it| kind(it.into()))
            }
            _ => return Ok(None),
        };
        self.advance();
        constant.map_or_else(
            || fault(at, format!("`{text}` is out of range")),
            |it| Ok(Some(it)),
        )
    }
}

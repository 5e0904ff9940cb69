//! A program in Soufflé's syntax. Its bodies are shuffled and its equations turned, which must change nothing.

use std::fmt::Write;

use fastrand::Rng;

use crate::functions::Function;
use crate::print::list;
use crate::program::{Aggregate, Atom, Comparison, Fold, Gate, Kind, Literal, Program, Rule, Term};
use crate::types::Type;
use crate::value::{Constructor, Value};

const TYPES: &str = ".type Pair = [first: unsigned, second: unsigned]
.type Tagged = Id {number: unsigned}
.type Maybe = None {} | Some {inner: unsigned}
.type Shape = Dot {} | Line {length: unsigned} | Rect {width: unsigned, height: unsigned}
";

/// `None` for a type that has no counterpart.
pub fn type_name(ty: Type) -> Option<&'static str> {
    Some(match ty {
        Type::U8 | Type::U32 | Type::U64 | Type::Usize | Type::Flag => "unsigned",
        Type::I64 => "number",
        Type::Text => "symbol",
        Type::Id => "Tagged",
        Type::Maybe => "Maybe",
        Type::Pair => "Pair",
        Type::Shape => "Shape",
        Type::Real | Type::Node | Type::Set | Type::List => return None,
    })
}

/// In a file, or else as an argument.
pub fn value(own: &Value, is_in_file: bool) -> String {
    match own {
        Value::Integer(integer) => integer.to_string(),
        Value::Flag(flag) => u8::from(*flag).to_string(),
        Value::Text(text) if is_in_file => text.to_string(),
        Value::Built(constructor, fields) if is_in_file && fields.is_empty() => {
            format!("${constructor:?}")
        }
        Value::Built(constructor, fields) => {
            built(*constructor, &list(&**fields, |it| value(it, is_in_file)))
        }
        _ => own.to_string(),
    }
}

fn built(constructor: Constructor, fields: &str) -> String {
    match constructor {
        Constructor::Tuple => format!("[{fields}]"),
        _ => format!("${constructor:?}({fields})"),
    }
}

pub struct Printer {
    rng: Rng,
    /// Each is called as the functor `f<place>`.
    pub functions: Vec<&'static Function>,
    /// The variables that it has added.
    added: usize,
}

impl Printer {
    pub fn new() -> Printer {
        Printer {
            rng: Rng::with_seed(1),
            functions: Vec::new(),
            added: 0,
        }
    }

    pub fn program(&mut self, program: &Program) -> String {
        let mut text = TYPES.to_owned();
        for (id, relation) in program.relations.iter().enumerate() {
            let columns = list(relation.columns.iter().enumerate(), |(place, &ty)| {
                format!("c{place}: {}", type_name(ty).unwrap_or("number"))
            });
            let qualifier = match relation.kind {
                Kind::Equivalence => "eqrel",
                _ if relation.is_inline => "inline",
                _ => "",
            };
            writeln!(text, ".decl r{id}({columns}) {qualifier}").unwrap();
            for (_, directive) in [(relation.is_input, "input"), (relation.is_output, "output")]
                .iter()
                .filter(|it| it.0)
            {
                writeln!(text, ".{directive} r{id}").unwrap();
            }
            if let Some(Gate::Subsumption(rules)) = &relation.gate {
                text.extend(rules.iter().map(|it| self.rule(it, " <= ")));
            }
        }
        text.extend(program.rules.iter().map(|it| self.rule(it, ", ")));
        for (place, function) in self.functions.iter().enumerate() {
            let name = |&ty| type_name(ty).unwrap().to_owned();
            writeln!(
                text,
                ".functor f{place}({}): {}",
                list(function.parameters, name),
                name(&function.result)
            )
            .unwrap();
        }
        text
    }

    fn rule(&mut self, rule: &Rule, between_heads: &str) -> String {
        let heads: Vec<_> = rule.heads.iter().map(|it| self.atom(it, false)).collect();
        format!(
            "{} :- {}.\n",
            heads.join(between_heads),
            self.body(&rule.body, false)
        )
    }

    fn body(&mut self, literals: &[Literal], is_counted: bool) -> String {
        let mut parts: Vec<String> = literals
            .iter()
            .map(|it| self.literal(it, is_counted))
            .collect();
        self.rng.shuffle(&mut parts);
        if parts.is_empty() {
            "true".to_owned()
        } else {
            parts.join(", ")
        }
    }

    fn literal(&mut self, literal: &Literal, is_counted: bool) -> String {
        let mut sides = match literal {
            Literal::Positive(atom) => return self.atom(atom, is_counted),
            Literal::Negative(atom) => return format!("!{}", self.atom(atom, false)),
            Literal::Compare(left, Comparison::Equal, right) | Literal::Let(left, right) => {
                [self.term(left, false), self.term(right, false)]
            }
            Literal::Compare(left, comparison, right) => {
                let operator = crate::print::operator(*comparison);
                return format!(
                    "{} {operator} {}",
                    self.term(left, false),
                    self.term(right, false)
                );
            }
            Literal::If(condition) => [self.term(condition, false), "1".to_owned()],
            Literal::Any(branches) => {
                let branches: Vec<_> = branches
                    .iter()
                    .map(|it| self.body(it, is_counted))
                    .collect();
                return format!("({})", branches.join("; "));
            }
            Literal::Aggregate(aggregate) => [
                self.term(&aggregate.result, false),
                self.aggregate(aggregate),
            ],
            Literal::For(..) | Literal::Probe(..) => unreachable!("{literal:?} has no counterpart"),
        };
        self.rng.shuffle(&mut sides);
        sides.join(" = ")
    }

    /// Its value goes through a new variable, since one of the group would be shadowed there.
    fn aggregate(&mut self, aggregate: &Aggregate) -> String {
        let body = self.body(
            &aggregate.body,
            matches!(aggregate.fold, Fold::Count | Fold::Sum),
        );
        let Some(argument) = &aggregate.argument else {
            return format!("count : {{ {body} }}");
        };
        let (name, value) = (
            format!("{:?}", aggregate.fold).to_lowercase(),
            self.variable(),
        );
        format!(
            "{name} {value} : {{ {body}, {value} = {} }}",
            self.term(argument, false)
        )
    }

    fn variable(&mut self) -> String {
        self.added += 1;
        format!("w{}", self.added)
    }

    fn atom(&mut self, atom: &Atom, is_counted: bool) -> String {
        format!(
            "r{}({})",
            atom.relation,
            self.terms(&atom.terms, is_counted)
        )
    }

    fn terms(&mut self, terms: &[Term], is_counted: bool) -> String {
        terms
            .iter()
            .map(|it| self.term(it, is_counted))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn term(&mut self, term: &Term, is_counted: bool) -> String {
        match term {
            Term::Variable(variable) => format!("v{variable}"),
            Term::Wildcard if is_counted => self.variable(),
            Term::Wildcard | Term::Limit => "_".to_owned(),
            Term::Constant(constant) => value(constant, false),
            Term::Built(constructor, fields) => {
                built(*constructor, &self.terms(fields, is_counted))
            }
            Term::Call(function, arguments) => {
                let place = self
                    .functions
                    .iter()
                    .position(|it| std::ptr::eq(*it, *function));
                let place = place.unwrap_or(self.functions.len());
                self.functions
                    .extend((place == self.functions.len()).then_some(function));
                format!("@f{place}({})", self.terms(arguments, false))
            }
        }
    }
}

//! A program as the text of a `datalog!` invocation. Its struct is called `Rules`, or `Generic` if
//! it has a type parameter.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use crate::program::{
    Aggregate, Atom, Comparison, Fold, Gate, Kind, Literal, Merge, Program, Relation, RelationId,
    Rule, Term, Variable,
};
use crate::value::{Constructor, Value};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.is_souffle {
            return out.write_str(&crate::modes::souffle::text(self));
        }
        let mut lines = self.options.clone();
        lines.push("#![allow(empty_relation, ordered_set)]".to_owned());
        lines.push(header(self));
        if let Some(seed) = self.sharing {
            // The inner set arrives twice.
            let mut sets = [vec![], vec!["include super::inner;".to_owned()], vec![]];
            let mut rng = Rng::with_seed(seed);
            for statement in statements(self) {
                sets[rng.usize(..3)].push(statement);
            }
            let [inner, outer, own] = sets;
            let (inner, outer) = (block(&inner), block(&outer));
            writeln!(out, "datalog_runtime::datalog_rules! {{ inner {inner} }}")?;
            writeln!(
                out,
                "mod shared {{ datalog_runtime::datalog_rules! {{ pub(super) outer {outer} }} }}"
            )?;
            lines.push("include shared::outer;".to_owned());
            lines.extend(own);
            lines.push("include inner;".to_owned());
        } else if self.is_renamed {
            lines.extend(statements(self));
            let rules = block(&lines.split_off(lines.len() - self.rules.len()));
            let rules = (0..10).fold(rules, |text, digit| {
                text.replace(&format!("r{digit}"), &format!("shared{digit}"))
            });
            writeln!(out, "datalog_runtime::datalog_rules! {{ rules {rules} }}")?;
            let used =
                (0..self.relations.len()).filter(|id| rules.contains(&format!("shared{id}(")));
            lines.push(format!(
                "include rules({});",
                list(used, |id| format!("shared{id} = r{id}"))
            ));
        } else {
            lines.extend(statements(self));
        }
        if let Some(objective) = &self.objective {
            let uses = objective
                .body
                .iter()
                .flat_map(Literal::variables)
                .chain(objective.argument.iter().flat_map(Term::variables));
            let binding = Printer(uses.collect()).aggregate(objective);
            lines.push(format!(
                "minimize {};",
                binding.split_once(" = ").unwrap().1
            ));
        }
        lines.extend_from_slice(&self.extra_items);
        write!(out, "datalog! {}", block(&lines))
    }
}

fn block(lines: &[String]) -> String {
    format!("{{\n    {}\n}}", lines.join("\n    "))
}

fn header(program: &Program) -> String {
    let name = if program.is_generic() {
        "Generic<Node: datalog_runtime::Column> where Node: Numbered"
    } else {
        "Rules"
    };
    let parameters = if program.has_limit {
        " { limit: u32 }"
    } else {
        ";"
    };
    format!("pub struct {name}{parameters}")
}

/// The declarations, and then the rules.
fn statements(program: &Program) -> impl Iterator<Item = String> {
    let rule = |(position, rule): (usize, &Rule)| {
        if rule.heads.is_empty() {
            format!("/// {}\n    {rule}", constraint_message(position))
        } else {
            rule.to_string()
        }
    };
    let subsumption = |rule: &Rule| rule.to_string().replacen("), r", ") <= r", 1);
    let declarations = program.relations.iter().enumerate().map(declaration);
    declarations
        .chain(program.subsumptions().map(subsumption))
        .chain(program.rules.iter().enumerate().map(rule))
}

/// The doc comment of the constraint at `position` among the rules.
pub fn constraint_message(position: usize) -> String {
    format!("Constraint {position} must hold.")
}

fn declaration((id, relation): (RelationId, &Relation)) -> String {
    let role = match (relation.is_input, relation.is_output) {
        (true, true) => "input output",
        (true, false) => "input",
        (false, true) => "output",
        (false, false) => "relation",
    };
    let (on_relation, on_last_column) = match relation.kind {
        Kind::Plain if relation.is_inline => ("#[inline] ", ""),
        Kind::Plain => ("", ""),
        Kind::Equivalence => ("#[equivalence] ", ""),
        Kind::Lattice(Merge::Min) => ("", "#[min] "),
        Kind::Lattice(Merge::Max) => ("", "#[max] "),
        Kind::Lattice(Merge::Join | Merge::Meet) => ("", "#[lattice] "),
    };
    let types = relation.columns.iter().map(|ty| ty.in_rust().to_owned());
    let mut columns: Vec<String> = types.collect();
    if let Some(last) = columns.last_mut() {
        if relation.kind == Kind::Lattice(Merge::Meet) {
            "datalog_runtime::Intersection<u32>".clone_into(last);
        }
        last.insert_str(0, on_last_column);
    }
    let mut choices = Vec::new();
    if let Some(Gate::Choice(keys)) = &relation.gate {
        for (place, column) in columns.iter_mut().enumerate() {
            column.insert_str(0, &format!("c{place}: "));
        }
        choices.extend(
            keys.iter()
                .map(|key| format!("#[choice({})] ", list(key, |it| format!("c{it}")))),
        );
    }
    format!(
        "{}{on_relation}{role} r{id}({});",
        choices.concat(),
        columns.join(", ")
    )
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer(self.variables());
        let mut parts: Vec<String> = self.attributes.iter().map(|&it| it.to_owned()).collect();
        if self.keeps_order {
            parts.push("#[order(written)]".to_owned());
        }
        if !self.heads.is_empty() {
            parts.push(list(&self.heads, |head| printer.atom(head)));
        }
        if !self.body.is_empty() {
            parts.push(format!(":- {}", printer.body(&self.body)));
        }
        write!(out, "{};", parts.join(" "))
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Value::Integer(0xffff_ffff) => write!(out, "u32::MAX"),
            Value::Integer(integer) => write!(out, "{integer}"),
            Value::Flag(flag) => write!(out, "{flag}"),
            Value::Real(bits) => write!(out, "{:?}", f64::from_bits(*bits)),
            Value::Text(text) => write!(out, "{text:?}"),
            Value::Built(constructor, fields) => {
                out.write_str(&built(*constructor, fields, Value::to_string))
            }
        }
    }
}

/// As an element of the `Vec` of an input.
pub fn row(values: &[Value]) -> String {
    match values {
        [value] => value.to_string(),
        _ => built(Constructor::Tuple, values, Value::to_string),
    }
}

pub fn operator(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::Unequal => "!=",
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Greater => ">",
        Comparison::AtLeast => ">=",
    }
}

pub fn list<T>(items: impl IntoIterator<Item = T>, print: impl Fn(T) -> String) -> String {
    items.into_iter().map(print).collect::<Vec<_>>().join(", ")
}

fn built<T>(constructor: Constructor, fields: &[T], print: impl Fn(&T) -> String) -> String {
    let all = list(fields, &print);
    match constructor {
        Constructor::Id => format!("Id({all})"),
        Constructor::Node => format!("Node::new({all})"),
        Constructor::None => "None".to_owned(),
        Constructor::Some => format!("Some({all})"),
        Constructor::Tuple => format!("({all})"),
        Constructor::Dot => "Shape::Dot".to_owned(),
        Constructor::Line => format!("Shape::Line({all})"),
        Constructor::Rect => {
            let (width, height) = (print(&fields[0]), print(&fields[1]));
            format!("Shape::Rect {{ width: {width}, height: {height} }}")
        }
        Constructor::Set => format!("BTreeSet::from([{all}])"),
        Constructor::List => format!("Vec::from([{all}])"),
    }
}

/// Holds every occurrence of a variable in the rule, to give those used only once their `_`.
struct Printer(Vec<Variable>);

impl Printer {
    fn body(&self, literals: &[Literal]) -> String {
        list(literals, |literal| self.literal(literal))
    }

    fn literal(&self, literal: &Literal) -> String {
        match literal {
            Literal::Positive(atom) => self.atom(atom),
            Literal::Negative(atom) => format!("!{}", self.atom(atom)),
            Literal::Compare(left, comparison, right) => self.comparison(left, *comparison, right),
            Literal::If(condition) => format!("if {}", self.term(condition)),
            Literal::Let(pattern, value) => {
                format!("let {} = {}", self.term(pattern), self.term(value))
            }
            Literal::For(pattern, values) => {
                format!("for {} in {}", self.term(pattern), self.term(values))
            }
            Literal::Any(branches) => {
                let branches: Vec<_> = branches.iter().map(|branch| self.body(branch)).collect();
                format!("({})", branches.join("; "))
            }
            Literal::Aggregate(aggregate) => self.aggregate(aggregate),
            Literal::Probe(number, variable) => format!("if visit({number}, &v{variable})"),
        }
    }

    fn comparison(&self, left: &Term, comparison: Comparison, right: &Term) -> String {
        let operator = operator(comparison);
        let (left, right) = (self.term(left), self.term(right));
        // After a type, Rust reads `<` as the start of its arguments.
        if left.contains(" as ") {
            format!("({left}) {operator} {right}")
        } else {
            format!("{left} {operator} {right}")
        }
    }

    fn aggregate(&self, aggregate: &Aggregate) -> String {
        let name = match aggregate.fold {
            Fold::Count => "count",
            Fold::Sum => "sum",
            Fold::Min => "min",
            Fold::Max => "max",
            Fold::Mean => "mean",
            Fold::Collect => "collect",
            Fold::TwoLeast => "two_least",
        };
        let default = list(&aggregate.default, |value| match value {
            Value::Text(_) => format!(" else {value}.to_owned()"),
            _ => format!(" else {value}"),
        });
        format!(
            "let {} = {name}({}) over {{ {} }}{default}",
            self.term(&aggregate.result),
            list(&aggregate.argument, |term| self.term(term)),
            self.body(&aggregate.body)
        )
    }

    fn atom(&self, atom: &Atom) -> String {
        let terms = list(&atom.terms, |term| self.term(term));
        format!("r{}({terms})", atom.relation)
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Variable(variable) => {
                let uses = self.0.iter().filter(|used| *used == variable).count();
                format!("{}v{variable}", if uses == 1 { "_" } else { "" })
            }
            Term::Wildcard => "_".to_owned(),
            Term::Constant(value) => value.to_string(),
            Term::Limit => "self.limit".to_owned(),
            Term::Built(constructor, fields) => {
                built(*constructor, fields, |field| self.term(field))
            }
            Term::Call(function, arguments) => {
                let named = ["lhs", "rhs"].into_iter().zip(arguments);
                named.fold(function.text.to_owned(), |text, (name, argument)| {
                    text.replace(name, &self.term(argument))
                })
            }
        }
    }
}

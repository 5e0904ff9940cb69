//! The body of a rule, and the parts it is made of.

use std::rc::Rc;

use proc_macro2::Span;
use syn::{Expr, Ident, Pat, Path, Type};

use super::RelationId;

#[derive(Clone, Default)]
pub struct Body {
    /// Every variable of the rule, those of its head and of nested bodies included.
    pub variables: Vec<Variable>,
    /// In written order. The literal for an expression argument stands just before its atom, the
    /// one for a pattern argument just after it, and those for the head's expressions last.
    pub literals: Vec<Literal>,
    /// `#[order(written)]`.
    pub keeps_order: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone)]
pub struct Variable {
    /// Its first occurrence; `None` where the compiler added it.
    pub name: Option<Ident>,
}

#[derive(Clone)]
pub struct Atom {
    pub relation: RelationId,
    pub terms: Vec<Term>,
    /// The relation's name in this atom.
    pub span: Span,
}

#[derive(Clone)]
pub enum Term {
    Variable(VariableId, Span),
    Wildcard,
    /// A literal, a path, or a tuple or variant of those. It cannot panic, so it may be evaluated at any time.
    Constant(Rc<Expr>),
}

#[derive(Clone)]
pub struct Literal {
    pub kind: LiteralKind,
    /// As a person would type it; `None` where the compiler added it.
    pub text: Option<Rc<str>>,
    pub span: Span,
}

#[derive(Clone)]
pub enum LiteralKind {
    Positive(Atom),
    Negative(Atom),
    /// Holds where the nested body has no binding: a negated atom with a pattern for an argument.
    Absent(Nested),
    /// `left == right` or `left != right`, between two variables. Any other comparison is a `Condition`.
    Equality {
        left: VariableId,
        right: VariableId,
        is_equal: bool,
    },
    /// `if code`, or a comparison.
    Condition(Code),
    /// `let pattern = value`, or an expression argument, whose pattern is one added variable.
    Let {
        pattern: Pattern,
        value: Code,
    },
    /// A pattern argument: `subject` is the added variable that stands in the atom.
    Match {
        pattern: Pattern,
        subject: VariableId,
    },
    For {
        pattern: Pattern,
        values: Code,
    },
    Aggregate(Aggregate),
}

/// A body inside a body. Its own variables are shared with nothing outside it.
#[derive(Clone)]
pub struct Nested {
    /// The variables that it reads from the enclosing body.
    pub group: Vec<VariableId>,
    pub literals: Vec<Literal>,
}

/// `let result = function(argument) over { over }`.
#[derive(Clone)]
pub struct Aggregate {
    pub result: Pattern,
    pub function: AggregateFunction,
    /// `None` for `count()`. Several arguments are one tuple.
    pub argument: Option<Code>,
    /// Its positive atoms hold added variables in place of `_`, since those tell bindings apart.
    /// Its group covers the variables that `argument` reads from outside.
    pub over: Nested,
    /// Whether its result is an `Option`, which is `None` for an empty group.
    pub is_optional: bool,
}

#[derive(Clone)]
pub enum AggregateFunction {
    Count,
    Sum,
    Min,
    Max,
    Mean,
    Collect,
    /// The user's `fn(impl Iterator<Item = T>) -> impl IntoIterator<Item = R>`: one binding per `R`.
    Custom(Path),
}

/// A Rust expression of the user's. Each `self` in it is [`receiver`].
#[derive(Clone)]
pub struct Code {
    pub expr: Rc<Expr>,
    /// The variables it reads, each once, under the identifier that it uses for them.
    pub reads: Vec<(Ident, VariableId)>,
}

/// A Rust pattern. Where one of its variables is already bound, the two values are compared.
#[derive(Clone)]
pub struct Pattern {
    /// Its bindings have hygienic names, distinct even where a variable occurs twice.
    pub pat: Rc<Pat>,
    pub bindings: Vec<(Ident, VariableId)>,
    /// From `let pattern: Type = ..`.
    pub ty: Option<Rc<Type>>,
}

/// The `self` of generated methods, located at `span`. Rules from `datalog_rules!` have a `self`
/// of another hygiene, so every `self` in the user's code is replaced by this one.
pub fn receiver(span: Span) -> Ident {
    Ident::new("self", Span::mixed_site().located_at(span))
}

/// A name under which generated code reads the id and rank of `variable`, or a reference where it has none.
/// No variable of the user's is capitalised.
pub fn raw_name(variable: VariableId) -> Ident {
    Ident::new(&format!("Raw__{}", variable.0), Span::mixed_site())
}

impl Body {
    pub fn add_variable(&mut self) -> VariableId {
        add_variable(&mut self.variables)
    }
}

pub fn add_variable(variables: &mut Vec<Variable>) -> VariableId {
    variables.push(Variable { name: None });
    VariableId(variables.len() - 1)
}

impl Term {
    pub fn variable(&self) -> Option<VariableId> {
        match self {
            Term::Variable(variable, _) => Some(*variable),
            Term::Wildcard | Term::Constant(_) => None,
        }
    }

    pub fn is_same_variable(&self, other: &Term) -> bool {
        self.variable().is_some() && self.variable() == other.variable()
    }
}

impl Atom {
    pub fn over(relation: RelationId, variables: &[VariableId], span: Span) -> Atom {
        let terms = variables
            .iter()
            .map(|&variable| Term::Variable(variable, span))
            .collect();
        Atom {
            relation,
            terms,
            span,
        }
    }

    /// With repeats.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.terms.iter().filter_map(Term::variable)
    }

    /// Whether the two are one relation over the same variables, and hold nothing else.
    pub fn is_same(&self, other: &Atom) -> bool {
        let mut pairs = self.terms.iter().zip(&other.terms);
        self.relation == other.relation && pairs.all(|(own, other)| own.is_same_variable(other))
    }

    /// Puts a new variable in place of each `_`.
    pub fn name_wildcards(&mut self, variables: &mut Vec<Variable>) {
        for term in &mut self.terms {
            if let Term::Wildcard = term {
                *term = Term::Variable(add_variable(variables), self.span);
            }
        }
    }
}

impl Code {
    /// Its variable, where it is nothing else.
    pub fn lone_variable(&self) -> Option<VariableId> {
        match (&*self.expr, &self.reads[..]) {
            (Expr::Path(path), [(name, variable)])
                if path.path.is_ident(name) && *name != raw_name(*variable) =>
            {
                Some(*variable)
            }
            _ => None,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.reads.iter().map(|(_, variable)| *variable)
    }
}

impl Pattern {
    /// Its variable, where it is nothing else.
    pub fn lone_variable(&self) -> Option<VariableId> {
        match (&*self.pat, &self.bindings[..]) {
            (Pat::Ident(lone), [(_, variable)]) if lone.subpat.is_none() => Some(*variable),
            _ => None,
        }
    }

    /// With repeats.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> {
        self.bindings.iter().map(|(_, variable)| *variable)
    }
}

/// How a body reads a relation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Positive,
    Negated,
    Aggregated,
}

impl Literal {
    /// One that the user did not write.
    pub fn added(kind: LiteralKind, span: Span) -> Literal {
        Literal {
            kind,
            text: None,
            span,
        }
    }

    /// A positive atom that the compiler added.
    pub fn positive(atom: Atom) -> Literal {
        let span = atom.span;
        Literal::added(LiteralKind::Positive(atom), span)
    }

    /// A negated atom that the compiler added.
    pub fn negative(atom: Atom) -> Literal {
        let span = atom.span;
        Literal::added(LiteralKind::Negative(atom), span)
    }

    pub fn as_positive(&self) -> Option<&Atom> {
        match &self.kind {
            LiteralKind::Positive(atom) => Some(atom),
            _ => None,
        }
    }

    /// The variables that must be bound before it can be evaluated.
    pub fn needs(&self) -> Vec<VariableId> {
        match &self.kind {
            LiteralKind::Positive(_) => Vec::new(),
            LiteralKind::Negative(atom) => atom.variables().collect(),
            LiteralKind::Absent(nested)
            | LiteralKind::Aggregate(Aggregate { over: nested, .. }) => nested.group.clone(),
            LiteralKind::Equality { left, right, .. } => vec![*left, *right],
            LiteralKind::Condition(code)
            | LiteralKind::Let { value: code, .. }
            | LiteralKind::For { values: code, .. } => code.variables().collect(),
            LiteralKind::Match { subject, .. } => vec![*subject],
        }
    }

    /// The variables that are bound once it has been evaluated.
    pub fn binds(&self) -> Vec<VariableId> {
        match &self.kind {
            LiteralKind::Positive(atom) => atom.variables().collect(),
            LiteralKind::Let { pattern, .. }
            | LiteralKind::Match { pattern, .. }
            | LiteralKind::For { pattern, .. }
            | LiteralKind::Aggregate(Aggregate {
                result: pattern, ..
            }) => pattern.variables().collect(),
            LiteralKind::Negative(_)
            | LiteralKind::Absent(_)
            | LiteralKind::Equality { .. }
            | LiteralKind::Condition(_) => Vec::new(),
        }
    }

    /// Every variable that it shares with the rest of its body, with repeats.
    pub fn mentions(&self) -> impl Iterator<Item = VariableId> + use<> {
        self.needs().into_iter().chain(self.binds())
    }

    /// Whether it runs Rust code of the user's, which must wait for every literal written before it.
    pub fn runs_code(&self) -> bool {
        match &self.kind {
            LiteralKind::Condition(_)
            | LiteralKind::Let { .. }
            | LiteralKind::For { .. }
            | LiteralKind::Aggregate(_) => true,
            LiteralKind::Absent(nested) => nested.literals.iter().any(Literal::runs_code),
            LiteralKind::Positive(_)
            | LiteralKind::Negative(_)
            | LiteralKind::Equality { .. }
            | LiteralKind::Match { .. } => false,
        }
    }

    /// Whether it is Rust code that may give several bindings.
    pub fn is_generator(&self) -> bool {
        matches!(
            self.kind,
            LiteralKind::For { .. } | LiteralKind::Aggregate(_)
        )
    }

    pub fn nested(&self) -> Option<&Nested> {
        match &self.kind {
            LiteralKind::Absent(nested)
            | LiteralKind::Aggregate(Aggregate { over: nested, .. }) => Some(nested),
            _ => None,
        }
    }

    pub fn nested_mut(&mut self) -> Option<&mut Nested> {
        match &mut self.kind {
            LiteralKind::Absent(nested)
            | LiteralKind::Aggregate(Aggregate { over: nested, .. }) => Some(nested),
            _ => None,
        }
    }
}

/// Every atom among `literals`, nested ones too.
pub fn atoms(literals: &[Literal]) -> Vec<(&Atom, Use)> {
    let mut found = Vec::new();
    for literal in literals {
        let (nested, how) = match &literal.kind {
            LiteralKind::Positive(atom) => {
                found.push((atom, Use::Positive));
                continue;
            }
            LiteralKind::Negative(atom) => {
                found.push((atom, Use::Negated));
                continue;
            }
            LiteralKind::Absent(nested) => (nested, Use::Negated),
            LiteralKind::Aggregate(aggregate) => (&aggregate.over, Use::Aggregated),
            _ => continue,
        };
        found.extend(
            atoms(&nested.literals)
                .into_iter()
                .map(|(atom, _)| (atom, how)),
        );
    }
    found
}

//! A program as it was written. Parsing recovers from mistakes, so the tree may lack what was broken.

mod argument;
mod body;
mod clause;
mod conditions;
mod declaration;
mod file;
mod foreign;
mod renaming;
mod split;
mod text;

use std::rc::Rc;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{
    Attribute, Expr, ExprBinary, Field, Generics, Ident, Pat, Path, Type, TypeParam,
    TypeParamBound, Visibility, WherePredicate,
};

use crate::program::Source;

pub use argument::lone_argument;
pub use clause::lint_level;
pub use conditions::decided;
pub use file::{included, parse, parse_shared};
pub use foreign::STRAY_SEMICOLON;
pub use split::{is_group, is_punct, is_word, split_runtime};
pub use text::text;

#[derive(Default)]
pub struct File {
    pub first_span: Option<Span>,
    pub options: Vec<Attribute>,
    pub header: Option<Header>,
    pub has_broken_header: bool,
    pub declarations: Vec<Declaration>,
    /// Names in statements too broken to read, which may have been meant as declarations.
    pub doubtful_names: Vec<Ident>,
    pub clauses: Vec<Clause>,
    /// The first `include` that has not been fetched.
    pub include: Option<Include>,
    pub includes_broken_rules: bool,
    /// The first condition of a `#[cfg]` that rustc has not been asked about.
    pub condition: Option<TokenStream>,
    /// The statements that answer the others.
    pub answers: TokenStream,
    /// Those that are neither options nor declarations, whether or not they could be read.
    pub rule_tokens: Vec<Vec<TokenTree>>,
    /// The tokens, with each set of included rules kept once.
    pub without_repeats: TokenStream,
}

pub struct Include {
    pub path: Path,
    pub before: TokenStream,
    pub after: TokenStream,
}

pub struct Header {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub parameters: Vec<Field>,
}

pub struct Declaration {
    pub attributes: Vec<Attribute>,
    pub is_input: bool,
    pub is_output: bool,
    pub name: Ident,
    pub columns: syn::Result<Vec<Column>>,
    /// Whether it comes with renamed rules, and so gives way to any other of its name.
    pub is_default: bool,
}

pub struct Column {
    pub attributes: Vec<Attribute>,
    pub name: Option<Ident>,
    pub ty: Type,
}

/// A fact, rule, constraint or query.
pub struct Clause {
    pub attributes: Vec<Attribute>,
    pub conclusion: Conclusion,
    /// `None` where it could not be read.
    pub body: Option<Vec<Item>>,
    pub source: Source,
}

pub enum Conclusion {
    Heads(Vec<Atom>),
    /// `left <= right`. The body begins with those two atoms.
    Dominated,
    Violation,
    /// `minimize`. The body is `let _ = <its aggregate>`.
    Cost,
    Answer(Signature),
}

pub struct Signature {
    pub name: Ident,
    pub parameters: Vec<Column>,
    pub results: Vec<Column>,
}

pub struct Atom {
    pub name: Ident,
    pub arguments: Vec<Argument>,
}

/// Many arguments read both ways. Where the atom stands decides which is meant.
pub enum Argument {
    Expr(Box<Expr>),
    Pat(Box<Pat>),
    Either(Box<Expr>, Box<Pat>),
}

/// One of the comma-separated parts of a body.
pub struct Item {
    pub kind: ItemKind,
    pub text: Rc<str>,
    /// Its first token.
    pub span: Span,
}

pub enum ItemKind {
    Positive(Atom),
    Negative(Atom),
    /// A binary expression whose operator compares.
    Comparison(Box<Expr>),
    Condition(Box<Expr>),
    Let(Binder, Box<Expr>),
    For(Binder, Box<Expr>),
    Aggregate(Binder, Aggregate),
    Disjunction(Vec<Vec<Item>>),
}

/// `pattern` or `pattern: Type`.
pub struct Binder {
    pub pat: Box<Pat>,
    pub ty: Option<Rc<Type>>,
}

pub struct Aggregate {
    pub function: Path,
    /// Several arguments are one tuple.
    pub argument: Option<Box<Expr>>,
    pub over: Vec<Item>,
    /// After `else`.
    pub default: Option<Box<Expr>>,
}

/// `expr` without the parentheses and invisible groups around it.
pub fn bare(mut expr: &Expr) -> &Expr {
    loop {
        expr = match expr {
            Expr::Paren(inner) => &inner.expr,
            Expr::Group(inner) => &inner.expr,
            _ => return expr,
        };
    }
}

pub fn as_comparison(expr: &Expr) -> Option<&ExprBinary> {
    use syn::BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    match bare(expr) {
        Expr::Binary(binary)
            if matches!(binary.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_)) =>
        {
            Some(binary)
        }
        _ => None,
    }
}

/// The bounds of `parameter`, those in the where clause too.
pub fn bounds_of<'a>(parameter: &'a TypeParam, generics: &'a Generics) -> Vec<&'a TypeParamBound> {
    let mut bounds = Vec::from_iter(&parameter.bounds);
    for predicate in generics.where_clause.iter().flat_map(|it| &it.predicates) {
        if let WherePredicate::Type(own) = predicate
            && parameter.ident == text(own.bounded_ty.to_token_stream())
        {
            bounds.extend(&own.bounds);
        }
    }
    bounds
}

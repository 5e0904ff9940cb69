//! What threads ask of a program's types, stated once.
//!
//! Each closure that threads share would report a missing `Send` or `Sync` anew. So the methods that hold
//! them assume those bounds, and one call proves them. Over every `'__any`, a bound is checked only there.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Field, Type};

use super::{at, private, respan};
use crate::program::{Header, Literal, LiteralKind, Program};
use crate::sorted::SortedSet;
use crate::syntax::{is_group, is_punct, is_word, text};

/// An `impl` block of the program's struct that assumes `assumed`.
pub fn methods(header: &Header, assumed: &TokenStream, methods: &TokenStream) -> TokenStream {
    let (name, (parameters, arguments, bounds)) = (&header.name, header.generics.split_for_impl());
    let own = bounds.iter().flat_map(|it| &it.predicates);
    quote!(impl #parameters #name #arguments where #(#own,)* #assumed { #methods })
}

/// The predicates of a where clause.
pub fn assumptions(program: &Program) -> TokenStream {
    if program.options.single_threaded {
        return TokenStream::new();
    }
    let mut read = Reads::default();
    let queries = program.queries.iter().flat_map(|it| &it.rules);
    let rules = program.rules.iter().chain(queries).map(|it| &it.body);
    for body in rules.chain(program.constraints.iter().map(|it| &it.body)) {
        read.literals(&body.literals);
    }
    // A closure that reads a parameter captures all of `self`, unless it goes on through a reference.
    let is_read = |field: &&Field| {
        field
            .ident
            .as_ref()
            .is_some_and(|it| read.fields.contains(&it.to_string()))
    };
    let is_owned = |field: &Field| !text(field.ty.to_token_stream()).contains('\'');
    let is_whole = read.is_whole
        || program
            .header
            .parameters
            .iter()
            .filter(is_read)
            .any(is_owned);
    let parameters = (program
        .header
        .parameters
        .iter()
        .filter(|field| is_whole || is_read(field)))
    .map(|field| (referent(&field.ty), quote!(SharedParameter)));
    let declared = program.relations.iter().filter(|it| it.is_declared);
    let columns = declared
        .flat_map(|it| &it.columns)
        .map(|it| (&*it.ty, quote!(SharedColumn)));

    let mut seen = SortedSet::new();
    let assumption = |(ty, bound): (&Type, TokenStream)| {
        let spelling = text(ty.to_token_stream());
        // An assumption about one lifetime would be forced on every other.
        let has_lifetime = spelling.replace("'static", "").contains('\'');
        let bound = respan(quote!(::#bound), ty.span());
        let rt = respan(private(&program.header), ty.span());
        (!has_lifetime && seen.insert(spelling))
            .then(|| quote_spanned!(at(ty.span())=> for<'__any> #ty: #rt #bound,))
    };
    columns.chain(parameters).filter_map(assumption).collect()
}

fn referent(ty: &Type) -> &Type {
    match ty {
        Type::Reference(reference) => referent(&reference.elem),
        other => other,
    }
}

/// How the code of rules uses `self`.
#[derive(Default)]
struct Reads {
    is_whole: bool,
    fields: SortedSet<String>,
}

impl Reads {
    fn literals(&mut self, literals: &[Literal]) {
        for literal in literals {
            match &literal.kind {
                LiteralKind::Condition(code)
                | LiteralKind::Let { value: code, .. }
                | LiteralKind::For { values: code, .. } => self.tokens(code.expr.to_token_stream()),
                LiteralKind::Aggregate(aggregate) => aggregate
                    .argument
                    .iter()
                    .for_each(|it| self.tokens(it.expr.to_token_stream())),
                _ => {}
            }
            self.literals(literal.nested().map_or(&[], |it| &it.literals));
        }
    }

    fn tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        for (place, token) in tokens.iter().enumerate() {
            if let TokenTree::Group(group) = token {
                self.tokens(group.stream());
            } else if is_word(token, "self") {
                match (field(&tokens[place + 1..]), tokens.get(place + 1)) {
                    (Some(name), _) => _ = self.fields.insert(name.to_string()),
                    (None, next) => self.is_whole |= next.is_none_or(|it| !is_punct(it, ':')),
                }
            }
        }
    }
}

/// The name after a `.` that begins no method call.
fn field(tokens: &[TokenTree]) -> Option<&TokenTree> {
    let [dot, name, rest @ ..] = tokens else {
        return None;
    };
    let is_called = rest
        .first()
        .is_some_and(|it| is_group(it, Delimiter::Parenthesis) || is_punct(it, ':'));
    (is_punct(dot, '.') && !matches!(name, TokenTree::Punct(_)) && !is_called).then_some(name)
}

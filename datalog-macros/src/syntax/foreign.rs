//! The habits that people bring from Prolog, Soufflé, Ascent and Crepe, each with its fix.

use proc_macro2::Delimiter;
use quote::ToTokens;
use syn::buffer::Cursor;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{BinOp, Expr, Ident, Token, UnOp, token};

use super::split::{after_atom, after_marks, after_word, opens_phrase, take_marks};
use super::{File, bare, text};
use crate::diagnostics::{Diagnostics, place};

pub const FULL_STOP: &str = "a statement ends with `;`, not `.`";
pub const IF_LET: &str = "a rule has no `if let`\nhelp: remove the `if`; a plain `let` derives nothing where its pattern does not match";
pub const AGGREGATE: &str = "an aggregate is written `let total = sum(price) over { sale(shop, price) }`, or `let n = count() over { ... }`";
pub const STRAY_SEMICOLON: &str = "if this continues the rule before it, that rule's `;` has ended it: write `,` for \"and\", or `(a(x); b(x))` for \"or\"";
const COMPARISONS: [(&str, &str); 4] = [("<>", "!="), ("/=", "!="), ("=<", "<="), ("=:=", "==")];
const DECLARATION_HELP: &str = "help: declare a relation once, with Rust types, as `input edge(from: u32, to: u32);`, or with `output` or `relation` in place of `input`";

/// Reports and skips `.decl edge(...)`, `.output edge` or `@input struct Edge(...)`, if one comes next.
pub fn directive(
    input: ParseStream,
    file: &mut File,
    diagnostics: &mut Diagnostics,
) -> syn::Result<bool> {
    if !(input.peek(Token![.]) || input.peek(Token![@])) || !input.peek2(Ident::peek_any) {
        return Ok(false);
    }
    let mark: proc_macro2::Punct = input.parse()?;
    let word = input.call(Ident::parse_any)?;
    let help = match word.to_string().as_str() {
        "type" => "help: columns have Rust types; define them outside the macro",
        _ => DECLARATION_HELP,
    };
    diagnostics.between(
        mark.span(),
        word.span(),
        format!("there is no `{mark}{word}` directive\n{help}"),
    );
    input.call(syn::Attribute::parse_outer)?;
    input.parse::<syn::Visibility>()?;
    input.parse::<Option<Token![struct]>>()?;
    file.doubtful_names.extend(input.parse::<Option<Ident>>()?);
    if input.peek(token::Paren) {
        input.parse::<proc_macro2::Group>()?;
    } else if word == "type" {
        while !input.is_empty() && !input.peek(Token![.]) {
            input.parse::<proc_macro2::TokenTree>()?;
        }
    }
    Ok(true)
}

/// Whether what begins like an atom goes on with a method or a field. A full stop is followed by a space.
pub fn is_method_call(cursor: Cursor) -> bool {
    let Some((dot, rest)) = after_atom(cursor).and_then(Cursor::punct) else {
        return false;
    };
    let touches_next = place(dot.span())
        .zip(place(rest.span()))
        .is_some_and(|((_, line, column), next)| (line, column + 1) == (next.1, next.2));
    dot.as_char() == '.' && touches_next && rest.ident().is_some()
}

pub fn unknown_role(written: &str, meant: &str) -> String {
    if written == "lattice" {
        "a lattice is a relation whose last column is marked\nhelp: write `relation distance(u32, #[min] u32);`, or `#[max]`, or `#[lattice]` for a `Lattice` type".to_owned()
    } else {
        format!(
            "a declaration begins with `input`, `output` or `relation`\nhelp: did you mean `{meant}`?"
        )
    }
}

pub fn initial_rows(name: &Ident) -> String {
    format!(
        "a declaration has no rows\nhelp: declare `{name}` as an `input`, and fill it before the run: `program.{name} = rows;`\nhelp: constant rows are facts, as in `{name}(1);`"
    )
}

pub fn unknown_statement(word: &str) -> String {
    if word == "macro" {
        "a program has no macros of its own\nhelp: to name a part of a body, write `#[inline] relation name(u32);` and rules for it, such as `name(x) :- x < 10;`\nhelp: to repeat whole rules, put them in `datalog_rules!` and write `include name(edge = calls);`".to_owned()
    } else if [
        "use", "fn", "enum", "type", "const", "static", "impl", "trait", "mod", "let",
    ]
    .contains(&word)
    {
        format!(
            "`{word}` is Rust, and this macro holds only relations and rules\nhelp: move it outside the macro; rules see the items around it"
        )
    } else {
        format!("expected a declaration or a rule, found `{word}`\n{DECLARATION_HELP}")
    }
}

/// Reports and skips another language's `:-`, if one comes next.
pub fn arrow(input: ParseStream, diagnostics: &mut Diagnostics) -> bool {
    ["<--", "<-", ":=", "<="].iter().any(|arrow| {
        take_marks(input, arrow)
            .map(|tokens| {
                diagnostics.on(
                    tokens,
                    format!(
                        "a rule is written `head :- body;`\nhelp: write `:-` in place of `{arrow}`"
                    ),
                );
            })
            .is_some()
    })
}

pub fn not_a_head(input: ParseStream) -> syn::Error {
    let cursor = input.cursor();
    let message = if after_marks(cursor, "!")
        .or(after_word(cursor, "not"))
        .is_some()
    {
        format!(
            "a head cannot be negated\nhelp: rules only add rows; to forbid some, write a constraint, `:- body;`\nhelp: {STRAY_SEMICOLON}"
        )
    } else if after_marks(cursor, "%").is_some() {
        "a comment begins with `//`".to_owned()
    } else if after_marks(cursor, "?-").is_some() {
        "there is no `?-`\nhelp: declare the relation as an `output`, or write `query reachable(start: u32) -> (to: u32) :- path(start, to);`".to_owned()
    } else if cursor.group(Delimiter::Brace).is_some() {
        "several heads need no braces: `a(x), b(x) :- c(x);`\nhelp: for a choice, write `#[guess]` before the rule, under `#![semantics(stable)]`".to_owned()
    } else if let Some((name, rest)) = cursor.ident()
        && (rest.eof()
            || [":-", ",", "."]
                .iter()
                .any(|marks| after_marks(rest, marks).is_some()))
    {
        format!("an atom has parentheses, even with no columns\nhelp: write `{name}()`")
    } else {
        format!(
            "expected a declaration such as `input edge(u32, u32);`, or a rule such as `path(x, y) :- edge(x, y);`\nhelp: {STRAY_SEMICOLON}"
        )
    };
    syn::Error::new(input.span(), message)
}

/// Reports and skips `not` or `~` before an atom, if one comes next.
pub fn negation(input: ParseStream, diagnostics: &mut Diagnostics) -> bool {
    let cursor = input.cursor();
    let rest = after_word(cursor, "not").or(after_marks(cursor, "~"));
    if let Some((name, _)) = rest
        .filter(|rest| after_atom(*rest).is_some())
        .and_then(Cursor::ident)
        && let Ok(word) = input.parse::<proc_macro2::TokenTree>()
    {
        diagnostics.on(
            word,
            format!("negation is written `!`\nhelp: write `!{name}(...)`"),
        );
        return true;
    }
    false
}

/// Reports and skips Ascent's `?` before a pattern.
pub fn pattern_mark(input: ParseStream, diagnostics: &mut Diagnostics) {
    if let Some(mark) = take_marks(input, "?") {
        diagnostics.on(mark, "a pattern needs no `?`\nhelp: remove it");
    }
}

/// Reports what stands between two items in place of a `,`, and goes on where the meaning is plain.
pub fn separator(input: ParseStream, diagnostics: &mut Diagnostics) -> syn::Result<()> {
    const OR: &str =
        "alternatives are separated by `;`, inside parentheses\nhelp: write `(a(x); b(x))`";
    const AND: &str = "the items of a body are separated by `,`";
    if let Some(marks) = take_marks(input, "||").or_else(|| take_marks(input, "|")) {
        return Err(syn::Error::new_spanned(marks, OR));
    }
    if opens_phrase(input.cursor(), "or") {
        return Err(input.error(OR));
    }
    if let Some(marks) = take_marks(input, "&&").or_else(|| take_marks(input, "&")) {
        diagnostics.on(marks, AND);
    } else if opens_phrase(input.cursor(), "and") {
        diagnostics.on(input.parse::<Ident>()?, AND);
    } else if after_atom(input.cursor()).is_some_and(Cursor::eof) {
        return Err(syn::Error::new(
            input.cursor().prev_span(),
            "expected `,` or `;` after this",
        ));
    } else if input.peek(Token![if]) {
        diagnostics.at(input.span(), "a condition is an item of its own\nhelp: put a `,` before this `if`, as in `a(x), if x > 1`");
    } else if input.peek(Ident::peek_any) || input.peek(Token![!]) {
        diagnostics.at(input.cursor().prev_span(), "expected `,` after this");
    } else if input.peek(Token![:]) {
        return Err(input.error("a rule has one `:-`\nhelp: end the rule before this one with `;`"));
    } else {
        return Err(input.error("expected `,` or `;`\nhelp: `name(...)` in a body is an atom; to call a function, write `if name(...)` or `let x = name(...)`"));
    }
    Ok(())
}

/// Refuses a keyword where a variable was meant.
pub fn refuse_keyword(input: ParseStream) -> syn::Result<()> {
    if let Some((word, rest)) = input.cursor().ident()
        && !input.peek(Ident)
        && !["_", "self", "Self", "super", "crate", "true", "false"]
            .iter()
            .any(|allowed| word == allowed)
        && (rest.eof() || after_marks(rest, ",").or(after_marks(rest, "=")).is_some())
    {
        return Err(input.error(format!(
            "`{word}` is a Rust keyword\nhelp: write `r#{word}`"
        )));
    }
    Ok(())
}

/// Refuses Soufflé's `count : { ... }` and `sum x : { ... }`.
pub fn refuse_aggregate(cursor: Cursor) -> syn::Result<()> {
    if let Some((function, rest)) = cursor.ident()
        && ["count", "sum", "min", "max", "mean"]
            .iter()
            .any(|name| function == name)
        && let Some(rest) = after_marks(rest.ident().map_or(rest, |(_, rest)| rest), ":")
        && after_marks(rest, ":").is_none()
    {
        return Err(syn::Error::new(function.span(), AGGREGATE));
    }
    Ok(())
}

/// Refuses the foreign items that Rust's grammar would describe badly.
pub fn refuse_item(input: ParseStream) -> syn::Result<()> {
    let cursor = input.cursor();
    if let Some((inner, ..)) =
        after_marks(cursor, "!").and_then(|rest| rest.group(Delimiter::Parenthesis))
        && after_atom(inner).is_some()
    {
        return Err(input.error("`!` negates one atom, with no parentheses around it\nhelp: derive the group into a relation of its own and negate that; for Rust code, write `if !(...)`"));
    }
    let Some((name, rest)) = cursor.ident() else {
        return Ok(());
    };
    if let Some(value) = after_marks(rest, "=") {
        refuse_aggregate(value)?;
    }
    let message = if opens_phrase(cursor, "agg") {
        AGGREGATE.to_owned()
    } else if after_word(rest, "is").is_some() {
        format!("there is no `is`\nhelp: write `let {name} = ...`")
    } else if after_word(rest, "in").is_some() {
        format!("a generator begins with `for`\nhelp: write `for {name} in ...`")
    } else if let Some((written, meant)) = COMPARISONS
        .iter()
        .find(|(written, _)| after_marks(rest, written).is_some())
    {
        let message = format!("there is no `{written}`\nhelp: write `{meant}`");
        return Err(syn::Error::new(rest.span(), message));
    } else {
        return Ok(());
    };
    Err(input.error(message))
}

/// Explains an expression that stands in a body and is no comparison.
pub fn not_an_item(expr: &Expr) -> syn::Error {
    let show = |tokens: &dyn ToTokens| text(tokens.to_token_stream());
    let whole = show(expr);
    let operand = match bare(expr) {
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => bare(&unary.expr),
        other => other,
    };
    let message = match operand {
        Expr::Assign(assign) => {
            let (left, right) = (show(&assign.left), show(&assign.right));
            format!(
                "a body has no plain `=`\nhelp: write `let {left} = {right}` to bind, or `{left} == {right}` to compare"
            )
        }
        Expr::Path(path) if path.path.get_ident().is_some() => {
            format!(
                "`{whole}` is neither an atom nor a comparison\nhelp: write `{whole}()` for a relation with no columns, or `if {whole}` for a `bool`"
            )
        }
        Expr::Binary(binary) if matches!(binary.op, BinOp::And(_)) => {
            format!(
                "the items of a body are separated by `,`\nhelp: write `,` in place of `&&`, or `if {whole}`"
            )
        }
        _ => format!(
            "a condition that is not a comparison begins with `if`\nhelp: write `if {whole}`"
        ),
    };
    syn::Error::new_spanned(expr, message)
}

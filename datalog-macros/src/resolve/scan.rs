//! Which names a piece of Rust code reads from around it, and where it would jump out.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, LitStr, Pat, Stmt, Token};

use super::names::{as_variable, is_variable, key, pattern_variables};

/// A name that an expression uses and does not bind itself.
pub struct FreeName {
    pub name: Ident,
    /// If not, it may be a function or a word of some macro, and is a variable only if the rule binds it.
    pub is_surely_variable: bool,
}

#[derive(Default)]
pub struct Scan {
    /// With repeats.
    pub free: Vec<FreeName>,
    /// Each `return`, `?`, `break` or `continue` that would leave the expression.
    pub exits: Vec<(Span, &'static str)>,
    locals: Vec<String>,
    is_in_macro: bool,
    is_in_closure: bool,
    is_in_loop: bool,
}

pub fn scan(expr: &Expr) -> Scan {
    let mut scan = Scan::default();
    scan.visit_expr(expr);
    scan
}

impl Scan {
    fn note(&mut self, name: &Ident, is_surely_variable: bool) {
        if is_variable(name) && !self.locals.contains(&key(name)) {
            let is_surely_variable = is_surely_variable && !self.is_in_macro;
            self.free.push(FreeName {
                name: name.clone(),
                is_surely_variable,
            });
        }
    }

    fn bind(&mut self, pat: &Pat) {
        self.locals
            .extend(pattern_variables(pat).into_iter().map(key));
        self.visit_pat(pat);
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Scan)) {
        let outside = (
            self.locals.len(),
            self.is_in_macro,
            self.is_in_closure,
            self.is_in_loop,
        );
        inside(self);
        self.locals.truncate(outside.0);
        (_, self.is_in_macro, self.is_in_closure, self.is_in_loop) = outside;
    }

    fn exit(&mut self, is_caught: bool, span: Span, word: &'static str) {
        if !is_caught && !self.is_in_closure {
            self.exits.push((span, word));
        }
    }

    /// For a macro whose input is not a list of expressions.
    fn tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_mark = |position: Option<usize>, mark: char| matches!(position.and_then(|position| tokens.get(position)), Some(TokenTree::Punct(punct)) if punct.as_char() == mark);
        for (position, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Literal(literal) => {
                    if let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) {
                        self.visit_lit_str(&text);
                    }
                }
                TokenTree::Ident(name) => {
                    let is_member = is_mark(position.checked_sub(1), '.')
                        && !is_mark(position.checked_sub(2), '.');
                    let is_called = matches!(tokens.get(position + 1), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
                    if !is_member && !is_called {
                        self.note(name, false);
                    }
                }
                TokenTree::Punct(_) => {}
            }
        }
    }
}

impl Visit<'_> for Scan {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Path(_) => as_variable(expr)
                .into_iter()
                .for_each(|name| self.note(name, true)),
            Expr::Call(call)
                if as_variable(&call.func).is_some() && !matches!(*call.func, Expr::Paren(_)) =>
            {
                call.args
                    .iter()
                    .for_each(|argument| self.visit_expr(argument));
            }
            Expr::MethodCall(call) => {
                self.visit_expr(&call.receiver);
                for argument in &call.args {
                    match as_variable(argument) {
                        Some(name) => self.note(name, false),
                        None => self.visit_expr(argument),
                    }
                }
            }
            Expr::Closure(closure) => self.scoped(|scan| {
                scan.is_in_closure = true;
                closure.inputs.iter().for_each(|input| scan.bind(input));
                scan.visit_expr(&closure.body);
            }),
            // Its variables last until the `if`, `while` or arm around it ends.
            Expr::Let(binding) => {
                self.visit_expr(&binding.expr);
                self.bind(&binding.pat);
            }
            Expr::If(choice) => {
                self.scoped(|scan| {
                    scan.visit_expr(&choice.cond);
                    scan.visit_block(&choice.then_branch);
                });
                if let Some((_, otherwise)) = &choice.else_branch {
                    self.visit_expr(otherwise);
                }
            }
            Expr::ForLoop(each) => {
                self.visit_expr(&each.expr);
                self.scoped(|scan| {
                    scan.is_in_loop = true;
                    scan.bind(&each.pat);
                    scan.visit_block(&each.body);
                });
            }
            Expr::While(_)
            | Expr::Loop(_)
            | Expr::Async(_)
            | Expr::Block(syn::ExprBlock { label: Some(_), .. }) => self.scoped(|scan| {
                scan.is_in_loop = true;
                scan.is_in_closure |= matches!(expr, Expr::Async(_));
                visit::visit_expr(scan, expr);
            }),
            _ => {
                match expr {
                    Expr::Return(exit) => self.exit(false, exit.return_token.span, "return"),
                    Expr::Try(exit) => self.exit(false, exit.question_token.span, "?"),
                    Expr::Break(exit) => self.exit(self.is_in_loop, exit.break_token.span, "break"),
                    Expr::Continue(exit) => {
                        self.exit(self.is_in_loop, exit.continue_token.span, "continue");
                    }
                    _ => {}
                }
                visit::visit_expr(self, expr);
            }
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(|scan| {
            scan.bind(&arm.pat);
            scan.visit_expr(&arm.body);
        });
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.scoped(|scan| {
            for statement in &block.stmts {
                if let Stmt::Item(syn::Item::Fn(function)) = statement {
                    scan.locals.push(key(&function.sig.ident));
                }
            }
            visit::visit_block(scan, block);
        });
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let Some(value) = &local.init {
            self.visit_local_init(value);
        }
        self.bind(&local.pat);
    }

    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_type(&mut self, _: &syn::Type) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.scoped(|scan| {
            scan.is_in_macro = true;
            let Ok(arguments) = call.parse_body_with(expressions) else {
                return scan.tokens(call.tokens.clone());
            };
            // In `format!("{n}", n = x)`, `n` is no variable of the rule.
            let mut named = Vec::new();
            for argument in &arguments {
                if let Expr::Assign(assign) = argument {
                    scan.visit_expr(&assign.right);
                    named.extend(as_variable(&assign.left).map(key));
                }
            }
            for argument in arguments
                .iter()
                .filter(|argument| !matches!(argument, Expr::Assign(_)))
            {
                scan.scoped(|scan| {
                    if matches!(argument, Expr::Lit(_)) {
                        scan.locals.extend(named.iter().cloned());
                    }
                    scan.visit_expr(argument);
                });
            }
        });
    }

    /// Finds `name` and `width` in a format string's `{name:width$}`.
    fn visit_lit_str(&mut self, literal: &LitStr) {
        if !self.is_in_macro {
            return;
        }
        let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        for hole in literal.value().replace("{{", "").split('{').skip(1) {
            let hole = hole.split('}').next().unwrap_or_default();
            let (argument, format) = hole.split_once(':').unwrap_or((hole, ""));
            let counts = format
                .split('$')
                .rev()
                .skip(1)
                .filter_map(|before| before.rsplit(|letter| !is_in_word(letter)).next());
            for word in counts
                .map(|count| count.trim_start_matches('0'))
                .chain([argument.trim()])
            {
                if let Some(name) = identifier(word, literal.span()) {
                    self.note(&name, false);
                }
            }
        }
    }
}

/// The input of a macro such as `format!("{}", x)` or `vec![x; n]`.
fn expressions(input: ParseStream) -> syn::Result<Vec<Expr>> {
    let mut expressions = Vec::new();
    while !input.is_empty() {
        expressions.push(input.parse()?);
        if !input.is_empty() && input.parse::<Option<Token![;]>>()?.is_none() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(expressions)
}

fn identifier(word: &str, span: Span) -> Option<Ident> {
    let mut letters = word.chars();
    let is_valid = letters
        .next()
        .is_some_and(|first| first == '_' || unicode_ident::is_xid_start(first))
        && letters.all(unicode_ident::is_xid_continue)
        && !["_", "self", "Self", "super", "crate"].contains(&word);
    // Raw, because `{type}` captures `r#type`.
    is_valid.then(|| Ident::new_raw(word, span))
}

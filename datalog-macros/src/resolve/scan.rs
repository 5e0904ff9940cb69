//! Which names a piece of Rust code reads from around it, and where it would jump out.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::parse::ParseStream;
use syn::visit_mut::{self, VisitMut};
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
    scan.visit_expr_mut(&mut expr.clone());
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

    fn bind(&mut self, pat: &mut Pat) {
        self.locals
            .extend(pattern_variables(pat).into_iter().map(key));
        self.visit_pat_mut(pat);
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

    /// Finds `name` and `width` in a format string's `{name:width$}`.
    fn format_string(&mut self, literal: &LitStr) {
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

    /// For a macro whose input is not a list of expressions.
    fn tokens(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_mark = |position: Option<usize>, mark: char| matches!(position.and_then(|position| tokens.get(position)), Some(TokenTree::Punct(punct)) if punct.as_char() == mark);
        for (position, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.tokens(group.stream()),
                TokenTree::Literal(literal) => {
                    if let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) {
                        self.format_string(&text);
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

impl VisitMut for Scan {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(_) => as_variable(expr)
                .into_iter()
                .for_each(|name| self.note(name, true)),
            Expr::Call(call)
                if as_variable(&call.func).is_some() && !matches!(*call.func, Expr::Paren(_)) =>
            {
                call.args
                    .iter_mut()
                    .for_each(|argument| self.visit_expr_mut(argument));
            }
            Expr::MethodCall(call) => {
                self.visit_expr_mut(&mut call.receiver);
                for argument in &mut call.args {
                    match as_variable(argument) {
                        Some(name) => self.note(name, false),
                        None => self.visit_expr_mut(argument),
                    }
                }
            }
            Expr::Closure(closure) => self.scoped(|scan| {
                scan.is_in_closure = true;
                closure.inputs.iter_mut().for_each(|input| scan.bind(input));
                scan.visit_expr_mut(&mut closure.body);
            }),
            // Its variables last until the `if`, `while` or arm around it ends.
            Expr::Let(binding) => {
                self.visit_expr_mut(&mut binding.expr);
                self.bind(&mut binding.pat);
            }
            Expr::If(choice) => {
                self.scoped(|scan| {
                    scan.visit_expr_mut(&mut choice.cond);
                    scan.visit_block_mut(&mut choice.then_branch);
                });
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.visit_expr_mut(otherwise);
                }
            }
            Expr::ForLoop(each) => {
                self.visit_expr_mut(&mut each.expr);
                self.scoped(|scan| {
                    scan.is_in_loop = true;
                    scan.bind(&mut each.pat);
                    scan.visit_block_mut(&mut each.body);
                });
            }
            Expr::While(_)
            | Expr::Loop(_)
            | Expr::Async(_)
            | Expr::Block(syn::ExprBlock { label: Some(_), .. }) => self.scoped(|scan| {
                scan.is_in_loop = true;
                scan.is_in_closure |= matches!(expr, Expr::Async(_));
                visit_mut::visit_expr_mut(scan, expr);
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
                visit_mut::visit_expr_mut(self, expr);
            }
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|scan| {
            scan.bind(&mut arm.pat);
            scan.visit_expr_mut(&mut arm.body);
        });
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|scan| {
            for statement in &block.stmts {
                if let Stmt::Item(syn::Item::Fn(function)) = statement {
                    scan.locals.push(key(&function.sig.ident));
                }
            }
            visit_mut::visit_block_mut(scan, block);
        });
    }

    fn visit_local_mut(&mut self, local: &mut syn::Local) {
        if let Some(value) = &mut local.init {
            self.visit_local_init_mut(value);
        }
        self.bind(&mut local.pat);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        self.scoped(|scan| {
            scan.is_in_macro = true;
            let Ok(mut arguments) = call.parse_body_with(expressions) else {
                return scan.tokens(call.tokens.clone());
            };
            // In `format!("{n}", n = x)`, `n` is no variable of the rule.
            let mut named = Vec::new();
            for argument in &mut arguments {
                if let Expr::Assign(assign) = argument {
                    scan.visit_expr_mut(&mut assign.right);
                    named.extend(as_variable(&assign.left).map(key));
                }
            }
            for argument in arguments
                .iter_mut()
                .filter(|argument| !matches!(argument, Expr::Assign(_)))
            {
                scan.scoped(|scan| {
                    if matches!(argument, Expr::Lit(_)) {
                        scan.locals.extend(named.iter().cloned());
                    }
                    scan.visit_expr_mut(argument);
                });
            }
        });
    }

    fn visit_lit_str_mut(&mut self, literal: &mut LitStr) {
        if self.is_in_macro {
            self.format_string(literal);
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

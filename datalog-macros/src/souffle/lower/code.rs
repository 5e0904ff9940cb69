//! Arguments and tests as Rust code.

use std::rc::Rc;

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Ident;

use super::Lowering;
use super::dialect::identifier;
use crate::program::{Code, VariableId, receiver};
use crate::souffle::ast::Constant;
use crate::souffle::flatten::{Expr, Op};
use crate::souffle::types::Type;

/// Writes one piece of code, and notes the variables that it reads.
pub struct Writer<'w> {
    lowering: &'w Lowering<'w>,
    reads: Vec<(Ident, VariableId)>,
}

impl Lowering<'_> {
    pub(super) fn code(&self, write: impl FnOnce(&mut Writer<'_>) -> TokenStream) -> Code {
        let mut writer = Writer {
            lowering: self,
            reads: Vec::new(),
        };
        let tokens = write(&mut writer);
        let expr = syn::parse2(tokens.clone()).unwrap_or(syn::Expr::Verbatim(tokens));
        Code {
            expr: Rc::new(expr),
            reads: writer.reads,
        }
    }

    /// Of an expression that `is_constant`.
    pub(super) fn constant(&self, expr: &Expr) -> Rc<syn::Expr> {
        let mut writer = Writer {
            lowering: self,
            reads: Vec::new(),
        };
        Rc::new(match &self.resolved(expr).op {
            Op::Constant(Constant::Symbol(text)) => {
                let lit = syn::Lit::Str(syn::LitStr::new(text, Span::call_site()));
                syn::Expr::Lit(syn::ExprLit {
                    attrs: Vec::new(),
                    lit,
                })
            }
            _ => syn::Expr::Verbatim(writer.value(expr)),
        })
    }
}

impl Writer<'_> {
    fn rt(&self) -> &TokenStream {
        &self.lowering.dialect.rt
    }

    fn type_of(&self, expr: &Expr) -> Type {
        self.lowering.type_of(expr)
    }

    pub fn variable(&mut self, id: VariableId) -> Ident {
        let name = format_ident!("v{}", id.0, span = Span::mixed_site());
        if self.reads.iter().all(|it| it.1 != id) {
            self.reads.push((name.clone(), id));
        }
        name
    }

    fn ordinals(&self) -> TokenStream {
        self.lowering.has_ordinals.set(true);
        let this = receiver(Span::call_site());
        quote!(#this.__state)
    }

    /// An owned value, which leaves its variables as they are.
    pub fn value(&mut self, expr: &Expr) -> TokenStream {
        let expr = self.lowering.resolved(expr);
        let (place, ty) = (self.place(expr), self.type_of(expr));
        if matches!(expr.op, Op::Variable) && !ty.is_numeric() {
            return quote!(::core::clone::Clone::clone(&#place));
        }
        place
    }

    /// A `&str`.
    fn text(&mut self, expr: &Expr) -> TokenStream {
        if let Op::Constant(Constant::Symbol(text)) = &self.lowering.resolved(expr).op {
            let text = &**text;
            return quote!(#text);
        }
        let place = self.place(expr);
        quote!(&#place[..])
    }

    /// A value that is only to be borrowed. It needs no parentheses.
    pub fn place(&mut self, expr: &Expr) -> TokenStream {
        let expr = self.lowering.resolved(expr);
        let (rt, ty) = (self.rt().clone(), self.type_of(expr));
        match &expr.op {
            Op::Variable | Op::Wildcard => {
                let name = self.lowering.variable_of(expr).map(|it| self.variable(it));
                quote!(#name)
            }
            Op::Constant(constant) => self.literal(constant, ty),
            Op::Record(branch) => {
                let fields: Vec<_> = expr.args.iter().map(|it| self.value(it)).collect();
                let fields = quote!([#(<#rt::Value as ::core::convert::From<_>>::from(#fields)),*]);
                if let Some(branch) = branch.as_deref() {
                    quote!(#rt::Record::of_branch(#branch, #fields))
                } else {
                    quote!(#rt::Record::new(#fields))
                }
            }
            Op::Cast | Op::BuiltIn("ord") => self.cast(&expr.args[0], ty),
            Op::Functor(name) => self.functor(name, &expr.args, ty),
            Op::BuiltIn(name)
                if ty == Type::Symbol
                    || expr.args.iter().any(|it| self.type_of(it) == Type::Symbol) =>
            {
                self.of_symbols(name, &expr.args, ty)
            }
            Op::BuiltIn("autoinc") => self.counter(ty),
            Op::BuiltIn(name) => self.arithmetic(name, &expr.args, ty),
        }
    }

    fn literal(&self, constant: &Constant, ty: Type) -> TokenStream {
        let (rt, dialect) = (self.rt(), self.lowering.dialect);
        let primitive = dialect.primitive(ty);
        let float = |text: &str| {
            let bits = if dialect.call.is_wide {
                text.parse().map(f64::to_bits)
            } else {
                text.parse().map(|it: f32| it.to_bits().into())
            };
            let bits = Literal::u64_unsuffixed(bits.unwrap_or(0));
            quote!(#rt::Float(#primitive::from_bits(#bits)))
        };
        match constant {
            Constant::Integer(value) | Constant::Unsigned(value) if ty == Type::Float => {
                float(&value.to_string())
            }
            Constant::Integer(value) | Constant::Unsigned(value) => {
                let magnitude =
                    syn::LitInt::new(&format!("{}{primitive}", value.abs()), Span::call_site());
                if *value < 0 {
                    quote!((-#magnitude))
                } else {
                    quote!(#magnitude)
                }
            }
            Constant::Float(text) => float(text),
            Constant::Symbol(text) => {
                let text = &**text;
                quote!(#rt::symbol(#text))
            }
            Constant::Nil => quote!(#rt::Record::NIL),
        }
    }

    /// It keeps the bits. Those of a symbol or a record are its ordinal.
    fn cast(&mut self, operand: &Expr, to: Type) -> TokenStream {
        let (rt, from) = (self.rt().clone(), self.type_of(operand));
        let types = &self.lowering.dialect.declarations.types;
        let bits = if from.is_numeric() {
            self.value(operand)
        } else if let Some(branches) = types.enumeration(from) {
            let place = self.place(operand);
            quote!(#rt::branch_number(&#place, &[#(#branches),*])?)
        } else {
            let (ordinals, place) = (self.ordinals(), self.place(operand));
            let method = if from == Type::Symbol {
                quote!(of_symbol)
            } else {
                quote!(of_record)
            };
            quote!(#ordinals.#method(&#place))
        };
        if to.is_numeric() {
            let ty = self.lowering.dialect.ty(to);
            return quote!(#rt::Number::cast::<#ty>(#bits));
        } else if let Some(branches) = types.enumeration(to) {
            return quote!(#rt::numbered_branch(#rt::Number::to_bits(#bits), &[#(#branches),*])?);
        }
        let (ordinals, method) = (
            self.ordinals(),
            if to == Type::Symbol {
                quote!(symbol)
            } else {
                quote!(record)
            },
        );
        quote!(#ordinals.#method(#rt::Number::to_bits(#bits))?)
    }

    /// Code may run more than once for a binding, so each binding has its own number.
    fn counter(&mut self, ty: Type) -> TokenStream {
        let (rt, ordinals, lowering) = (self.rt().clone(), self.ordinals(), self.lowering);
        let (place, ty) = (
            lowering.counters.replace(lowering.counters.get() + 1),
            lowering.dialect.ty(ty),
        );
        let names: Vec<_> = lowering
            .enumerated
            .iter()
            .map(|&it| self.variable(it))
            .collect();
        let value = quote!(<#rt::Value as ::core::convert::From<_>>::from);
        quote!(#rt::Number::cast::<#ty>(#ordinals.of_binding([#value(#place), #(#value(::core::clone::Clone::clone(&#names))),*])))
    }

    fn functor(&mut self, name: &str, args: &[Expr], result: Type) -> TokenStream {
        let (rt, dialect) = (self.rt().clone(), self.lowering.dialect);
        let mut argument = |arg: &Expr| {
            let ty = self.type_of(arg);
            let own = if ty == Type::Symbol {
                self.text(arg)
            } else {
                self.place(arg)
            };
            match ty {
                Type::Float => quote!(#rt::Float::into_inner(#own)),
                _ if ty.is_record() => quote!(&#own),
                _ => own,
            }
        };
        let args: Vec<_> = args.iter().map(&mut argument).collect();
        let (module, name, ty) = (
            dialect.call.functors.iter(),
            identifier(name),
            dialect.ty(result),
        );
        let call = quote!(#(#module::)* #name(#(#args),*));
        match result {
            Type::Symbol => quote!(#rt::symbol(#call)),
            Type::Float => quote!(::core::convert::identity::<#ty>(#rt::Float(#call))),
            _ => quote!(::core::convert::identity::<#ty>(#call)),
        }
    }

    fn of_symbols(&mut self, name: &str, args: &[Expr], result: Type) -> TokenStream {
        let (rt, ty) = (self.rt().clone(), self.lowering.dialect.ty(result));
        let is_text = self.type_of(&args[0]) == Type::Symbol;
        let argument = |it| {
            if self.type_of(it) == Type::Symbol {
                self.text(it)
            } else {
                self.value(it)
            }
        };
        let all: Vec<_> = args.iter().map(argument).collect();
        let (first, rest) = (&all[0], &all[1..]);
        match name {
            "cat" | "+" => quote!(#rt::cat(&[#(#all),*])),
            "strlen" => quote!((::core::primitive::str::len(#first) as #ty)),
            "substr" => quote!(#rt::substr(#first #(, #rest as i64)*)),
            "min" | "max" => {
                let pick = format_ident!("{name}");
                let best = rest.iter().fold(
                    first.clone(),
                    |best, next| quote!(::core::cmp::#pick(#best, #next)),
                );
                quote!(#rt::symbol(#best))
            }
            "to_string" if is_text => quote!(#rt::symbol(#first)),
            "to_string" => quote!(#rt::Number::to_symbol(#first)),
            _ => quote!(<#ty as #rt::Number>::from_symbol(#first)?),
        }
    }

    fn arithmetic(&mut self, name: &str, args: &[Expr], result: Type) -> TokenStream {
        let (rt, ty) = (self.rt().clone(), self.lowering.dialect.ty(result));
        let all: Vec<_> = args.iter().map(|it| self.value(it)).collect();
        let (a, b) = (&all[0], all.get(1));
        let truth = |test: TokenStream| quote!(<#ty as ::core::convert::From<bool>>::from(#test));
        match name {
            "+" => quote!(#rt::Number::add(#a, #b)),
            "-" => quote!(#rt::Number::sub(#a, #b)),
            "*" => quote!(#rt::Number::mul(#a, #b)),
            "/" => quote!(#rt::Number::div(#a, #b)?),
            "%" => quote!(#rt::Integer::rem(#a, #b)?),
            "^" => quote!(#rt::Number::pow(#a, #b)),
            "neg" => quote!(#rt::Number::neg(#a)),
            "band" => quote!((#a & #b)),
            "bor" => quote!((#a | #b)),
            "bxor" => quote!((#a ^ #b)),
            "bnot" => quote!((!#a)),
            "bshl" => quote!(#rt::Integer::shift_left(#a, #b)),
            "bshr" => quote!(#rt::Integer::shift_right(#a, #b)),
            "bshru" => quote!(#rt::Integer::shift_right_unsigned(#a, #b)),
            "land" => truth(quote!(#a != 0 && #b != 0)),
            "lor" => truth(quote!(#a != 0 || #b != 0)),
            "lxor" => truth(quote!((#a != 0) != (#b != 0))),
            "lnot" => truth(quote!(#a == 0)),
            "min" | "max" => {
                let pick = format_ident!("{name}");
                all[1..].iter().fold(
                    a.clone(),
                    |best, next| quote!(#rt::Number::#pick(#best, #next)),
                )
            }
            _ => quote!(#rt::Number::convert::<#ty>(#a)),
        }
    }

    /// `test` may also be `=`, or `==` for the same bits.
    pub fn test(&mut self, test: &str, holds: bool, left: &Expr, right: &Expr) -> TokenStream {
        let (rt, ty) = (self.rt().clone(), self.type_of(left));
        let is_literal = |it| matches!(self.lowering.resolved(it).op, Op::Constant(_));
        let as_text = ty == Type::Symbol
            && (is_literal(left) || is_literal(right) || ["match", "contains"].contains(&test));
        let [a, b] = [left, right].map(|it| match ty {
            _ if as_text => self.text(it),
            Type::Float if test != "==" => {
                let place = self.place(it);
                quote!(#rt::Float::into_inner(#place))
            }
            _ => self.place(it),
        });
        match test {
            "match" => quote!(#rt::matches(#a, #b).is_some_and(|found| found == #holds)),
            "contains" if holds => quote!(#rt::contains(#a, #b)),
            "contains" => quote!(!#rt::contains(#a, #b)),
            "=" | "==" => quote!(#a == #b),
            "!=" => quote!(#a != #b),
            "<" => quote!(#a < #b),
            "<=" => quote!(#a <= #b),
            ">" => quote!(#a > #b),
            _ => quote!(#a >= #b),
        }
    }
}

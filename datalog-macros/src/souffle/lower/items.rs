//! The literals for one item whose turn has come.

use std::rc::Rc;

use quote::{ToTokens, quote};
use syn::parse_quote;

use super::{Lowering, Value};
use crate::names::{binding_name, lone_binding};
use crate::program::{
    Aggregate, AggregateFunction, Atom, Code, Literal, LiteralKind, Nested, Pattern, RelationId,
    Term, VariableId,
};
use crate::sorted::SortedSet;
use crate::souffle::fault::Fault;
use crate::souffle::flatten::{Expr, Item, ItemKind, Op};
use crate::souffle::types::Type;

impl Lowering<'_> {
    /// Gives the items that take its place.
    pub(super) fn place(
        &mut self,
        item: &Item,
        literals: &mut Vec<Literal>,
    ) -> Result<Vec<Item>, Fault> {
        let mut more = Vec::new();
        let is_plain = |arg: &Expr| matches!(arg.op, Op::Wildcard) || self.has_value(arg);
        let kind = match (item.kind, &item.args[..]) {
            (ItemKind::Atom(relation), args) => Some(LiteralKind::Positive(
                self.positive(relation, args, literals, &mut more),
            )),
            (ItemKind::Negated(relation), args) if args.iter().all(is_plain) => {
                Some(LiteralKind::Negative(self.atom(relation, args, literals)))
            }
            (ItemKind::Negated(relation), args) => {
                let atom = Item::added(ItemKind::Atom(relation), args.to_vec());
                Some(LiteralKind::Absent(self.nested(&[atom], &[], |_| None)?.0))
            }
            (ItemKind::Equation | ItemKind::Identity, [left, right]) => {
                self.equation(item, left, right, &mut more)
            }
            (ItemKind::Test(test, holds), [left, right]) => {
                Some(self.test(test, holds, left, right))
            }
            (ItemKind::Range | ItemKind::Aggregate(_), [result, ..]) if self.has_value(result) => {
                let mut anew = item.clone();
                anew.args[0] = Expr::variable(self.add_slot(self.type_of(result)));
                let comparison = Item::added(
                    ItemKind::Equation,
                    vec![anew.args[0].clone(), result.clone()],
                );
                return self.place(&anew, literals).map(|_| vec![comparison]);
            }
            (ItemKind::Range, [result, args @ ..]) => Some(self.range(result, args)),
            (ItemKind::Aggregate(function), [result, value @ ..]) => {
                let (aggregate, total) = self.aggregate(function, &item.body, result, value)?;
                literals.push(self.literal(aggregate, item));
                literals.extend(total.map(|it| Literal::added(it, self.span)));
                None
            }
            _ => {
                let (nested, _) = self.nested(&item.body, &[], |_| None)?;
                Some(if nested.literals.is_empty() {
                    self.never()
                } else {
                    LiteralKind::Absent(nested)
                })
            }
        };
        literals.extend(kind.map(|it| self.literal(it, item)));
        Ok(more)
    }

    fn literal(&self, kind: LiteralKind, item: &Item) -> Literal {
        let text = item.range.as_ref().map(|it| self.text.excerpt(it));
        Literal {
            kind,
            text,
            span: self.span,
        }
    }

    fn never(&self) -> LiteralKind {
        LiteralKind::Condition(self.code(|_| quote!(false)))
    }

    fn binding(&self, variable: VariableId, ty: Type, value: Code) -> LiteralKind {
        let ty = syn::Type::Verbatim(self.dialect.ty(ty));
        let pattern = Pattern {
            ty: Some(Rc::new(ty)),
            ..lone_binding(variable, self.span)
        };
        LiteralKind::Let { pattern, value }
    }

    /// Of arguments that all have values, or are `_`.
    pub(super) fn atom(
        &mut self,
        relation: RelationId,
        args: &[Expr],
        literals: &mut Vec<Literal>,
    ) -> Atom {
        let terms = args.iter().map(|it| self.term(it, literals)).collect();
        Atom {
            relation,
            terms,
            span: self.span,
        }
    }

    fn term(&mut self, arg: &Expr, literals: &mut Vec<Literal>) -> Term {
        if let Op::Wildcard = arg.op {
            return Term::Wildcard;
        } else if self.is_constant(arg) {
            return Term::Constant(self.constant(arg));
        }
        let variable = self.variable_of(arg).unwrap_or_else(|| {
            let (value, variable) = (self.code(|it| it.value(arg)), self.body.add_variable());
            literals.push(Literal::added(
                self.binding(variable, self.type_of(arg), value),
                self.span,
            ));
            variable
        });
        Term::Variable(variable, self.span)
    }

    /// An argument that is no variable and has no value yet is matched afterwards.
    fn positive(
        &mut self,
        relation: RelationId,
        args: &[Expr],
        literals: &mut Vec<Literal>,
        more: &mut Vec<Item>,
    ) -> Atom {
        let is_known = |arg| self.has_value(arg) && !self.can_fail(arg);
        let known: Vec<bool> = args.iter().map(is_known).collect();
        let mut terms = Vec::new();
        for (arg, is_known) in args.iter().zip(known) {
            terms.push(
                if is_known || matches!(arg.op, Op::Wildcard) && !self.names_wildcards {
                    self.term(arg, literals)
                } else {
                    Term::Variable(self.receive(arg, more), self.span)
                },
            );
        }
        let atom = Atom {
            relation,
            terms,
            span: self.span,
        };
        for variable in atom.variables() {
            if !self.enumerated.contains(&variable) {
                self.enumerated.push(variable);
            }
        }
        atom
    }

    /// The variable that takes the value which `pattern` must match.
    fn receive(&mut self, pattern: &Expr, more: &mut Vec<Item>) -> VariableId {
        let pattern = self.resolved(pattern).clone();
        if let Op::Variable | Op::Wildcard = pattern.op {
            return self
                .variable_of(&pattern)
                .unwrap_or_else(|| self.bind(pattern.slot));
        }
        let slot = self.add_slot(self.type_of(&pattern));
        more.push(Item::added(
            ItemKind::Identity,
            vec![Expr::variable(slot), pattern],
        ));
        self.bind(slot)
    }

    fn equation(
        &mut self,
        item: &Item,
        left: &Expr,
        right: &Expr,
        more: &mut Vec<Item>,
    ) -> Option<LiteralKind> {
        let [left, right] = [left, right].map(|it| self.resolved(it).clone());
        let (pattern, value) = if self.has_value(&right) {
            (left, right)
        } else {
            (right, left)
        };
        let is_exact = item.kind == ItemKind::Identity || self.type_of(&value) != Type::Float;
        match (&pattern.op, &value.op) {
            (Op::Wildcard, _) | (_, Op::Wildcard) => None,
            (Op::Record(own), Op::Record(other)) if own != other => Some(self.never()),
            (Op::Record(_), Op::Record(_)) => {
                let pair = |(a, b)| Item::added(ItemKind::Identity, vec![a, b]);
                more.extend(pattern.args.into_iter().zip(value.args).map(pair));
                None
            }
            _ if self.has_value(&pattern) => {
                Some(self.test(if is_exact { "==" } else { "=" }, true, &pattern, &value))
            }
            (Op::Record(branch), _) => {
                Some(self.unpack(&value, branch.as_deref(), &pattern.args, more))
            }
            (Op::Cast, _) => {
                let back = Expr {
                    op: Op::Cast,
                    args: vec![value],
                    slot: self.add_slot(self.type_of(&pattern.args[0])),
                };
                more.push(Item::added(
                    ItemKind::Identity,
                    vec![pattern.args[0].clone(), back],
                ));
                None
            }
            _ if self.is_constant(&value) => {
                self.values[pattern.slot] = Some(Value::Constant(Rc::new(value)));
                None
            }
            (_, Op::Variable) => {
                self.alias(pattern.slot, value.slot);
                None
            }
            _ => {
                let (code, variable) = (self.code(|it| it.value(&value)), self.bind(pattern.slot));
                Some(self.binding(variable, self.type_of(&value), code))
            }
        }
    }

    fn unpack(
        &mut self,
        record: &Expr,
        branch: Option<&str>,
        fields: &[Expr],
        more: &mut Vec<Item>,
    ) -> LiteralKind {
        let rt = &self.dialect.rt;
        let row = |parts: Vec<proc_macro2::TokenStream>| quote!((#(#parts,)*));
        let types = row(fields
            .iter()
            .map(|it| self.dialect.ty(self.type_of(it)))
            .collect());
        let branch = branch.map_or(quote!(None), |it| quote!(Some(#it)));
        let value = self.code(|writer| {
            let record = writer.place(record);
            quote!(#rt::unpack::<#types>(&#record, ::core::option::Option::#branch)?)
        });
        let (mut bindings, mut parts) = (Vec::new(), Vec::new());
        for field in fields {
            if let Op::Wildcard = field.op {
                parts.push(quote!(_));
                continue;
            }
            let variable = self.receive(field, more);
            let name = binding_name(variable, bindings.len(), self.span);
            parts.push(name.to_token_stream());
            bindings.push((name, variable));
        }
        let parts = row(parts);
        let pat = Rc::new(parse_quote!(::core::option::Option::Some(#parts)));
        LiteralKind::Let {
            pattern: Pattern {
                pat,
                bindings,
                ty: None,
            },
            value,
        }
    }

    fn test(&self, test: &str, holds: bool, left: &Expr, right: &Expr) -> LiteralKind {
        let ty = self.type_of(left);
        let is_by_value = test == "==" || test == "!=" && ty != Type::Float;
        match (self.variable_of(left), self.variable_of(right)) {
            (Some(left), Some(right)) if is_by_value => LiteralKind::Equality {
                left,
                right,
                is_equal: test == "==",
            },
            // As a `let`, the planner can also compute the variable and look it up.
            (Some(variable), None) | (None, Some(variable))
                if test == "==" && !self.is_constant(left) && !self.is_constant(right) =>
            {
                let other = if self.variable_of(left).is_some() {
                    right
                } else {
                    left
                };
                self.binding(variable, ty, self.code(|it| it.value(other)))
            }
            _ => LiteralKind::Condition(self.code(|it| it.test(test, holds, left, right))),
        }
    }

    fn range(&mut self, result: &Expr, args: &[Expr]) -> LiteralKind {
        let rt = &self.dialect.rt;
        let values = self.code(|writer| {
            let (from, to) = (writer.value(&args[0]), writer.value(&args[1]));
            let step = args
                .get(2)
                .map(|it| writer.value(it))
                .map_or(quote!(None), |it| quote!(Some(#it)));
            quote!(#rt::Range::new(#from, #to, ::core::option::Option::#step))
        });
        let variable = self.bind(result.slot);
        self.enumerated.push(variable);
        LiteralKind::For {
            pattern: lone_binding(variable, self.span),
            values,
        }
    }

    /// Also gives the `let` that turns a count, a sum or a mean into a word.
    fn aggregate(
        &mut self,
        name: &str,
        body: &[Item],
        result: &Expr,
        value: &[Expr],
    ) -> Result<(LiteralKind, Option<LiteralKind>), Fault> {
        let (rt, ty) = (&self.dialect.rt, self.type_of(result));
        let (function, is_real) = match name {
            "count" => (AggregateFunction::Count, false),
            "sum" => (AggregateFunction::Sum, ty == Type::Float),
            "mean" => (AggregateFunction::Mean, true),
            "min" => (AggregateFunction::Min, false),
            _ => (AggregateFunction::Max, false),
        };
        let argument = |own: &Self| {
            let value = value.first()?;
            Some(own.code(|writer| match (name, writer.value(value)) {
                (_, value) if is_real => quote!(#rt::Number::to_f64(#value)),
                ("sum", value) => quote!((#value as i128)),
                (_, value) => value,
            }))
        };
        let names_wildcards = std::mem::replace(&mut self.names_wildcards, true);
        let nested = self.nested(body, value, argument);
        self.names_wildcards = names_wildcards;
        let ((over, argument), variable) = (nested?, self.bind(result.slot));
        let total = (!["min", "max"].contains(&name)).then(|| self.body.add_variable());
        let word = total.map(|total| {
            let word = self.dialect.ty(ty);
            let value = self.code(|writer| match writer.variable(total) {
                total if is_real => quote!(<#word as #rt::Number>::from_f64(#total)),
                total => quote!(<#word as #rt::Number>::wrapped(#total as i128)),
            });
            self.binding(variable, ty, value)
        });
        let result = lone_binding(total.unwrap_or(variable), self.span);
        Ok((
            LiteralKind::Aggregate(Aggregate {
                result,
                function,
                argument,
                over,
                is_optional: false,
            }),
            word,
        ))
    }

    /// A body inside this one, and what `argument` makes of its `results`.
    fn nested(
        &mut self,
        items: &[Item],
        results: &[Expr],
        argument: impl FnOnce(&Self) -> Option<Code>,
    ) -> Result<(Nested, Option<Code>), Fault> {
        let (outside, enumerated, first_own) = (
            self.values.clone(),
            self.enumerated.len(),
            self.body.variables.len(),
        );
        let literals = self.body(items, results)?;
        let argument = argument(self);
        let read = literals
            .iter()
            .flat_map(Literal::mentions)
            .chain(argument.iter().flat_map(Code::variables));
        let group: SortedSet<VariableId> = read.filter(|it| it.0 < first_own).collect();
        self.values = outside;
        self.values.resize(self.slots.len(), None);
        self.enumerated.truncate(enumerated);
        Ok((
            Nested {
                group: group.into_vec(),
                literals,
            },
            argument,
        ))
    }
}

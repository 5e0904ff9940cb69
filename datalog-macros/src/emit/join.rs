//! A join as nested loops over ids.

use std::cell::Cell;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Lifetime};

use super::{Engine, at, internal};
use crate::plan::{End, Join, Operand, SetId, Sets, Start, Step, Store, Stratum};
use crate::program::VariableId;

pub struct JoinWriter<'a> {
    pub engine: &'a Engine,
    pub stratum: &'a Stratum,
    pub join: &'a Join,
    pub task: Ident,
    /// Numbers their labels, since no attribute allows one label to shadow another.
    searches: Cell<usize>,
}

pub fn numbered(prefix: &str, number: usize) -> Ident {
    internal(&format!("{prefix}{number}"))
}

/// It holds an id, or else a reference to a value.
pub fn variable(variable: VariableId) -> Ident {
    numbered("v", variable.0)
}

pub fn set(set: SetId) -> Ident {
    numbered("s", set.0)
}

fn targets(variables: &[Option<VariableId>]) -> TokenStream {
    let targets = variables
        .iter()
        .map(|target| target.map(variable).map_or(quote!(_), |name| quote!(#name)));
    quote!([#(#targets),*])
}

fn reads_lattice(steps: &[Step], table: usize) -> bool {
    steps.iter().any(|step| match step {
        Step::LatticeValue { table: own, .. } => *own == table,
        Step::Absent(inner) => reads_lattice(inner, table),
        _ => false,
    })
}

impl<'a> JoinWriter<'a> {
    pub fn new(engine: &'a Engine, stratum: &'a Stratum, join: &'a Join) -> JoinWriter<'a> {
        JoinWriter {
            engine,
            stratum,
            join,
            task: internal("task"),
            searches: Cell::new(0),
        }
    }

    pub fn closure(&self) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        let (preamble, mut body) = (self.preamble(), self.body());
        if self.join.start != Start::Once {
            let (key, first, width) = (
                targets(&self.join.key),
                set(SetId::START),
                self.join.key.len(),
            );
            body = quote!(while let #rt::Some((#key, #first)) = #task.group::<#width>() { #rt::tick(#task)?; #body });
        }
        // A parameter that threads cannot share is blamed on the rule that reads it.
        quote_spanned!(at(self.join.source.span)=> &|#task: &mut #rt::Task<'_>| { #preamble #body #rt::Ok(()) })
    }

    /// The call that runs a sweep or a flow, with one closure for all its recursive rules.
    pub fn fused(writers: &[JoinWriter<'_>]) -> TokenStream {
        let (rt, task, width) = (
            &writers[0].engine.rt,
            &writers[0].task,
            writers[0].join.key.len(),
        );
        let (key, new) = (internal("key"), internal("new"));
        let preambles = writers.iter().map(JoinWriter::preamble);
        let bodies = writers.iter().enumerate().map(|(rule, writer)| {
            let enter = (writers.len() > 1).then(|| quote!(#task.enter(#rule);));
            let (name, value) = match writer.join.start {
                Start::Sweep(last) => (variable(last), quote!(#new)),
                _ => (set(SetId::START), quote!(#new.as_set())),
            };
            let (targets, body) = (targets(&writer.join.key), writer.body());
            quote!({ #enter let (#targets, #name) = (#key, #value); #body })
        });
        let turn = quote!({ #rt::tick(#task)?; #(#bodies)* });
        let (method, ty, loops) = if writers[0].join.start == Start::Flow {
            (
                quote!(flow),
                quote!(Flow),
                quote!(while let #rt::Some((#key, #new)) = #task.turn() #turn),
            )
        } else {
            let search = quote!(while let #rt::Some(#new) = #task.pop() #turn);
            (
                quote!(sweep),
                quote!(Sweep),
                quote!(while let #rt::Some(#key) = #task.key::<#width>()? { #search }),
            )
        };
        quote_spanned!(at(writers[0].join.source.span)=> #method(&|#task: &mut #rt::#ty<'_>| { #(#preambles)* #loops #rt::Ok(()) }))
    }

    /// Fused joins share a scope, so their constants need different names.
    fn constant(&self, number: usize) -> Ident {
        let join = self
            .stratum
            .joins
            .iter()
            .position(|own| std::ptr::eq(own, self.join))
            .unwrap_or(0);
        internal(&format!("c{join}_{number}"))
    }

    fn preamble(&self) -> TokenStream {
        let (task, scope) = (&self.task, &self.join.scope);
        let mut lines = Vec::new();
        for &number in &scope.indexes {
            let name = numbered("index", number);
            lines.push(quote!(let #name = #task.index_at(#number);));
        }
        for &number in &scope.tables {
            let name = numbered("table", number);
            lines.push(quote!(let #name = #task.table(#number);));
        }
        let view = |name: Ident, table: usize| {
            let lattice = numbered("lattice", table);
            quote!(let mut #name = #lattice.view(#task.table(#table));)
        };
        lines.extend(
            (0..self.stratum.tables.len())
                .filter(|&table| reads_lattice(&self.join.steps, table))
                .map(|table| view(numbered("values", table), table)),
        );
        let mut offered = None;
        if let End::Offer { table, value, .. } = self.join.end {
            lines.push(view(internal("offers"), table));
            offered = if let Operand::Constant(number) = value {
                Some(number)
            } else {
                None
            };
        }
        for (number, constant) in scope.constants.iter().enumerate() {
            let (name, ty, value) = (
                self.constant(number),
                self.engine.domain_type(constant.domain),
                self.engine.constant(&constant.expr, constant.domain),
            );
            lines.push(quote!(let #name: #ty = #value;));
            if offered != Some(number) {
                let (method, check) = if constant.is_stored {
                    ("intern", quote!(?))
                } else {
                    ("find", quote!())
                };
                let id = self.engine.call(
                    constant.domain,
                    method,
                    &quote!(&#name),
                    constant.expr.span(),
                );
                lines.push(quote!(let #name = #id #check;));
            }
        }
        lines.into_iter().collect()
    }

    fn body(&self) -> TokenStream {
        let mut end = self.end();
        if self
            .join
            .steps
            .iter()
            .any(|step| matches!(step, Step::Once))
        {
            let label = Lifetime::new("'__once", Span::mixed_site());
            end.extend(quote!(break #label;));
        }
        self.steps(&self.join.steps, end)
    }

    /// With `is_stored`, a value that has no id gets one.
    pub fn id(&self, operand: Operand, is_stored: bool) -> TokenStream {
        match operand {
            Operand::Zero => quote!(0),
            Operand::Constant(number) => {
                let name = self.constant(number);
                quote!(#name)
            }
            Operand::Variable(id, span) => {
                let (binding, mut name) = (self.join.scope.bindings[id.0], variable(id));
                name.set_span(at(span));
                match binding.domain.filter(|_| binding.is_value) {
                    None => quote!(#name),
                    Some(domain) if is_stored => {
                        let call = self.engine.call(domain, "intern", &quote!(#name), span);
                        quote!(#call?)
                    }
                    Some(domain) => self.engine.call(domain, "find", &quote!(#name), span),
                }
            }
        }
    }

    pub fn ids(&self, operands: &[Operand], is_stored: bool) -> TokenStream {
        let ids = operands.iter().map(|&operand| self.id(operand, is_stored));
        quote!([#(#ids),*])
    }

    pub fn steps(&self, steps: &[Step], end: TokenStream) -> TokenStream {
        steps
            .iter()
            .rev()
            .fold(end, |inner, step| self.step(step, &inner))
    }

    fn step(&self, step: &Step, inner: &TokenStream) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        match step {
            Step::Lookup {
                set,
                store,
                key,
                is_required,
            } => self.look_up(*set, *store, key, *is_required, inner),
            Step::PatternIndex(pattern_index) => self.pattern_index(pattern_index, inner),
            Step::Test {
                set: id,
                member,
                holds,
            } => {
                let (name, member) = (set(*id), member.map(|member| self.id(member, false)));
                let found = member.map_or(
                    quote!(!#name.is_empty()),
                    |member| quote!(#name.contains(#member)),
                );
                quote!(if #found == #holds { #inner })
            }
            Step::Each { variable: id, sets } => self.each(&variable(*id), sets, inner),
            Step::Rows { index, key, values } => {
                let (index, key, values) = (
                    numbered("index", *index),
                    self.ids(key, false),
                    targets(values),
                );
                quote!(for &#values in #index.rows(#key) { #rt::tick(#task)?; #inner })
            }
            Step::Groups {
                table,
                directory,
                part,
                key,
                set: id,
            } => {
                let (table, part, key, name, slot) = (
                    numbered("table", *table),
                    self.ids(part, false),
                    targets(key),
                    set(*id),
                    internal("slot"),
                );
                quote!(for #slot in #table.slots(#directory, #part) { #rt::tick(#task)?; let (#key, #name) = #table.group(#slot); #inner })
            }
            Step::LatticeValue {
                table,
                key,
                variable: value,
            } => {
                let (values, key, value) = (
                    numbered("values", *table),
                    self.ids(key, false),
                    variable(*value),
                );
                quote!(if let #rt::Some(#value) = #values.value(#key) { #inner })
            }
            Step::SameId {
                variable: id,
                other,
            } => {
                let (name, other) = (variable(*id), self.id(*other, false));
                quote!(if #name == #other { #inner })
            }
            Step::Copy { from, to } => {
                let (from, to) = (variable(*from), variable(*to));
                quote!(let #to = #from; #inner)
            }
            Step::Absent(steps) => {
                let number = self.searches.replace(self.searches.get() + 1);
                let (label, is_absent) = (
                    Lifetime::new(&format!("'__search{number}"), Span::mixed_site()),
                    internal("is_absent"),
                );
                let search = self.steps(steps, quote!(break #label false;));
                quote!(let #is_absent = #label: { #search true }; if #is_absent { #inner })
            }
            Step::Once => {
                let label = Lifetime::new("'__once", Span::mixed_site());
                quote!(#label: { #inner })
            }
            Step::Equality {
                left,
                right,
                is_equal,
                span,
            } => self.equality(*left, *right, *is_equal, *span, inner),
            Step::Condition(code) => {
                let (reads, expr) = (self.reads(code), &code.expr);
                quote!(#reads if { #expr } { #inner })
            }
            Step::Bind {
                pattern,
                is_new,
                values,
                span,
            } => self.bind(pattern, is_new, values, *span, inner),
            Step::Facts { variables, rows } => self.facts(variables, rows, inner),
        }
    }

    fn look_up(
        &self,
        id: SetId,
        store: Store,
        key: &[Operand],
        is_required: bool,
        inner: &TokenStream,
    ) -> TokenStream {
        let store = match store {
            Store::Index(index) => numbered("index", index),
            Store::Table(table) => numbered("table", table),
        };
        let (name, key) = (set(id), self.ids(key, false));
        if is_required {
            quote!(let #name = #store.get(#key); if !#name.is_empty() { #inner })
        } else {
            quote!(let #name = #store.get(#key); #inner)
        }
    }

    pub fn each(&self, name: &Ident, sets: &Sets, inner: &TokenStream) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        let within: Vec<Ident> = sets.within.iter().copied().map(set).collect();
        let sorted: Vec<Ident> = if within.len() > 1 {
            (0..within.len())
                .map(|place| internal(&format!("{name}_in{place}")))
                .collect()
        } else {
            within.clone()
        };
        let sorting = (within.len() > 1)
            .then(|| quote!(let [#(#sorted),*] = #rt::smallest_first([#(#within),*]);));
        let (first, others, without) = (
            &sorted[0],
            &sorted[1..],
            sets.without.iter().copied().map(set),
        );
        let except = sets.except.iter().map(|&other| self.id(other, false));
        quote! {
            #sorting
            for #name in #first {
                #rt::tick(#task)?;
                if #(#name != #except &&)* #(#others.contains(#name) &&)* #(!#without.contains(#name) &&)* true { #inner }
            }
        }
    }
}

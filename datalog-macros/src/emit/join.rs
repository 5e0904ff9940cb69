//! A join as nested loops over ids.

use std::cell::{Cell, RefCell};

use proc_macro2::{Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Lifetime};

use super::{Engine, at, internal};
use crate::plan::{End, Join, Operand, RulePlan, SetId, Sets, Start, Step, Store, Stratum};
use crate::program::VariableId;

/// In steps, of which the iteration of a loop takes one.
const SLOW_LOOKUP: usize = 3;

pub struct JoinWriter<'a> {
    pub engine: &'a Engine,
    pub stratum: &'a Stratum,
    pub join: &'a Join,
    pub task: Ident,
    /// Numbers their labels, since no attribute allows one label to shadow another.
    searches: Cell<usize>,
    /// The integers that have been decoded outside the loop in hand.
    pub decoded: RefCell<Vec<VariableId>>,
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

fn store_name(store: Store) -> Ident {
    match store {
        Store::Index(index) | Store::Rows { index, .. } => numbered("index", index),
        Store::Table(table) | Store::Directory { table, .. } => numbered("table", table),
    }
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
        Step::Search { steps, .. } => reads_lattice(steps, table),
        _ => false,
    })
}

fn runs_code(steps: &[Step]) -> bool {
    steps.iter().any(|step| match step {
        Step::Condition(_) | Step::Bind { .. } | Step::Seek(_) => true,
        Step::Search { steps, .. } => runs_code(steps),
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
            decoded: RefCell::default(),
        }
    }

    /// With a `shape`, the loops are that one's function.
    pub fn closure(&self, shape: Option<usize>) -> TokenStream {
        let (rt, task, constants) = (&self.engine.rt, &self.task, self.constants());
        let body = match shape.map(|shape| numbered("join", shape)) {
            Some(function) => {
                let ids = (0..self.join.scope.constants.len()).map(|it| self.constant(it));
                quote!(#function(#task #(, #ids)*))
            }
            None => self.loops(),
        };
        // A parameter that threads cannot share is blamed on the rule that reads it.
        let levels = self.join.source.lint_levels.iter();
        quote_spanned!(at(self.join.source.span)=> #(#levels)* &|#task: &mut #rt::Task<'_>| { #constants #body })
    }

    /// The function for all the joins of its shape. It takes the ids of their constants.
    pub fn function(&self, shape: usize) -> TokenStream {
        let (rt, task, name, loops) = (
            &self.engine.rt,
            &self.task,
            numbered("join", shape),
            self.loops(),
        );
        let ids = (0..self.join.scope.constants.len()).map(|it| self.constant(it));
        quote! {
            #[inline(never)]
            fn #name(#task: &mut #rt::Task<'_> #(, #ids: #rt::Id)*) -> #rt::Result<(), #rt::Halt> { #loops }
        }
    }

    fn loops(&self) -> TokenStream {
        let (rt, task) = (&self.engine.rt, &self.task);
        let (preamble, mut body) = (self.preamble(), self.body());
        if self.join.start != Start::Once {
            let (key, first, width) = (
                targets(&self.join.key),
                set(SetId::START),
                self.join.key.len(),
            );
            let tick = self.tick(&self.join.steps);
            body = quote!(while let #rt::Some((#key, #first)) = #task.group::<#width>() { #tick #body });
        }
        quote!(#preamble #body #rt::Ok(()))
    }

    /// The call that runs a sweep or a flow, with one closure for all its recursive rules.
    pub fn fused(writers: &[JoinWriter<'_>]) -> TokenStream {
        let (rt, task, width) = (
            &writers[0].engine.rt,
            &writers[0].task,
            writers[0].join.key.len(),
        );
        let (key, new) = (internal("key"), internal("new"));
        let preambles = writers
            .iter()
            .flat_map(|it| [it.preamble(), it.constants()]);
        let bodies = writers.iter().enumerate().map(|(rule, writer)| {
            let enter = (writers.len() > 1).then(|| quote!(#task.enter(#rule);));
            let (name, value) = match writer.join.start {
                Start::Sweep(last) => (variable(last), quote!(#new)),
                _ => (set(SetId::START), quote!(#new.as_set())),
            };
            let (targets, body) = (targets(&writer.join.key), writer.body());
            let levels = writer.join.source.lint_levels.iter();
            quote!(#(#levels)* { #enter let (#targets, #name) = (#key, #value); #body })
        });
        let with_code = writers.iter().find(|it| runs_code(&it.join.steps));
        let tick = with_code.unwrap_or(&writers[0]).charge(1);
        let turn = quote!({ #tick #(#bodies)* });
        let (method, ty, loops) = if writers[0].join.start == Start::Flow {
            (
                quote!(flow),
                quote!(Flow),
                quote!(while let #rt::Some((#key, #new)) = #task.turn() #turn),
            )
        } else {
            let search = quote!(while let #rt::Some(#new) = #task.pop() #turn);
            (
                if writers[0].engine.is_single_threaded() {
                    quote!(sweep_alone)
                } else {
                    quote!(sweep)
                },
                quote!(Sweep),
                quote!(while let #rt::Some(#key) = #task.key::<#width>()? { #search }),
            )
        };
        quote_spanned!(at(writers[0].join.source.span)=> #method(&|#task: &mut #rt::#ty<'_>| { #(#preambles)* #loops #rt::Ok(()) }))
    }

    /// Fused joins share a scope, so their constants need different names.
    fn constant(&self, number: usize) -> Ident {
        let is_own = |rule: &RulePlan| std::ptr::eq(rule.first(), self.join);
        let rules = self
            .stratum
            .rules
            .iter()
            .filter(|_| self.join.start.is_fused());
        let rule = rules.into_iter().position(is_own).unwrap_or(0);
        internal(&format!("c{rule}_{number}"))
    }

    fn preamble(&self) -> TokenStream {
        let (task, scope) = (&self.task, &self.join.scope);
        let mut lines = Vec::new();
        for (place, &number) in scope.indexes.iter().enumerate() {
            // Fused rules share a closure, and so go by the numbers of their stratum.
            let (name, place) = (
                numbered("index", number),
                if self.join.start.is_fused() {
                    number
                } else {
                    place
                },
            );
            lines.push(quote!(let #name = #task.index_at(#place);));
        }
        for (place, &number) in scope.tables.iter().enumerate() {
            let name = numbered("table", number);
            lines.push(quote!(let #name = #task.table_at(#place);));
        }
        for &number in &scope.seeks {
            let (name, index) = (numbered("seeker", number), numbered("key_index", number));
            lines.push(quote!(let mut #name = #index.seeker();));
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
        if let End::Offer { table, .. } = self.join.end {
            lines.push(view(internal("offers"), table));
        }
        lines.into_iter().collect()
    }

    /// Binds each constant to its id. One that is offered to a lattice stays a value.
    fn constants(&self) -> TokenStream {
        let offered = match self.join.end {
            End::Offer {
                value: Operand::Constant(number),
                ..
            } => Some(number),
            _ => None,
        };
        let mut lines = Vec::new();
        for (number, constant) in self.join.scope.constants.iter().enumerate() {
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
        self.steps(&self.join.steps, self.end())
    }

    /// Counts one iteration of the loop that `steps` follow, with the lookups that may miss the cache before the next loop.
    pub fn tick(&self, steps: &[Step]) -> TokenStream {
        let is_slow = |step: &&Step| match step {
            Step::Lookup {
                store: Store::Index(_) | Store::Rows { .. },
                key,
                ..
            } => key.len() > 1,
            Step::Lookup { .. } | Step::LatticeValue { .. } => true,
            _ => false,
        };
        let slow = steps
            .iter()
            .take_while(|it| !it.is_loop())
            .filter(is_slow)
            .count();
        self.charge(1 + SLOW_LOOKUP * slow.min(8))
    }

    pub fn charge(&self, steps: usize) -> TokenStream {
        let steps = Literal::usize_unsuffixed(steps);
        let (rt, task) = (&self.engine.rt, &self.task);
        let tick = if runs_code(&self.join.steps) {
            quote!(tick_with_code)
        } else {
            quote!(tick)
        };
        quote!(#rt::#tick(#task, #steps)?;)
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
        // A filter in the innermost loop decodes the integers of the outer ones only once.
        let last_loop = steps.iter().rposition(Step::is_loop).unwrap_or(steps.len());
        let outer = self.outer_integers(&steps[last_loop..]);
        let enclosing = self.decoded.replace(outer.clone());
        let mut inner = end;
        for (place, step) in steps.iter().enumerate().rev() {
            if place == last_loop {
                self.decoded.take();
            }
            inner = self.step(step, &steps[place + 1..], &inner);
            if place == last_loop {
                let decoded = outer
                    .iter()
                    .map(|&id| (numbered("x", id.0), self.value(id, Span::call_site())));
                let (names, values): (Vec<_>, Vec<_>) = decoded.unzip();
                inner = quote!(#(let #names = #values;)* #inner);
            }
        }
        self.decoded.replace(enclosing);
        inner
    }

    /// Those that a condition reads, where it directly follows the loop that `steps` begin with.
    fn outer_integers(&self, steps: &[Step]) -> Vec<VariableId> {
        let (own, code) = match steps {
            [Step::Each { variable, .. }, Step::Condition(code), ..] => (vec![*variable], code),
            [Step::Rows { values, .. }, Step::Condition(code), ..] => {
                (values.iter().flatten().copied().collect(), code)
            }
            _ => return Vec::new(),
        };
        let is_outer_integer = |id: &VariableId| {
            self.is_integer(*id) && !self.join.scope.bindings[id.0].is_value && !own.contains(id)
        };
        code.variables().filter(is_outer_integer).collect()
    }

    /// `inner` is the code of `later`, and of the end.
    fn step(&self, step: &Step, later: &[Step], inner: &TokenStream) -> TokenStream {
        let rt = &self.engine.rt;
        match step {
            Step::Lookup {
                set,
                store,
                key,
                is_required,
            } => self.look_up(*set, *store, key, *is_required, inner),
            Step::Seek(seek) => self.seek(seek, later, inner),
            Step::Union {
                variables,
                branches,
            } => self.union(variables, branches, later, inner),
            Step::Logged { table, key } => {
                let (table, key, tick) =
                    (numbered("table", *table), targets(key), self.tick(later));
                let (slot, slots) = (internal("slot"), internal("slots"));
                quote!(for #slot in #slots { #tick let #key = #table.numbered(#slot); #inner })
            }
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
                let not = (!holds).then(|| quote!(!));
                quote!(if #not #found { #inner })
            }
            Step::Each { variable: id, sets } => self.each(&variable(*id), sets, later, inner),
            Step::Rows { rows, values } => {
                let (rows, values, tick) = (set(*rows), targets(values), self.tick(later));
                quote!(for &#values in #rows { #tick #inner })
            }
            Step::Groups {
                table,
                slots,
                key,
                set: id,
            } => {
                let (table, slots, key) = (numbered("table", *table), set(*slots), targets(key));
                let (name, slot, tick) = (set(*id), internal("slot"), self.tick(later));
                quote!(for #slot in #slots { #tick let (#key, #name) = #table.group(#slot); #inner })
            }
            Step::Numbered { store, id, key } => {
                let (store, id, key) = (store_name(*store), self.id(*id, false), targets(key));
                quote!(let #key = #store.numbered(#id); #inner)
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
            Step::Search {
                steps,
                is_negated,
                verdict,
            } => self.search(steps, *is_negated, *verdict, inner),
            Step::Equality {
                left,
                right,
                is_equal,
                span,
            } => self.equality(*left, *right, *is_equal, *span, inner),
            Step::Condition(code) => {
                let (reads, expr) = self.code(code, false);
                quote!(#reads if { #expr } { #inner })
            }
            Step::Bind {
                pattern,
                is_new,
                values,
                span,
            } => self.bind(pattern, is_new, values, *span, inner),
            Step::Witness { level, variable } => self.witness(*level, *variable, inner),
            Step::Facts { variables, rows } => self.facts(variables, rows, inner),
        }
    }

    fn search(
        &self,
        steps: &[Step],
        is_negated: bool,
        verdict: Option<usize>,
        inner: &TokenStream,
    ) -> TokenStream {
        let rt = &self.engine.rt;
        let number = self.searches.replace(self.searches.get() + 1);
        let label = Lifetime::new(&format!("'__search{number}"), Span::mixed_site());
        let (holds, if_found) = (internal("holds"), !is_negated);
        let search = self.steps(steps, quote!(break #label #if_found;));
        let mut search = quote!(#label: { #search #is_negated });
        if let Some(verdict) = verdict.map(|it| numbered("verdict", it)) {
            search = quote!(match #verdict.get() {
                #rt::Some(&#holds) => #holds,
                #rt::None => { let #holds = #search; *#verdict.get_or_init(|| #holds) }
            });
        }
        quote!(let #holds = #search; if #holds { #inner })
    }

    fn look_up(
        &self,
        id: SetId,
        store: Store,
        key: &[Operand],
        is_required: bool,
        inner: &TokenStream,
    ) -> TokenStream {
        let (name, key_width, key) = (set(id), key.len(), self.ids(key, false));
        let call = match store {
            Store::Index(_) | Store::Table(_) => quote!(get(#key)),
            Store::Directory { directory, .. } => quote!(slots(#directory, #key)),
            Store::Rows { width, .. } => quote!(rows::<#key_width, #width>(#key)),
        };
        let store = store_name(store);
        if is_required {
            quote!(let #name = #store.#call; if !#name.is_empty() { #inner })
        } else {
            quote!(let #name = #store.#call; #inner)
        }
    }

    pub fn each(
        &self,
        name: &Ident,
        sets: &Sets,
        later: &[Step],
        inner: &TokenStream,
    ) -> TokenStream {
        let (rt, task, tick) = (&self.engine.rt, &self.task, self.tick(later));
        let required = sets.within.len();
        let [within, narrowing, without] = [&sets.within, &sets.narrowing, &sets.without]
            .map(|sets| sets.iter().copied().map(set));
        let ids = if required + sets.narrowing.len() + sets.without.len() == 1 {
            quote!(#(#within)*)
        } else {
            quote!(#rt::intersection(#task, [#(#within,)* #(#narrowing),*], #required, [#(#without),*]))
        };
        let except = sets.except.iter().map(|&other| self.id(other, false));
        quote!(for #name in #ids { #tick #(if #name == #except { continue; })* #inner })
    }
}

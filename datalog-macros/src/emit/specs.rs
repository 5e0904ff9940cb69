//! The plan as the static data that the runtime's engine reads.

use proc_macro2::{Literal, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::Engine;
use crate::plan::{Join, Layout, Role, Start, Stratum, Table};
use crate::program::Header;

pub fn numbers(numbers: impl IntoIterator<Item = usize>) -> TokenStream {
    let numbers = numbers.into_iter().map(Literal::usize_unsuffixed);
    quote!(&[#(#numbers),*])
}

/// The file and line of a token. Unit tests have no compiler to ask.
pub fn position(span: Span) -> (String, u32) {
    if proc_macro::is_available() {
        (
            span.unwrap().file(),
            u32::try_from(span.unwrap().line()).unwrap_or(0),
        )
    } else {
        (String::new(), 0)
    }
}

/// An `Origin`.
pub fn origin(header: &Header, relation: &str, text: &str, span: Span) -> TokenStream {
    let (runtime, (file, line)) = (&header.runtime, position(span));
    quote!(#runtime::Origin { relation: #relation, text: #text, file: #file, line: #line })
}

pub fn plan(engine: &Engine) -> TokenStream {
    let (rt, program) = (&engine.rt, &engine.plan.program);
    let origin = origin(
        &program.header,
        "",
        &format!("struct {}", program.header.name),
        program.header.name.span(),
    );
    let widths = numbers(
        program
            .relations
            .iter()
            .map(|relation| relation.columns.len().max(1)),
    );
    let strata = engine.plan.strata.iter().map(|own| stratum(engine, own));
    // One static each, since the borrow checker is quadratic in the size of one.
    let names: Vec<_> = (0..engine.plan.strata.len())
        .map(|number| format_ident!("__STRATUM_{number}"))
        .collect();
    quote! {{
        #(static #names: #rt::Stratum = #strata;)*
        #rt::Plan { origin: #origin, widths: #widths, strata: &[#(&#names),*] }
    }}
}

fn layout(rt: &TokenStream, layout: &Layout) -> TokenStream {
    let (columns, key_width) = (numbers(layout.columns()), layout.key.len());
    quote!(#rt::Layout { columns: #columns, key_width: #key_width })
}

fn stratum(engine: &Engine, stratum: &Stratum) -> TokenStream {
    let (rt, is_lockstep) = (&engine.rt, stratum.is_lockstep);
    let tables = (0..stratum.tables.len()).map(|number| table(rt, &stratum.tables, number));
    let indexes = stratum.indexes.iter().map(|index| {
        let (relation, layout) = (index.relation.0, layout(rt, &index.layout));
        quote!(#rt::IndexSpec { relation: #relation, layout: #layout })
    });
    // Fused joins share one closure, and come last so that the others match theirs.
    let (fused, joins): (Vec<_>, Vec<_>) =
        stratum.joins.iter().partition(|join| join.start.is_fused());
    let joins = joins
        .into_iter()
        .chain(fused)
        .map(|own| join(engine, stratum, own));
    quote!(#rt::Stratum { tables: &[#(#tables),*], indexes: &[#(#indexes),*], joins: &[#(#joins),*], is_lockstep: #is_lockstep })
}

fn table(rt: &TokenStream, tables: &[Table], number: usize) -> TokenStream {
    let table = &tables[number];
    let role = match table.role {
        Role::Plain => quote!(Plain),
        Role::Equivalence => quote!(Equivalence),
        Role::Lattice(_) => {
            let lattice = tables[..number]
                .iter()
                .filter(|table| matches!(table.role, Role::Lattice(_)))
                .count();
            quote!(Lattice(#lattice))
        }
        Role::Mirror(of) => {
            let places =
                numbers(table.layout.columns().filter_map(|column| {
                    tables[of].layout.columns().position(|own| own == column)
                }));
            quote!(Mirror { of: #of, places: #places })
        }
    };
    let (relation, layout) = (table.relation.0, layout(rt, &table.layout));
    let directories = table
        .directories
        .iter()
        .map(|places| numbers(places.iter().copied()));
    quote!(#rt::TableSpec { relation: #relation, layout: #layout, role: #rt::Role::#role, directories: &[#(#directories),*] })
}

fn join(engine: &Engine, stratum: &Stratum, join: &Join) -> TokenStream {
    let (rt, program) = (&engine.rt, &engine.plan.program);
    let relation = join.end.table().map_or(String::new(), |table| {
        program[stratum.tables[table].relation]
            .name
            .unraw()
            .to_string()
    });
    let origin = origin(
        &program.header,
        &relation,
        &join.source.text,
        join.source.span,
    );
    let start = match join.start {
        Start::Once => quote!(Once),
        Start::Scan(index) => quote!(Scan(#index)),
        Start::Delta(table) => quote!(Delta(#table)),
        Start::Sweep(_) | Start::Flow => quote!(Fused),
    };
    let head = join
        .end
        .table()
        .map_or(quote!(#rt::None), |table| quote!(#rt::Some(#table)));
    let (indexes, needs) = (
        numbers(join.scope.indexes.iter().copied()),
        numbers(join.scope.needs.iter().map(|relation| relation.0)),
    );
    let (splits, counts) = (join.scattered().is_some(), join.counts);
    let loads_input = join.scope.loads_input;
    let contest = join.contest.as_ref().map_or(quote!(#rt::None), |contest| {
        let (starts, own) = (
            numbers(contest.starts.iter().map(|start| start.0)),
            contest.own,
        );
        quote!(#rt::Some(#rt::Contest { starts: #starts, own: #own }))
    });
    quote!(#rt::JoinSpec { origin: #origin, start: #rt::Start::#start, head: #head, indexes: #indexes, needs: #needs, contest: #contest, splits: #splits, counts: #counts, loads_input: #loads_input })
}

//! `dependency_graph()`: which relations the rules for each relation read, as Graphviz source.

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

use super::interface::methods;
use super::specs::position;
use crate::program::{Literal, Program, RelationId, Strata, Use, atoms};
use crate::sorted::SortedSet;

pub fn emit(program: &Program) -> TokenStream {
    let source = source(program);
    methods(
        &program.header,
        &quote! {
            /// The relations, their strata and what each reads, as Graphviz source.
            #[must_use]
            pub fn dependency_graph() -> &'static str { #source }
        },
    )
}

/// Every label is an identifier, so nothing needs escaping.
fn source(program: &Program) -> String {
    let mut lines = vec![
        format!("digraph \"{}\" {{", program.header.name.unraw()),
        "  graph [fontname=Helvetica, fontsize=10, fontcolor=gray40, color=gray70, style=rounded, labeljust=l];".to_owned(),
        "  node [fontname=Helvetica];".to_owned(),
        "  edge [fontname=Helvetica, fontsize=10];".to_owned(),
    ];
    let derived: SortedSet<_> = program.rules.iter().map(|it| it.head.relation).collect();
    let mut number = 0;
    for mut members in Strata::new(program).members {
        members.retain(|&relation| program[relation].is_declared);
        let nodes = members.iter().map(|&relation| node(program, relation));
        if members.iter().any(|relation| derived.contains(relation)) {
            number += 1;
            lines.push(format!("  subgraph cluster_{number} {{"));
            lines.push(format!("    label=\"stratum {number}\";"));
            lines.extend(nodes.map(|node| format!("    {node}")));
            lines.push("  }".to_owned());
        } else {
            lines.extend(nodes.map(|node| format!("  {node}")));
        }
    }

    let mut readers: Vec<(String, &[Literal])> = Vec::new();
    for rule in &program.rules {
        let head = &program[rule.head.relation];
        if head.is_declared {
            let literals = &rule.body.literals;
            let written = literals.len().saturating_sub(rule.source.is_guess.into());
            readers.push((format!("\"{}\"", head.name.unraw()), &literals[..written]));
        }
    }
    for query in &program.queries {
        let name = format!("\"query {}\"", query.name.unraw());
        lines.push(format!("  {name} [shape=hexagon];"));
        readers.extend(
            query
                .rules
                .iter()
                .map(|rule| (name.clone(), &rule.body.literals[..])),
        );
    }
    for constraint in &program.constraints {
        let name = format!(
            "\"{}, line {}\"",
            if constraint.is_objective {
                "minimize"
            } else {
                "constraint"
            },
            position(&constraint.source).1
        );
        lines.push(format!("  {name} [shape=octagon];"));
        readers.push((name, &constraint.body.literals));
    }
    let mut edges = SortedSet::new();
    for (reader, body) in readers {
        for (relation, how) in declared_reads(program, body) {
            let style = match how {
                Use::Positive => "",
                Use::Negated => " [label=\" not\", style=dashed, color=red3, fontcolor=red3]",
                Use::Aggregated => {
                    " [label=\" aggregate\", style=bold, color=blue3, fontcolor=blue3]"
                }
            };
            let read = program[relation].name.unraw();
            edges.insert(format!("  \"{read}\" -> {reader}{style};"));
        }
    }
    lines.extend(edges.into_vec());
    lines.join("\n") + "\n}\n"
}

fn node(program: &Program, relation: RelationId) -> String {
    let relation = &program[relation];
    let shape = if relation.is_input { "box" } else { "ellipse" };
    let fill = if relation.is_output {
        ", style=filled, fillcolor=lightyellow"
    } else {
        ""
    };
    format!("\"{}\" [shape={shape}{fill}];", relation.name.unraw())
}

/// Looks through the relations that the compiler added.
fn declared_reads(program: &Program, literals: &[Literal]) -> Vec<(RelationId, Use)> {
    let mut found = Vec::new();
    for (atom, how) in atoms(literals) {
        if program[atom.relation].is_declared {
            found.push((atom.relation, how));
            continue;
        }
        for rule in (program.rules.iter()).filter(|rule| rule.head.relation == atom.relation) {
            let inner = declared_reads(program, &rule.body.literals).into_iter();
            found.extend(inner.map(|(relation, _)| (relation, how)));
        }
    }
    found
}

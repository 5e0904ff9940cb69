//! Inside its own recursion a lattice value cannot be looked up, so `live(x, true)` becomes a condition.

use std::rc::Rc;

use syn::parse_quote_spanned;
use syn::spanned::Spanned;

use crate::names::{self, binding_name, private};
use crate::program::{Code, Literal, LiteralKind, Program, RelationKind, Strata, Term};

pub fn compare_lattice_constants(program: &mut Program) {
    let (strata, rt) = (Strata::new(program), private(&program.header));
    for rule in &mut program.rules {
        for mut literal in std::mem::take(&mut rule.body.literals) {
            let mut condition = None;
            if let LiteralKind::Positive(atom) = &mut literal.kind
                && let relation = &program.relations[atom.relation.0]
                && let RelationKind::Lattice(_) = relation.kind
                && strata.together(atom.relation, rule.head.relation)
                && let Some((last, column)) = atom.terms.last_mut().zip(relation.columns.last())
                && let Term::Constant(constant) = last.clone()
            {
                let (variable, span) = (rule.body.add_variable(), constant.span());
                *last = Term::Variable(variable, span);
                let name = binding_name(variable, 0, span);
                let value = names::constant(&rt, &constant, &column.ty);
                let code = Code {
                    expr: Rc::new(parse_quote_spanned!(name.span()=> #name == #value)),
                    reads: vec![(name, variable)],
                };
                condition = Some(Literal::added(LiteralKind::Condition(code), span));
            }
            rule.body.literals.push(literal);
            rule.body.literals.extend(condition);
        }
    }
}

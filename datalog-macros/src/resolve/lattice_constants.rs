//! Inside its own recursion a lattice value cannot be looked up, so `live(x, true)` becomes a condition.

use std::rc::Rc;

use syn::parse_quote_spanned;
use syn::spanned::Spanned;

use super::pattern::binding_name;
use crate::program::{Code, Literal, LiteralKind, Program, RelationKind, Strata, Term};

pub fn compare_lattice_constants(program: &mut Program) {
    let strata = Strata::new(program);
    for rule in &mut program.rules {
        for mut literal in std::mem::take(&mut rule.body.literals) {
            let mut condition = None;
            if let LiteralKind::Positive(atom) = &mut literal.kind
                && matches!(
                    program.relations[atom.relation.0].kind,
                    RelationKind::Lattice(_)
                )
                && strata.together(atom.relation, rule.head.relation)
                && let Some(last) = atom.terms.last_mut()
                && let Term::Constant(constant) = last.clone()
            {
                let (variable, span) = (rule.body.add_variable(), constant.span());
                *last = Term::Variable(variable, span);
                let name = binding_name(variable, 0, span);
                let expr = Rc::new(parse_quote_spanned!(name.span()=> #name == #constant));
                condition = Some(Literal::added(
                    LiteralKind::Condition(Code {
                        expr,
                        reads: vec![(name, variable)],
                    }),
                    span,
                ));
            }
            rule.body.literals.push(literal);
            rule.body.literals.extend(condition);
        }
    }
}

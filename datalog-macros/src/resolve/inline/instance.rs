//! One rule of an inline relation, in the variables of the body that uses it.

use std::rc::Rc;

use proc_macro2::Span;
use syn::{Expr, Type, parse_quote};

use crate::names::lone_binding;
use crate::names::{constant, internal, private};
use crate::program::{
    Atom, Code, Literal, LiteralKind, Nested, Pattern, Program, Rule, Term, Variable, VariableId,
    add_variable,
};
use crate::sorted::SortedSet;

/// The literals that hold where `rule` derives `atom`. Its own variables are added to `variables`.
pub fn instance(
    program: &Program,
    rule: &Rule,
    atom: &Atom,
    variables: &mut Vec<Variable>,
) -> Vec<Literal> {
    let (mut body, mut literals) = (rule.body.literals.clone(), Vec::new());
    let mut given: Vec<Option<Term>> = vec![None; rule.body.variables.len()];
    let columns = &program[atom.relation].columns;
    for ((own, argument), column) in rule.head.terms.iter().zip(&atom.terms).zip(columns) {
        let mut variable = |term: &Term| {
            term.variable().unwrap_or_else(|| {
                let variable = add_variable(variables);
                literals.extend(equal_to_constant(
                    program, variable, term, &column.ty, atom.span,
                ));
                variable
            })
        };
        match (own, argument) {
            (Term::Wildcard, _) | (_, Term::Wildcard) => {}
            (Term::Constant(_), _) => {
                let variable = variable(argument);
                literals.extend(equal_to_constant(
                    program, variable, own, &column.ty, atom.span,
                ));
            }
            (&Term::Variable(own, _), _) => {
                state_type(&mut body, own, &column.ty);
                given[own.0] = Some(match (&given[own.0], argument) {
                    (None, Term::Constant(_)) if is_only_in_atoms(&body, own) => argument.clone(),
                    (None, _) => Term::Variable(variable(argument), atom.span),
                    (Some(earlier), _) => {
                        let (left, right) = (variable(earlier), variable(argument));
                        literals.push(Literal::added(
                            LiteralKind::Equality {
                                left,
                                right,
                                is_equal: true,
                            },
                            atom.span,
                        ));
                        earlier.clone()
                    }
                });
            }
        }
    }
    let own = |(term, variable): (Option<Term>, &Variable)| {
        term.unwrap_or_else(|| {
            variables.push(variable.clone());
            Term::Variable(VariableId(variables.len() - 1), atom.span)
        })
    };
    let substitution = Substitution(
        given
            .into_iter()
            .zip(&rule.body.variables)
            .map(own)
            .collect(),
    );
    substitution.literals(&mut body);
    literals.extend(body);
    literals
}

/// Gives `literals` variables of their own, but for `shared`. A join holds each variable in one way, as an id or as a
/// value, and two alternatives may differ in that.
pub fn rename_apart(
    literals: &mut [Literal],
    shared: &[VariableId],
    variables: &mut Vec<Variable>,
) -> Substitution {
    let same = |id| Term::Variable(VariableId(id), Span::call_site());
    let mut substitution = Substitution((0..variables.len()).map(same).collect());
    let mut own = SortedSet::new();
    mentioned(literals, &mut own);
    for variable in own.iter().filter(|it| !shared.contains(it)) {
        substitution.0[variable.0] = same(variables.len());
        variables.push(variables[variable.0].clone());
    }
    substitution.literals(literals);
    substitution
}

fn mentioned(literals: &[Literal], found: &mut SortedSet<VariableId>) {
    for literal in literals {
        found.extend(literal.mentions());
        mentioned(literal.nested().map_or(&[], |it| &it.literals), found);
    }
}

/// `let variable: ty = term`, where that is a constant.
fn equal_to_constant(
    program: &Program,
    variable: VariableId,
    term: &Term,
    ty: &Rc<Type>,
    span: Span,
) -> Option<Literal> {
    let Term::Constant(expr) = term else {
        return None;
    };
    let expr = Expr::Verbatim(constant(&private(&program.header), expr, ty));
    let (pattern, value) = (
        lone_binding(variable, span),
        Code {
            expr: Rc::new(expr),
            reads: Vec::new(),
        },
    );
    Some(Literal::added(
        LiteralKind::Let {
            pattern: Pattern {
                ty: Some(Rc::clone(ty)),
                ..pattern
            },
            value,
        },
        span,
    ))
}

/// `let to = from`.
pub fn copy(from: VariableId, to: VariableId, span: Span) -> LiteralKind {
    let name = internal("same");
    LiteralKind::Let {
        pattern: lone_binding(to, span),
        value: Code {
            expr: Rc::new(parse_quote!(#name)),
            reads: vec![(name, from)],
        },
    }
}

/// No stored column is left to tell rustc the type of a value that code gives.
fn state_type(body: &mut [Literal], variable: VariableId, ty: &Rc<Type>) {
    for literal in body {
        if let LiteralKind::Let { pattern, value }
        | LiteralKind::For {
            pattern,
            values: value,
        } = &mut literal.kind
            && pattern.lone_variable() == Some(variable)
            && pattern.ty.is_none()
        {
            pattern.ty = Some(Rc::clone(ty));
            if matches!(
                *value.expr,
                Expr::Lit(syn::ExprLit {
                    lit: syn::Lit::Str(_),
                    ..
                })
            ) {
                let text = &value.expr;
                value.expr = Rc::new(parse_quote!(::core::convert::Into::into(#text)));
            }
        }
    }
}

fn is_only_in_atoms(body: &[Literal], variable: VariableId) -> bool {
    body.iter().all(|literal| {
        matches!(
            literal.kind,
            LiteralKind::Positive(_) | LiteralKind::Negative(_)
        ) || literal.mentions().all(|it| it != variable)
    })
}

/// By variable. Only one that stands in nothing but atoms may become a constant.
pub struct Substitution(Vec<Term>);

impl Substitution {
    fn variable(&self, variable: &mut VariableId) {
        *variable = self.0[variable.0].variable().unwrap_or(*variable);
    }

    pub fn code(&self, code: &mut Code) {
        code.reads.iter_mut().for_each(|(_, it)| self.variable(it));
    }

    fn pattern(&self, pattern: &mut Pattern) {
        pattern
            .bindings
            .iter_mut()
            .for_each(|(_, it)| self.variable(it));
    }

    fn nested(&self, nested: &mut Nested) {
        nested.group.iter_mut().for_each(|it| self.variable(it));
        nested.group = nested.group.drain(..).collect::<SortedSet<_>>().into_vec();
        self.literals(&mut nested.literals);
    }

    fn literals(&self, literals: &mut [Literal]) {
        for literal in literals {
            match &mut literal.kind {
                LiteralKind::Positive(atom) | LiteralKind::Negative(atom) => {
                    for term in &mut atom.terms {
                        if let Term::Variable(variable, span) = *term {
                            *term = match &self.0[variable.0] {
                                Term::Variable(new, _) => Term::Variable(*new, span),
                                other => other.clone(),
                            };
                        }
                    }
                }
                LiteralKind::Absent(nested) => self.nested(nested),
                LiteralKind::Equality { left, right, .. } => {
                    self.variable(left);
                    self.variable(right);
                }
                LiteralKind::Condition(code) => self.code(code),
                LiteralKind::Let { pattern, value }
                | LiteralKind::For {
                    pattern,
                    values: value,
                } => {
                    self.pattern(pattern);
                    self.code(value);
                }
                LiteralKind::Match { pattern, subject } => {
                    self.pattern(pattern);
                    self.variable(subject);
                }
                LiteralKind::Aggregate(aggregate) => {
                    self.pattern(&mut aggregate.result);
                    aggregate.argument.iter_mut().for_each(|it| self.code(it));
                    self.nested(&mut aggregate.over);
                    // The planner knows an aggregate's memo by this address.
                    aggregate.result.pat = Rc::new(syn::Pat::clone(&aggregate.result.pat));
                }
            }
        }
    }
}

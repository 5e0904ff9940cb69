use crate::diagnostics::Diagnostics;
use crate::program::{Literal, LiteralKind, Program, Term};
use crate::syntax;

const DECLARATIONS: &str = "rt; struct P { limit: u32 } input a(u32); input e(u32, u32); output o(u32); output m(u32, #[min] u32);";

fn checked(rules: &str) -> (Program, String) {
    let mut diagnostics = Diagnostics::default();
    let (runtime, tokens) =
        syntax::split_runtime(format!("{DECLARATIONS} {rules}").parse().unwrap());
    let file = syntax::parse(tokens, &mut diagnostics);
    let (program, lints) = super::resolve(runtime, &file, &mut diagnostics);
    if let Some(errors) = diagnostics.into_error() {
        panic!("{rules}: {errors}");
    }
    (
        crate::transform::transform(program).written,
        lints.to_string(),
    )
}

/// The kinds of `literals` in short: `+vc` is a positive atom of a variable and a constant, and
/// `let1` a `let` that reads one variable.
fn outline(literals: &[Literal]) -> String {
    let letter = |term: &Term| match term {
        Term::Variable(..) => 'v',
        Term::Wildcard => '_',
        Term::Constant(_) => 'c',
    };
    let short = |literal: &Literal| {
        let reads = literal.needs().len();
        match &literal.kind {
            LiteralKind::Positive(atom) => {
                format!("+{}", atom.terms.iter().map(letter).collect::<String>())
            }
            LiteralKind::Negative(atom) => {
                format!("!{}", atom.terms.iter().map(letter).collect::<String>())
            }
            LiteralKind::Absent(nested) => format!("absent{reads}({})", outline(&nested.literals)),
            LiteralKind::Aggregate(inner) => {
                format!("over{reads}({})", outline(&inner.over.literals))
            }
            LiteralKind::Equality { .. } => "equality".to_owned(),
            LiteralKind::Match { .. } => "match".to_owned(),
            LiteralKind::Condition(_) => format!("if{reads}"),
            LiteralKind::Let { .. } => format!("let{reads}"),
            LiteralKind::For { .. } => format!("for{reads}"),
        }
    };
    literals.iter().map(short).collect::<Vec<_>>().join(" ")
}

fn assert_outlines(cases: &[(&str, &str)]) {
    for (rule, expected) in cases {
        let rules = checked(rule).0.rules;
        let outlines: Vec<String> = rules
            .iter()
            .map(|rule| outline(&rule.body.literals))
            .collect();
        assert_eq!(outlines.join(" | "), *expected, "{rule}");
    }
}

#[test]
fn arguments_become_terms_and_literals() {
    assert_outlines(&[
        ("o(x) :- a(x), (x - 1) | 1 != 3;", "+v if1"),
        (
            "o(x) :- e(x, -1), e(_, (A, b::C(1))), a((r#x));",
            "+vc +_c +v",
        ),
        (
            "o(x) :- e(x, Some(_)), a(1..=3), a(A | B), a(&[_y, ..]);",
            "+vv match +v match +v match +v match",
        ),
        (
            "o(x) :- a(x), a(f(x)), a(T::new(x)), a(Some(x + 1)), a(x | 1);",
            "+v let1 +v let1 +v let1 +v let1 +v",
        ),
        ("o(Some(x)) :- a(x), a(self.limit);", "+v let0 +v let1"),
        (
            "o(x) :- a(x), !a(Some(x)), !e(x, Some(_)), !e(x, _);",
            "+v let1 !v absent1(+vv match) !v_",
        ),
        (
            "o(x) :- e(x, y), x != y, x == 1, f(x) < y, (x + 1) * 2 < y;",
            "+vv equality if1 if2 if2",
        ),
        ("m(x, 1) :- a(x), m(x, 0);", "+v +vv if1"),
    ]);
}

#[test]
fn heads_and_disjunctions_multiply_out() {
    assert_outlines(&[(
        "o(x), a(x + 1) :- (a(x); e(x, _), x > 1);",
        "+v | +v let1 | +v_ if1 | +v_ if1 let1",
    )]);
}

#[test]
fn an_aggregate_is_grouped_by_what_is_bound_outside() {
    assert_outlines(&[
        (
            "o(n) :- let n = count() over { e(x, _) }, a(x);",
            "over1(+vv) +v",
        ),
        ("o(n) :- let n = max(n) over { a(n) };", "over0(+v)"),
        (
            "o(n) :- a(k), let n = sum(k * c) over { a(x), let c = count() over { e(x, k) } };",
            "+v over1(+v over2(+vv))",
        ),
    ]);
}

#[test]
fn a_disjunction_in_an_aggregate_is_a_union_and_a_test() {
    assert_outlines(&[
        (
            "o(n) :- a(x), let n = count() over { e(x, y); e(y, x) };",
            "+vv | +vv | +v over1(+vv)",
        ),
        (
            "o(n) :- let n = sum(x) over { a(x), (x < 2; !e(x, _)) };",
            "over0(+v absent1(absent1(if1) absent1(!v_)))",
        ),
        (
            "o(n) :- let n = max(x) over { a(x), x > 1; e(x, _) };",
            "+v | +v_ | over0(+v absent1(absent1(+v if1) absent1(+v_)))",
        ),
    ]);
}

#[test]
fn code_reads_only_its_free_variables() {
    for (code, reads) in [
        ("v().any(|x| x > y)", 1),
        ("{ let x = x + 1; x > 0 }", 1),
        ("match f(1) { Some(x) if x > y => true, _ => false }", 1),
        ("if let Some(x) = f(1) { x } else { y }", 1),
        ("if let Some(x) = f(1) { x } else { x }", 1),
        ("format!(\"{x:>y$} {{z}}\").is_empty()", 2),
        ("format!(\"{x}\", x = y).is_empty()", 1),
        ("vec![x; 3].is_empty()", 1),
        ("P { x }.map(helper).y(y)", 2),
        ("x(1)", 0),
    ] {
        assert_outlines(&[(
            &format!("o(x) :- e(x, y), if {code};"),
            &format!("+vv if{reads}"),
        )]);
    }
}

#[test]
fn only_a_variable_written_once_is_linted() {
    let (_, lints) =
        checked("o(x), a(x) :- e(x, once), (a(_quiet); a(z), if f(format!(\"{z}\")));");
    assert!(lints.ends_with("{ { let once = () ; } }"), "{lints}");
}

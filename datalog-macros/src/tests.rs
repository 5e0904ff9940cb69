//! The whole pipeline, from tokens to tokens, on valid programs and on damaged ones.
//!
//! `MUTANTS=100000 cargo test -p datalog-macros --all-features mutants` tries more of the latter.

use std::panic::{AssertUnwindSafe, catch_unwind};

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::expand::expand;
use crate::limits;

const PROGRAMS: &[&str] = &[
    r#"/// Routes.
    pub struct Routes<'a, N: Column> where N: Ord { limit: u32, names: &'a [N] }
    input output edge(from: N, to: N, length: u32);
    input name(N, String);
    output distance(N, #[min] u32);
    output exits(N, usize);
    #[equivalence] relation same(N, N);
    relation broken();
    distance(x, 0), same(x, x) :- name(x, "depot");
    #[order(written)]
    distance(y, d + w) :- distance(x, d), edge(x, y, w), d + w <= self.limit;
    same(x, y) :- (edge(x, y, 0); edge(y, x, _), !name(y, _)), x != y;
    exits(x, n) :- name(x, text), if text.chars().any(|c| c == 'a'), let n = count() over { edge(x, y, w); edge(y, x, w), w > 1 };
    broken() :- same(x, _), !distance(x, _);
    /// No loops.
    :- edge(x, x, _), !broken();
    query far(from: N) -> (to: N) :- same(from, to), distance(to, d), d > 9;"#,
    r#"#![explain]
    struct Terms;
    input node(u32, Term);
    output value(u32, i64);
    output label(String);
    output total(i64);
    value(0, -1);
    value(n, v) :- node(n, Term::Number { v, .. } | Term::Boxed(v));
    value(n, a + b) :- node(n, Term::Add(l, r)), value(l, a), value(r, b), !node(l, Term::Add(_, 1..=3));
    label(format!("{n}:{i}")) :- value(n, v), for i in 0..v, let Some(k): Option<u32> = f(i), node(k + 1, _);
    total(t) :- let t = sum(m) over { node(n, _), let m = max(v) over { value(n, v) } };"#,
    "#![semantics(well_founded)]
    struct Game;
    input edge(u32, u32);
    output win(u32);
    output lose(u32);
    win(x) :- edge(x, y), !win(y);
    lose(x) :- edge(_, x), !win(x), x < 5;
    :- win(0), lose(1);",
    "#![semantics(stratified)]
    struct Points;
    input new(u32, u32);
    input load(u32, u32);
    relation copy(u32, u32);
    output to(u32, u32);
    output free(u32);
    to(v, h) :- new(v, h);
    to(v, h) :- copy(v, w), to(w, h);
    copy(v, h) :- load(v, w), to(w, h), to(h, _);
    free(h) :- new(_, h), !to(h, h);
    query points(v: u32) :- to(v, h), free(h);",
    "#![semantics(inflationary)]
    struct Rounds;
    input edge(u32, u32);
    output path(u32, u32);
    output late(u32, Option<u32>);
    path(x, y) :- edge(x, y);
    path(x, z) :- path(x, y), path(y, z), !late(x, None);
    late(x, Some(z)) :- path(x, y), edge(y, z), !path(x, z);",
    "#![semantics(partial)]
    struct Life;
    input near(u8, u8);
    output on(u8);
    output off();
    on(x) :- near(x, y), !on(y), !off();
    off() :- on(x), on(x + 1);",
    #[cfg(feature = "stable-models")]
    "#![semantics(stable)]
    struct Colours;
    input edge(u32, u32);
    output colour(u32, u8);
    relation other(u32, u8);
    colour(x, c) :- edge(x, _), for c in 0..3, !other(x, c);
    other(x, c) :- colour(x, d), for c in 0..3, c != d;
    :- edge(x, y), colour(x, c), colour(y, c);",
    #[cfg(all(feature = "files", feature = "differential"))]
    "#![files]
    #![incremental]
    struct Live { limit: u32 }
    input edge(from: u32, to: u32);
    output path(u32, u32);
    output near(u32, #[min] u32);
    output degree(u32, usize);
    path(x, y) :- edge(x, y), !edge(y, x);
    path(x, z) :- path(x, y), edge(y, z), z < self.limit;
    near(0, 0);
    near(y, d + 1) :- near(x, d), edge(x, y);
    degree(x, n) :- edge(x, _), let n = count() over { path(x, _) };
    :- path(x, x);",
];

const STRANGERS: &str = r#"; , . : ! _ - = < > | & # @ ? $ () [] {} 0 1.5 "{" 'a self Self crate r#fn X é let if for in over
    struct input relation query include included not min lattice equivalence stable partial inflationary files incremental"#;

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        usize::try_from(self.0 >> 33).unwrap() % bound
    }
}

/// Every token, those inside groups too.
fn flatten(tokens: TokenStream) -> Vec<TokenTree> {
    let with_contents = |token: TokenTree| match &token {
        TokenTree::Group(group) => [vec![token.clone()], flatten(group.stream())].concat(),
        _ => vec![token],
    };
    tokens.into_iter().flat_map(with_contents).collect()
}

/// Replaces the token that `flatten` puts at `position`.
fn replace(
    tokens: TokenStream,
    position: &mut usize,
    change: &mut impl FnMut(TokenTree) -> TokenStream,
) -> TokenStream {
    let visit = |token| {
        let is_chosen = *position == 0;
        *position = position.wrapping_sub(1);
        match token {
            _ if is_chosen => change(token),
            TokenTree::Group(group) => TokenTree::from(Group::new(
                group.delimiter(),
                replace(group.stream(), position, change),
            ))
            .into(),
            _ => token.into(),
        }
    };
    tokens.into_iter().map(visit).collect()
}

fn mutate(tokens: TokenStream, strangers: &[TokenTree], random: &mut Random) -> TokenStream {
    let own = flatten(tokens.clone());
    let mut position = random.below(own.len());
    replace(tokens, &mut position, &mut |token| {
        let stranger = &strangers[random.below(strangers.len())];
        // A token of the same kind often leaves the program valid, and so reaches the later phases.
        let kin: Vec<&TokenTree> = own
            .iter()
            .filter(|other| std::mem::discriminant(*other) == std::mem::discriminant(&token))
            .collect();
        let relative = kin[random.below(kin.len())];
        match random.below(10) {
            0 => TokenStream::new(),
            1 => quote!(#token #token),
            2 => quote!(#stranger),
            3 => quote!(#stranger #token),
            4 => quote!((#token)),
            5 => TokenTree::from(Group::new(Delimiter::None, token.into())).into(),
            _ => quote!(#relative),
        }
    })
}

#[test]
fn mutants_never_panic() {
    let count = std::env::var("MUTANTS").map_or(800, |count| count.parse().unwrap());
    let strangers: Vec<TokenTree> = STRANGERS
        .parse::<TokenStream>()
        .unwrap()
        .into_iter()
        .collect();
    let programs: Vec<TokenStream> = PROGRAMS
        .iter()
        .map(|program| program.parse().unwrap())
        .collect();
    let is_valid = |expansion: &TokenStream| {
        let text = expansion.to_string();
        !text.contains("compile_error") && text.contains("fn plan")
    };
    assert!(
        programs
            .iter()
            .all(|program| is_valid(&expand(quote!(runtime; #program))))
    );

    let mut random = Random(1);
    let mut valid = 0;
    for number in 0..count {
        let mut mutant = programs[number % programs.len()].clone();
        for _ in 0..=random.below(5) / 3 {
            mutant = mutate(mutant, &strangers, &mut random);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            crate::shared_rules::define(quote!(runtime; pub rules { #mutant }));
            // Where rustc cannot parse the expansion, its error hides ours.
            let expansion = expand(quote!(runtime; #mutant));
            syn::parse2::<syn::File>(expansion.clone()).unwrap();
            is_valid(&expansion)
        }));
        valid += usize::from(outcome.unwrap_or_else(|_| panic!("mutant {number}: {mutant}")));
    }
    assert!(
        valid > count / 20,
        "only {valid} of {count} mutants reached the back end"
    );
}

#[test]
fn the_expansion_is_the_same_every_time() {
    for program in PROGRAMS {
        // Each thread has its own addresses and hash seeds.
        let expand = || self::expand(format!("runtime; {program}").parse().unwrap()).to_string();
        let first = expand();
        assert!(!first.contains("compile_error"), "{program}");
        for _ in 0..3 {
            assert!(
                std::thread::scope(|scope| scope.spawn(expand).join().unwrap()) == first,
                "{program}"
            );
        }
    }
}

#[test]
fn programs_at_the_limits_are_accepted() {
    let list = |count: usize, part: &dyn Fn(usize) -> String| {
        (0..count).map(part).collect::<Vec<_>>().join(", ")
    };
    let (types, row) = (
        list(limits::COLUMNS, &|_| "u8".to_owned()),
        list(limits::COLUMNS, &|n| format!("x{n}")),
    );
    let chain = list(limits::BODY_ITEMS, &|n| format!("e(x{n}, x{})", n + 1));
    let choices = list(limits::ALTERNATIVES.ilog2() as usize, &|_| {
        "(e(x, x); x > 1)".to_owned()
    });
    let star = list(limits::JOIN_STEPS.isqrt(), &|n| format!("p(x, {n})"));
    let (open, close) = ("(".repeat(limits::NESTING), ")".repeat(limits::NESTING));
    for rules in [
        format!("input a({types}); output b({types}); b({row}) :- a({row});"),
        format!("p(x0, x{}) :- {chain};", limits::BODY_ITEMS),
        format!("p(x, x) :- e(x, _), {choices};"),
        format!("p(x, 0) :- {star};"),
        format!("p(x, x) :- e(x, _), if {open}true{close};"),
    ] {
        let program = format!("runtime; struct P; input e(u32, u32); output p(u32, u32); {rules}");
        let expansion = expand(program.parse().unwrap()).to_string();
        assert!(!expansion.contains("compile_error"), "{rules}");
    }
}

#[test]
fn a_negation_on_a_cycle_is_refused_in_every_order_of_its_rules() {
    for mut order in 0..120 {
        let mut left = vec![
            "p() :- !q();",
            "q() :- r();",
            "r() :- s();",
            "s() :- t();",
            "t() :- p();",
        ];
        let mut source =
            "rt; struct P; output p(); output q(); output r(); output s(); output t();".to_owned();
        for choices in (1..=5).rev() {
            source += left.remove(order % choices);
            order /= choices;
        }
        let errors = expand(source.parse().unwrap());
        assert!(
            errors.to_string().contains("p -> !q -> r -> s -> t -> p"),
            "{errors}"
        );
    }
}

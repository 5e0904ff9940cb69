//! What the macro says of mistakes in `.dl` files, and that damaged ones never panic it.

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::expand::expand_souffle;

/// The first file is the program.
fn expand(files: &[(&str, &[u8])], options: &TokenStream) -> TokenStream {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let path = folder.path().join(files[0].0).display().to_string();
    expand_souffle(quote!(runtime; #options struct Rules = #path;))
}

fn errors(expansion: TokenStream) -> Vec<String> {
    let tokens: Vec<TokenTree> = expansion.into_iter().collect();
    let message = |call: &[TokenTree]| match call {
        [TokenTree::Ident(name), _, TokenTree::Group(text)] if name == "compile_error" => {
            Some(syn::parse2::<syn::LitStr>(text.stream()).unwrap().value())
        }
        _ => None,
    };
    tokens.windows(3).filter_map(message).collect()
}

fn assert_says(files: &[(&str, &str)], parts: &[&str]) {
    let files: Vec<_> = files
        .iter()
        .map(|(name, text)| (*name, text.as_bytes()))
        .collect();
    let errors = errors(expand(&files, &TokenStream::new()));
    assert_eq!(errors.len(), 1, "{errors:#?}");
    for part in parts {
        assert!(errors[0].contains(part), "no {part:?} in {}", errors[0]);
    }
}

#[test]
fn an_error_leads_through_includes_and_macros() {
    let files = [
        (
            "main.dl",
            "#define STEP(x) \\\n  egde(x, _)\n.decl edge(a: number, b: number)\n#include \"more.dl\"",
        ),
        ("more.dl", "/* two\nlines */\nedge(x, x) :-\n    STEP(x).\n"),
    ];
    let parts = [
        "unknown relation `egde`\nhelp: did you mean `edge`?",
        "more.dl:4\n  | STEP(x).",
        "in the macro `STEP`, defined at",
        "main.dl:1",
        "included from",
        "main.dl:4",
    ];
    assert_says(&files, &parts);
}

#[test]
fn a_negation_on_a_cycle_gets_the_usual_message_with_lines_of_the_file() {
    let text = ".decl a, b, c(x: number)\na(x) :- c(x), !b(x).\n\nb(x) :- a(x).";
    let parts = [
        "cannot be stratified: a -> !b -> a",
        "`b` reads `a`    in  b(x) :- a(x).",
        "main.dl:4)",
        "main.dl:2\n  | a(x) :- c(x), !b(x).",
    ];
    assert_says(&[("main.dl", text)], &parts);
}

#[test]
fn each_mistake_and_each_missing_feature_is_named() {
    let cases = [
        ("a(x) :- !a(x + 1), a(1).", "nothing binds the variable `x`"),
        ("a(_) :- a(1).", "that of a `_`"),
        ("a(1, 2).", "`a` takes 1 argument, but has 2 here"),
        (
            "a(x) :- s(x).",
            "`x` has two types here: `symbol` and `number`",
        ),
        (
            "a(2147483648).",
            "out of range for `number`\nhelp: `#![word_size(64)]`",
        ),
        ("s(x - x) :- s(x).", "`-` cannot take a `symbol`"),
        (
            "a(1) :- a(1)\n\na(2).",
            "expected `,`, `;` or `.`, and found `a`",
        ),
        ("s(\"open).", "never closed"),
        ("s(\"\\d\").", "unknown escape `\\d`"),
        ("a(@f(1)).", "unknown functor `f`"),
        (
            "a(n) :- n = count : { s(_); s(\"\") }.",
            "cannot hold a disjunction",
        ),
        ("a(x) <= s(y) :- true.", "two rows of one relation"),
        (".decl a(x: number)", "the relation `a` is declared twice"),
        (".decl b(x: numbr)", "did you mean `number`?"),
        (".decl b(x: number) eqrel", "two columns of one type"),
        (".decl b(x: number) choice-domain y", "no column named `y`"),
        (
            ".decl b(x: number) inline b(x) :- b(x). a(x) :- b(x).",
            "cannot depend on itself",
        ),
        (".type A <: B .type B <: A", "defined by itself"),
        (".type A = number | symbol", "not stored as one type"),
        (".init x = Missing", "unknown component `Missing`"),
        (
            ".comp C { .init c = C } .init c = C",
            "contains or inherits from itself",
        ),
        (
            ".comp C : C {} .init c = C",
            "contains or inherits from itself",
        ),
        (
            ".comp C { .override a } .init c = C",
            "no base of this component declares `a`",
        ),
        (
            ".input a(IO=sqlite, dbname=\"x.db\")",
            "`IO=sqlite` is not supported",
        ),
        (".output a(IO=jsonfile)", "`IO=jsonfile` is not supported"),
        (
            ".output a(filname=\"a\")",
            "the option `filname` is not supported",
        ),
        (
            ".pragma \"fact-dir\" \"x\"",
            "the pragma `fact-dir` is not supported",
        ),
        (".lattice L<> { }", "`.lattice` is not supported"),
        ("a(@@f x : 0, a(x)).", "user-defined aggregates"),
        (
            "a(recursive_iteration_cnt()).",
            "`recursive_iteration_cnt` is not supported",
        ),
        ("#include \"absent.dl\"", "cannot find `absent.dl`"),
        ("#include \"main.dl\"", "includes itself without end"),
        ("#if 1", "no `#endif`"),
        ("#error pick a target", "#error pick a target"),
        ("/* open", "this comment is never closed"),
    ];
    for (text, message) in cases {
        let text = format!(".decl a(x: number) .decl s(x: symbol)\n{text}\n");
        assert_says(&[("main.dl", &text)], &[message, "main.dl:2"]);
    }
}

#[test]
fn whatever_multiplies_without_end_is_stopped() {
    let doubling =
        |line: &dyn Fn(usize) -> String| (0..60).map(line).collect::<Vec<_>>().join("\n");
    let cases = [
        (
            doubling(&|it| format!("#define M{it} M{0} M{0}", it + 1)) + "\nM0",
            "runs away",
        ),
        (
            format!("#define D(x) x x\n{}1{}", "D(".repeat(60), ")".repeat(60)),
            "runs away",
        ),
        (
            format!(
                "#define Q(x) #x\n#define D(x) Q(x)\n{}1{}",
                "D(".repeat(60),
                ")".repeat(60)
            ),
            "runs away",
        ),
        (
            doubling(&|it| format!(".comp C{it} {{ .init a = C{0} .init b = C{0} }}", it + 1))
                + ".comp C60 {} .init c = C0",
            "components grow",
        ),
        (
            format!("a(1) :- {}true.", "(a(1); a(2)), ".repeat(60)),
            "written out",
        ),
        (
            doubling(&|it| format!(".decl i{it}() inline i{it}() :- i{0}(), i{0}().", it + 1))
                + ".decl i60() a(1) :- i0().",
            "written out",
        ),
        (
            format!("a({}1{}).", "(".repeat(5000), ")".repeat(5000)),
            "nests more than",
        ),
        (format!("a(1{}).", " + 1".repeat(5000)), "nests more than"),
    ];
    for (text, message) in cases {
        assert_says(
            &[("main.dl", &format!(".decl a(x: number)\n{text}"))],
            &[message],
        );
    }
}

#[test]
fn a_mistaken_option_shows_its_form() {
    let says = |options| errors(expand(&[("main.dl", b"")], &options)).concat();
    assert!(says(quote!(#![word_size(16)])).contains("help: write `#![word_size(64)]`"));
    assert!(says(quote!(#![functor(f)])).contains("did you mean `functors`?"));
}

#[test]
fn cargo_watches_every_file_even_after_an_error() {
    for last in ["", "#error stop"] {
        let files = [
            ("main.dl", &b"#include \"more.dl\""[..]),
            ("more.dl", last.as_bytes()),
        ];
        let text = expand(&files, &TokenStream::new()).to_string();
        assert_eq!(text.matches("include_bytes").count(), 2, "{text}");
    }
}

const STRANGERS: &str = "( ) [ ] { } , . ; : ! _ $ @ # ## \" \\ /* = <= :- - ^ 0 1.5 9999999999 nil count min range inline eqrel .init .comp .decl é \0";

/// Cuts a text where letters and digits begin or end.
fn pieces(text: &str) -> Vec<&[u8]> {
    text.as_bytes()
        .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric())
        .collect()
}

#[test]
fn damaged_files_never_panic() {
    let count = std::env::var("MUTANTS").map_or(600, |count| count.parse().unwrap());
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/souffle/rules");
    let read = |name| fs::read_to_string(folder.join(name).with_extension("dl")).unwrap();
    let mut programs = [
        "components",
        "records",
        "functors",
        "aggregates",
        "qualifiers",
        "files",
    ]
    .map(read)
    .to_vec();
    programs
        .push(read("lib/graph") + &read("preprocessor").replace("#include \"lib/graph.dl\"", ""));
    let strangers: Vec<&[u8]> = STRANGERS.split(' ').map(str::as_bytes).collect();
    let (mut random, mut valid) = (fastrand::Rng::with_seed(1), 0);
    for number in 0..count {
        let mut mutant = pieces(&programs[number % programs.len()]);
        for _ in 0..random.usize(1..=2) {
            let place = random.usize(..mutant.len());
            // A word in place of a word often leaves the program valid, and so reaches the later phases.
            let is_kin =
                |it: &&[u8]| it[0].is_ascii_alphabetic() == mutant[place][0].is_ascii_alphabetic();
            let near = &mutant[place.saturating_sub(40)..mutant.len().min(place + 40)];
            let kin: Vec<&[u8]> = near.iter().copied().filter(is_kin).collect();
            match random.u8(..8) {
                0 => drop(mutant.remove(place)),
                1 => mutant.insert(place, strangers[random.usize(..strangers.len())]),
                2 => mutant[place] = strangers[random.usize(..strangers.len())],
                3 if random.u8(..4) == 0 => mutant.truncate(place + 2),
                _ => mutant[place] = kin[random.usize(..kin.len())],
            }
        }
        let (text, options) = (
            mutant.concat(),
            (number % 5 == 0).then(|| quote!(#![explain])),
        );
        let outcome = catch_unwind(std::panic::AssertUnwindSafe(|| {
            let expansion = expand(&[("main.dl", &text)], &options.unwrap_or_default());
            syn::parse2::<syn::File>(expansion.clone()).unwrap();
            errors(expansion).is_empty()
        }));
        valid += usize::from(
            outcome
                .unwrap_or_else(|_| panic!("mutant {number}: {}", String::from_utf8_lossy(&text))),
        );
    }
    assert!(
        valid > count / 20,
        "only {valid} of {count} mutants reached the back end"
    );
}

//! The inner attributes at the top of a program.

use syn::{Attribute, Ident, Meta};

use crate::diagnostics::{Diagnostics, nearest};
use crate::program::{Options, Semantics};
use crate::syntax::{File, text};

pub const NAMES: [&str; 5] = [
    "semantics",
    "explain",
    "files",
    "incremental",
    "single_threaded",
];
const SEMANTICS: [(&str, Semantics); 5] = [
    ("stratified", Semantics::Stratified),
    ("well_founded", Semantics::WellFounded),
    ("stable", Semantics::Stable),
    ("inflationary", Semantics::Inflationary),
    ("partial", Semantics::Partial),
];

pub fn semantics_name(semantics: Semantics) -> &'static str {
    SEMANTICS
        .iter()
        .find(|(_, each)| *each == semantics)
        .map_or("", |(name, _)| name)
}

/// An option that is refused is left off, since the code for it could not be emitted.
pub fn options(attributes: &[Attribute], diagnostics: &mut Diagnostics) -> Options {
    let mut given: [Option<&Attribute>; 5] = [None; 5];
    for attribute in attributes {
        let name = text(quote::ToTokens::to_token_stream(attribute.path()));
        match NAMES.iter().position(|known| *known == name) {
            Some(index) if given[index].is_some() => {
                diagnostics.on(
                    attribute,
                    format!("the option `{name}` is given twice\nhelp: keep one"),
                );
            }
            Some(index) => {
                if name != "semantics" && !matches!(attribute.meta, Meta::Path(_)) {
                    diagnostics.on(
                        attribute,
                        format!("this option takes no arguments\nhelp: write `#![{name}]`"),
                    );
                }
                given[index] = Some(attribute);
            }
            None if name == "doc" => {}
            None if name == "allow" => super::lints::check_names(attribute, diagnostics),
            None => diagnostics.on(attribute.path(), unknown(&name)),
        }
    }

    let [semantics, explain, files, mut incremental, single_threaded] = given;
    if let Some(option) = incremental.take_if(|_| single_threaded.is_some()) {
        diagnostics.on(option, "`#![incremental]` runs its rules on worker threads, and cannot be combined with `#![single_threaded]`\nhelp: remove one of the two");
    }
    let semantics = semantics.map_or(Semantics::Stratified, |attribute| {
        chosen(attribute, diagnostics)
    });
    Options {
        minimizes: false,
        semantics,
        single_threaded: single_threaded.is_some(),
        explain: explain.is_some_and(|option| goes_with(option, semantics, diagnostics)),
        files: files.is_some_and(|option| {
            has_feature(option, "files", cfg!(feature = "files"), diagnostics)
        }),
        incremental: incremental.is_some_and(|option| {
            goes_with(option, semantics, diagnostics)
                && has_feature(
                    option,
                    "differential",
                    cfg!(feature = "differential"),
                    diagnostics,
                )
        }),
    }
}

pub fn is_single_threaded(file: &File) -> bool {
    (file.options.iter()).any(|option| option.path().is_ident("single_threaded"))
}

fn unknown(name: &str) -> String {
    let help = if let Some(meant) = nearest(name, NAMES) {
        format!("did you mean `{meant}`?")
    } else if let Some(meant) = nearest(name, SEMANTICS.map(|(name, _)| name)) {
        format!("write `#![semantics({meant})]`")
    } else {
        "the options are `semantics(...)`, `explain`, `files`, `incremental` and `single_threaded`"
            .to_owned()
    };
    format!("unknown option `{name}`\nhelp: {help}")
}

fn chosen(attribute: &Attribute, diagnostics: &mut Diagnostics) -> Semantics {
    // Stands in for a refused semantics: it accepts negation on a cycle, and needs no feature.
    const FALLBACK: Semantics = Semantics::WellFounded;
    let written = attribute
        .parse_args::<Ident>()
        .map(|name| name.to_string())
        .unwrap_or_default();
    let find = |wanted: &str| {
        SEMANTICS
            .iter()
            .find(|(name, _)| *name == wanted)
            .map(|(_, semantics)| *semantics)
    };
    let is_available =
        |semantics: &Semantics| *semantics != Semantics::Stable || cfg!(feature = "stable-models");
    if let Some(semantics) = find(&written) {
        let is_on = has_feature(
            attribute,
            "stable-models",
            is_available(&semantics),
            diagnostics,
        );
        return if is_on { semantics } else { FALLBACK };
    }
    let meant = nearest(&written, SEMANTICS.map(|(name, _)| name));
    let help = meant.map_or(String::new(), |meant| {
        format!("\nhelp: write `#![semantics({meant})]`")
    });
    diagnostics.on(attribute, format!("the semantics is one of `stratified`, `well_founded`, `stable`, `inflationary` and `partial`{help}"));
    meant
        .and_then(find)
        .filter(is_available)
        .unwrap_or(FALLBACK)
}

fn goes_with(option: &Attribute, semantics: Semantics, diagnostics: &mut Diagnostics) -> bool {
    if semantics != Semantics::Stratified {
        diagnostics.on(option, format!(
            "`{}` needs the stratified semantics, and cannot be combined with `#![semantics({})]`\nhelp: remove one of the two",
            shown(option),
            semantics_name(semantics)
        ));
    }
    semantics == Semantics::Stratified
}

fn has_feature(
    option: &Attribute,
    feature: &str,
    is_on: bool,
    diagnostics: &mut Diagnostics,
) -> bool {
    if !is_on {
        diagnostics.on(option, format!(
            "`{}` needs the Cargo feature `{feature}`\nhelp: in Cargo.toml, add `features = [\"{feature}\"]` to the dependency on `datalog-runtime`",
            shown(option)
        ));
    }
    is_on
}

fn shown(option: &Attribute) -> String {
    text(quote::ToTokens::to_token_stream(option))
}

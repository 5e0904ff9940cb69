//! The arguments of the macro.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Ident, LitInt, LitStr, Path, Token, Visibility};

use crate::diagnostics::nearest;

const FORM: &str = "help: write `souffle!(pub struct Analysis = \"rules/main.dl\");`";
const OPTIONS: [(&str, &str); 5] = [
    ("word_size", "#![word_size(64)]"),
    ("define", "#![define(NAME, SIZE = 3, TEXT = \"a + b\")]"),
    ("include_dir", "#![include_dir(\"rules/lib\")]"),
    ("functors", "#![functors(path::to::module)]"),
    ("explain", "#![explain]"),
];

pub struct Call {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub path: LitStr,
    /// Whether numbers have 64 bits.
    pub is_wide: bool,
    /// Each as it would stand after `#define`.
    pub definitions: Vec<String>,
    pub include_dirs: Vec<String>,
    pub functors: Option<Path>,
    pub explain: bool,
}

impl Parse for Call {
    fn parse(input: ParseStream) -> syn::Result<Call> {
        let options = input.call(Attribute::parse_inner)?;
        let mut call =
            struct_line(input).map_err(|it| syn::Error::new(it.span(), format!("{it}\n{FORM}")))?;
        for option in options.iter().filter(|it| !it.path().is_ident("doc")) {
            let name = option.path().to_token_stream().to_string();
            let Some((_, form)) = OPTIONS.iter().find(|it| it.0 == name) else {
                let names = OPTIONS.map(|it| it.0);
                let help = match nearest(&name, names) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("the options of `souffle!` are `{}`", names.join("`, `")),
                };
                return Err(syn::Error::new_spanned(
                    option.path(),
                    format!("unknown option `{name}`\nhelp: {help}"),
                ));
            };
            (call.set(&name, option))
                .map_err(|it| syn::Error::new(it.span(), format!("{it}\nhelp: write `{form}`")))?;
        }
        Ok(call)
    }
}

fn struct_line(input: ParseStream) -> syn::Result<Call> {
    let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
    input.parse::<Token![struct]>()?;
    let name = input.parse()?;
    input.parse::<Token![=]>()?;
    let path = input.parse()?;
    input.parse::<Option<Token![;]>>()?;
    Ok(Call {
        attributes,
        visibility,
        name,
        path,
        is_wide: false,
        definitions: Vec::new(),
        include_dirs: Vec::new(),
        functors: None,
        explain: false,
    })
}

impl Call {
    fn set(&mut self, name: &str, option: &Attribute) -> syn::Result<()> {
        match name {
            "word_size" => {
                let bits: LitInt = option.parse_args()?;
                self.is_wide = bits.base10_digits() == "64";
                if !self.is_wide && bits.base10_digits() != "32" {
                    return Err(syn::Error::new(bits.span(), "a word has 32 or 64 bits"));
                }
            }
            "define" => {
                let list = |input: ParseStream| input.parse_terminated(definition, Token![,]);
                self.definitions.extend(option.parse_args_with(list)?);
            }
            "include_dir" => self
                .include_dirs
                .push(option.parse_args::<LitStr>()?.value()),
            "functors" => self.functors = Some(option.parse_args_with(Path::parse_mod_style)?),
            _ => self.explain = option.meta.require_path_only().map(|_| true)?,
        }
        Ok(())
    }
}

/// A string holds the text of a definition, as on a command line.
fn definition(input: ParseStream) -> syn::Result<String> {
    let name = input.call(Ident::parse_any)?.unraw();
    if input.parse::<Option<Token![=]>>()?.is_none() {
        return Ok(format!("{name} 1"));
    } else if input.peek(LitStr) {
        return Ok(format!("{name} {}", input.parse::<LitStr>()?.value()));
    }
    let mut value = TokenStream::new();
    while !input.is_empty() && !input.peek(Token![,]) {
        value.extend([input.parse::<proc_macro2::TokenTree>()?]);
    }
    Ok(format!("{name} {value}"))
}

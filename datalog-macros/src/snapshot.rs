//! Keeps the plan and the loops on the architecture page equal to what the compiler makes.
//!
//! `SNAPSHOT=overwrite cargo test -p datalog-macros snapshot` rewrites them.

use std::ops::Range;
use std::{env, fs};

use quote::ToTokens;
use syn::visit_mut::VisitMut;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/architecture.md");

/// The inside of the code block after `<!-- name -->`.
fn block(page: &str, name: &str) -> Range<usize> {
    let marker = page.find(&format!("<!-- {name} -->\n```")).unwrap();
    let start = marker + page[marker..].match_indices('\n').nth(1).unwrap().0 + 1;
    start..start + page[start..].find("```").unwrap()
}

#[derive(Default)]
struct Parts {
    plan: String,
    joins: Vec<syn::Item>,
}

impl VisitMut for Parts {
    fn visit_impl_item_fn_mut(&mut self, method: &mut syn::ImplItemFn) {
        let name = method.sig.ident.to_string();
        if name == "plan" {
            let text: syn::LitStr = syn::parse2(method.block.stmts[0].to_token_stream()).unwrap();
            self.plan = text.value();
        }
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        if function.sig.ident.to_string().starts_with("__join") {
            function.attrs.clear();
            self.joins.push(syn::Item::Fn(function.clone()));
        }
    }
}

#[test]
fn the_architecture_page_shows_the_real_expansion() {
    let written = fs::read_to_string(PAGE).unwrap();
    let rules = &written[block(&written, "program")];
    let expansion = crate::expand::expand(format!("runtime; {rules}").parse().unwrap());
    let (mut file, mut parts) = (
        syn::parse2::<syn::File>(expansion).unwrap(),
        Parts::default(),
    );
    parts.visit_file_mut(&mut file);
    file.items = parts.joins;
    // Without the marks of hygiene, which only get in a reader's way.
    let code = file
        .to_token_stream()
        .to_string()
        .replace("runtime :: __private ::", "")
        .replace("__", "");
    let loops = prettyplease::unparse(&syn::parse_str(&code).unwrap());

    let mut page = written.clone();
    for (name, text) in [("plan", parts.plan), ("loops", loops)] {
        page.replace_range(block(&page, name), &text);
    }
    if env::var("SNAPSHOT").is_ok_and(|mode| mode == "overwrite") {
        fs::write(PAGE, page).unwrap();
    } else {
        assert_eq!(
            written, page,
            "run with SNAPSHOT=overwrite, and read the difference"
        );
    }
}

//! No module of either crate imports one that imports it back.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

type Imports = BTreeMap<String, BTreeSet<String>>;

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every path in `tokens`, with the braces of a `use` multiplied out.
fn paths(tokens: TokenStream, prefix: &[String], found: &mut Vec<Vec<String>>) {
    let (mut path, mut goes_on) = (prefix.to_vec(), true);
    for token in tokens {
        let was_going_on = std::mem::take(&mut goes_on);
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => goes_on = true,
            TokenTree::Ident(name) => {
                if !was_going_on {
                    path = prefix.to_vec();
                }
                path.push(name.to_string());
                found.push(path.clone());
            }
            TokenTree::Group(group) if was_going_on => paths(group.stream(), &path, found),
            TokenTree::Group(group) => paths(group.stream(), &[], found),
            _ => path = prefix.to_vec(),
        }
    }
}

/// The absolute paths that the module `module` names, with those of the modules inside it.
fn named_by(file: &Path, module: &[String], found: &mut Vec<Vec<String>>) {
    if file.is_dir() {
        for entry in fs::read_dir(file).unwrap() {
            let file = entry.unwrap().path();
            let inner = [module, &[stem(&file)]].concat();
            named_by(
                &file,
                if stem(&file) == "mod" { module } else { &inner },
                found,
            );
        }
        return;
    }
    let (text, mut own) = (fs::read_to_string(file).unwrap(), Vec::new());
    if stem(file) != "tests" {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        paths(code.parse().unwrap(), &[], &mut own);
    }
    for path in own {
        let ups = path.iter().take_while(|&name| name == "super").count();
        if path[0] == "crate" {
            found.push(path[1..].to_vec());
        } else if ups > 0 {
            found.push([&module[..module.len().saturating_sub(ups)], &path[ups..]].concat());
        }
    }
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap().to_str().unwrap().to_owned()
}

/// What each child of `parent` imports of its siblings.
fn imports(root: &str, parent: &[&str]) -> Imports {
    let mut exported = Vec::new();
    paths(
        fs::read_to_string(source(root).join("lib.rs"))
            .unwrap()
            .parse()
            .unwrap(),
        &[],
        &mut exported,
    );
    // `crate::Error` is `crate::error::Error`.
    let defined = |path: Vec<String>| {
        let is_export = |own: &&Vec<String>| {
            own.last() == path.first() && own[own.len() - 1].starts_with(char::is_uppercase)
        };
        let export = exported.iter().find(is_export).cloned();
        let mut path = export.unwrap_or(path);
        path.retain(|name| name != "self");
        path
    };
    let parent: Vec<String> = parent.iter().map(ToString::to_string).collect();
    let mut imports = Imports::new();
    for entry in fs::read_dir(source(root).join(parent.join("/"))).unwrap() {
        let (file, mut named) = (entry.unwrap().path(), Vec::new());
        let name = stem(&file);
        // `macros` only holds text that expands in the user's crate.
        if !["lib", "mod", "macros"].contains(&name.as_str()) {
            named_by(
                &file,
                &[&parent[..], std::slice::from_ref(&name)].concat(),
                &mut named,
            );
            let sibling = |path: Vec<String>| path.strip_prefix(&parent[..])?.first().cloned();
            let siblings = named.into_iter().map(defined).filter_map(sibling);
            imports.insert(name.clone(), siblings.filter(|it| *it != name).collect());
        }
    }
    // An inline module's `super` is no sibling.
    let siblings: BTreeSet<String> = imports.keys().cloned().collect();
    for imported in imports.values_mut() {
        imported.retain(|name| siblings.contains(name));
    }
    imports
}

/// The modules that lie on a cycle or lead to one.
fn tangled(mut imports: Imports) -> Imports {
    loop {
        let left: BTreeSet<String> = imports.keys().cloned().collect();
        imports.retain(|_, imported| !imported.is_disjoint(&left));
        if imports.len() == left.len() {
            return imports;
        }
    }
}

#[test]
fn imports_form_no_cycle() {
    for (root, parent, [module, imported]) in [
        ("datalog-macros/src", &[][..], ["emit", "plan"]),
        ("datalog-runtime/src", &[], ["options", "core"]),
        ("datalog-runtime/src", &["core"], ["engine", "storage"]),
    ] {
        let mut imports = imports(root, parent);
        assert_eq!(tangled(imports.clone()), Imports::new());
        // One import in the other direction would be seen.
        imports.get_mut(imported).unwrap().insert(module.to_owned());
        assert!(tangled(imports).contains_key(module));
    }
}

#[test]
fn no_option_imports_another() {
    let options = imports("datalog-runtime/src", &["options"]);
    assert!(
        options.len() >= 5 && options.values().all(BTreeSet::is_empty),
        "{options:?}"
    );
}

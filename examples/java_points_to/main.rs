//! Points-to analysis of a tool of the installed JDK, from its bytecode. It needs `java`, of version 17 to 21.
//!
//! ```sh
//! cargo run --release --features files --example java_points_to
//! cargo run --release --features files --example java_points_to -- com.sun.tools.javac.Main java.base,java.compiler,jdk.compiler
//! ```

mod rules;

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use datalog_runtime::{Options, Profiler};
use rules::Analysis;

/// Has `JavaFacts.java` write a `.facts` file for each input.
fn extract(folder: &Path, main_class: &str, modules: &str) -> Result<()> {
    let extractor = folder.join("JavaFacts.java");
    std::fs::write(&extractor, include_str!("JavaFacts.java"))?;
    let exports = ["", ".tree", ".tree.analysis"].map(|package| {
        format!("--add-exports=java.base/jdk.internal.org.objectweb.asm{package}=ALL-UNNAMED")
    });
    let mut java = Command::new("java");
    java.args(exports)
        .arg(extractor)
        .arg(folder)
        .args([main_class, modules]);
    let status = java
        .status()
        .context("cannot start `java`: install a JDK, and put it on PATH")?;
    ensure!(
        status.success(),
        "the facts could not be extracted ({status})"
    );
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (main_class, modules) = match &arguments[..] {
        [] => ("sun.tools.jar.Main", "java.base,jdk.jartool"),
        [main_class, modules] => (&**main_class, &**modules),
        _ => bail!("expected no arguments, or MAIN_CLASS MODULE[,MODULE...]"),
    };
    let folder = tempfile::tempdir()?;
    extract(folder.path(), main_class, modules)?;
    let mut analysis = Analysis::new();
    analysis.load(folder.path())?;

    let (profiler, started) = (Profiler::new(), Instant::now());
    let model = analysis.run_with(&Options::new().profile(&profiler))?;
    println!("{main_class}, in {:.1?}:", started.elapsed());
    println!("{:>10} reachable methods", model.reachable.len());
    println!("{:>10} call edges", model.calls.len());
    println!(
        "{:>10} virtual calls with one target",
        model.monomorphic.len()
    );
    println!(
        "{:>10} pairs of a variable and an object",
        model.points_to.len()
    );
    if let Some(rule) = profiler.report().rules.first() {
        println!(
            "\nThe slowest rule took {} steps for {} rows:\n  {}",
            rule.steps, rule.rows, rule.origin.text
        );
    }
    Ok(())
}

#[test]
fn a_virtual_call_reaches_only_the_class_that_was_allocated() {
    let folder = tempfile::tempdir().unwrap();
    let facts = [
        ("entry_point", "main"),
        ("extends", "Cat Animal;Dog Animal"),
        (
            "method",
            "Animal.speak speak () Animal;Cat.speak speak () Cat;Dog.speak speak () Dog",
        ),
        ("this_var", "Cat.speak cat_this;Dog.speak dog_this"),
        ("heap_type", "tom Cat;rex Dog"),
        ("alloc", "main a tom;main b rex"),
        ("assign", "main any a;main any b"),
        ("cast", "main pet any Cat"),
        ("virtual_call", "main site pet Animal.speak"),
    ];
    let empty = "root_type implements element_type field abstract_method class_initializer formal returns string_literal \
        load store array_load array_store static_load static_store static_call special_call actual call_result";
    for (name, rows) in facts
        .into_iter()
        .chain(empty.split(' ').map(|name| (name, "")))
    {
        let text = rows.replace(' ', "\t").replace(';', "\n");
        std::fs::write(folder.path().join(format!("{name}.facts")), text).unwrap();
    }
    let mut analysis = Analysis::new();
    analysis.load(folder.path()).unwrap();
    let model = analysis.run().unwrap();
    assert_eq!(
        model.monomorphic.sorted(),
        [("site".into(), "Cat.speak".into())]
    );
    assert!(model.points_to.contains(&("cat_this".into(), "tom".into())));
    assert_eq!(model.reachable.len(), 2);
}

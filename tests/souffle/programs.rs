//! Each program in `rules/` must save what its `.expected` file says. So must a `souffle` on `PATH`.

use std::fmt::Write;
use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

use datalog_runtime::souffle;

const FACTS: &str = "tests/souffle/facts";

/// Each file under its name, with its lines sorted.
fn contents(folder: &Path) -> String {
    let mut files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|it| it.unwrap().path())
        .collect();
    files.sort();
    let mut all = String::new();
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        let mut lines: Vec<_> = text.split_inclusive('\n').collect();
        lines.sort_unstable();
        write!(
            all,
            "== {}\n{}",
            file.file_name().unwrap().display(),
            lines.concat()
        )
        .unwrap();
    }
    all
}

fn check(rules: &str, save: impl Fn(&Path)) {
    let expected = fs::read_to_string(Path::new(rules).with_extension("expected")).unwrap();
    let [ours, theirs] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    save(ours.path());
    assert_eq!(contents(ours.path()), expected);

    match Command::new("souffle")
        .args([rules, "-F", FACTS, "-D"])
        .arg(theirs.path())
        .output()
    {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        output => assert_eq!(contents(theirs.path()), expected, "by Soufflé: {output:?}"),
    }
}

macro_rules! programs {
    ($($name:ident = $rules:literal;)*) => {$(
        #[test]
        fn $name() {
            souffle!(struct Rules = $rules);
            let mut program = Rules::new();
            program.load(FACTS).unwrap();
            check($rules, |folder| program.run().unwrap().save(folder).unwrap());
        }
    )*};
}

programs! {
    the_preprocessor = "tests/souffle/rules/preprocessor.dl";
    components = "tests/souffle/rules/components.dl";
    records_and_algebraic_types = "tests/souffle/rules/records.dl";
    built_in_functors = "tests/souffle/rules/functors.dl";
    aggregates = "tests/souffle/rules/aggregates.dl";
    qualifiers = "tests/souffle/rules/qualifiers.dl";
    files_and_their_options = "tests/souffle/rules/files.dl";
}

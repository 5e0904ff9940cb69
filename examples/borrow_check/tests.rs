//! The command as its user sees it. `tests/borrow_check.rs` checks the rules themselves.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::{SAMPLE, run};

fn output(arguments: &[&Path]) -> Result<String, String> {
    let arguments: Vec<_> = arguments.iter().map(|&path| path.to_owned()).collect();
    let mut out = Vec::new();
    run(&arguments, &mut out).map_err(|error| format!("{error:#}"))?;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn reports_each_mistake_of_the_sample() {
    assert_eq!(output(&[]).unwrap(), include_str!("sample/report.txt"));
}

#[test]
fn explains_each_mistake_down_to_the_facts() {
    let report = output(&[Path::new("--explain")]).unwrap();
    let (_, last) = report.split_once("fn write_while_borrowed").unwrap();
    for line in [
        "\n    loan_error(bw0, Start(bb0[3]))  by `loan_error(loan, p) :-",
        "bw0, Mid(bb0[1]))  is an input\n",
        "!loan_killed_at(loan, p)  where loan = bw0, p = Mid(bb0[1])\n",
    ] {
        assert!(last.contains(line), "no {line:?} in {last}");
    }
    for error in ["\n    subset_error(", "\n    move_error("] {
        assert_eq!(report.matches(error).count(), 1, "{report}");
    }
}

#[test]
fn runs_rustc_on_a_source_file() {
    let report = output(&[&Path::new(SAMPLE).with_file_name("mistakes.rs")]).unwrap();
    for finding in [
        "fn write_while_borrowed\n    loan error",
        "fn outlive_the_owner\n    loan error",
        "fn use_after_move\n    move error",
        "fn return_the_wrong_lifetime\n    subset error",
    ] {
        assert!(report.contains(finding), "{report}");
    }
    assert!(!report.contains("fn write_after_last_use"), "{report}");
}

#[test]
fn passes_on_why_a_source_file_has_no_facts() {
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("broken.rs");
    assert!(output(&[&file]).unwrap_err().contains("no such file"));
    fs::write(&file, "\nfn broken( {").unwrap();
    assert!(output(&[&file]).unwrap_err().contains("broken.rs:2"));
    fs::write(&file, "pub struct Empty;").unwrap();
    assert!(output(&[&file]).unwrap_err().contains("no function"));
}

#[test]
fn names_a_missing_or_empty_folder() {
    let folder = TempDir::new().unwrap();
    let error = output(&[&folder.path().join("absent")]).unwrap_err();
    assert!(
        error.starts_with("cannot read the folder") && error.contains("absent"),
        "{error}"
    );
    assert!(
        output(&[folder.path()])
            .unwrap_err()
            .contains("holds no facts")
    );
}

#[test]
fn names_the_file_and_line_of_a_malformed_fact() {
    let folder = TempDir::new().unwrap();
    let error_of = |second_line: &[u8]| {
        let text = [b"\"a\"\t\"b\"\n", second_line].concat();
        fs::write(folder.path().join("cfg_edge.facts"), text).unwrap();
        output(&[folder.path()]).unwrap_err()
    };
    for (line, message) in [
        (
            &b"\"a\""[..],
            "cfg_edge.facts:2: expected 2 tab-separated columns, found 1",
        ),
        (
            b"\"a\"\tb",
            "cfg_edge.facts:2: expected a name in double quotes, found `b`",
        ),
        (
            b"\"a\"\t\"\xff\"",
            "cfg_edge.facts:2: \"\u{fffd}\" is not UTF-8",
        ),
        (b"", "child_path.facts"),
    ] {
        assert!(error_of(line).contains(message), "{}", error_of(line));
    }
}

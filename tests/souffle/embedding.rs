//! What Rust code sees of a Soufflé program.

use std::fs;

use datalog_runtime::souffle::{Float, Record};
use datalog_runtime::{Error, Options, Profiler, souffle};

mod functors {
    use super::Record;
    use datalog_runtime::souffle::Value;

    pub fn shout(text: &str, times: u64) -> String {
        text.to_uppercase().repeat(times.try_into().unwrap())
    }

    pub fn depth(list: &Record) -> i64 {
        match list.fields() {
            [_, Value::Record(tail)] => 1 + depth(tail),
            _ => 0,
        }
    }

    pub fn half(value: f64) -> f64 {
        value / 2.0
    }
}

souffle! {
    #![word_size(64)]
    #![define(LARGE = "(1 bshl 40)")]
    #![functors(functors)]
    #![explain]
    #[derive(Clone, Debug)]
    pub struct Embedded = "tests/souffle/rules/embedded.dl";
}

#[test]
fn fields_keep_their_names_and_functors_are_rust_functions() {
    let mut program = Embedded::new();
    program.words_type_.push(("ho".into(), 3));
    program.words_type.push(4);
    let tail = Record::new([2_i64.into(), Record::NIL.into()]);
    program.list = vec![Record::NIL, Record::new([1_i64.into(), tail.into()])];
    let model = program.clone().run().unwrap();
    assert_eq!(model.self_.sorted(), [("HOHOHO".into(), Float(1.5))]);
    assert_eq!(model.measured.sorted(), [(1, 2)]);
    assert_eq!(model.quotient.sorted(), [1 << 38]);
    assert_eq!(model.guarded.sorted(), [6, 12]);

    let proof = program
        .explain()
        .unwrap()
        .measured(&(1, 2))
        .unwrap()
        .to_string();
    assert!(
        proof.contains("l = [n, _].` (tests/souffle/rules/embedded.dl:21)"),
        "{proof}"
    );
    assert!(
        proof.contains("list([1, [2, nil]])  is an input"),
        "{proof}"
    );
}

#[test]
fn a_functor_without_a_value_is_an_error_that_names_its_rule() {
    let mut program = Embedded::new();
    program.words_type.push(0);
    let message = program.run().unwrap_err().to_string();
    assert!(
        message.starts_with("a division by zero in `quotient("),
        "{message}"
    );
    assert!(message.ends_with("embedded.dl:25)"), "{message}");

    let mut program = Embedded::new();
    program.list.push(Record::new(["no list".into()]));
    assert!(
        matches!(program.run(), Err(Error::Undefined { origin, .. }) if [21, 29].contains(&origin.line))
    );
}

#[test]
fn a_deep_list_is_built_saved_loaded_and_dropped_without_recursion() {
    souffle!(struct Deep = "tests/souffle/rules/deep.dl");
    let folder = tempfile::tempdir().unwrap();
    let built = Deep {
        size: vec![100_000],
        whole: vec![],
    }
    .run()
    .unwrap();
    built.save(&folder).unwrap();
    assert!(
        fs::read(folder.path().join("whole.gz"))
            .unwrap()
            .starts_with(b"\x1f\x8b")
    );

    fs::write(folder.path().join("size.facts"), "").unwrap();
    let mut loaded = Deep::new();
    loaded.load(&folder).unwrap();
    assert!(loaded.whole == built.whole.to_vec());
    assert!(loaded.whole[0].to_string().starts_with("[99999, [99998, "));
}

#[test]
fn ordinals_follow_the_text_and_the_inputs_of_each_run() {
    souffle!(struct Ranks = "tests/souffle/rules/ordinals.dl");
    let mut program = Ranks::new();
    for names in [["b", "skipped", "a"], ["a", "b", "skipped"]] {
        program.name = names.map(Into::into).into();
        let first = program.run().unwrap();
        let mut kept = names.into_iter().filter(|it| *it != "skipped");
        let mut expected = [1, 2].map(|it| (kept.next().unwrap().into(), it, it - 1));
        expected.sort();
        assert_eq!(first.rank.sorted(), expected);
        assert_eq!(program.run().unwrap(), first);
    }
}

#[test]
fn a_bad_file_is_named_with_its_place_and_changes_no_input() {
    souffle!(struct Files = "tests/souffle/rules/files.dl");
    let cases: [(&str, &[u8], &str); 10] = [
        (
            "plain.facts",
            b"a\t1\t$Dot\nb\t2",
            "line 2, column 3: the line ends before `shape` of `plain`",
        ),
        (
            "plain.facts",
            b"a\t2147483648\t$Dot",
            "column 2: in `amount` of `plain`: expected a `number` of 32 bits",
        ),
        (
            "plain.facts",
            b"a\t1x\t$Dot",
            "\"1x\" goes on after its value",
        ),
        (
            "plain.facts",
            b"a\t1\t$Box",
            "`$Box` is none of the branches `$Dot`, `$Line`",
        ),
        (
            "plain.facts",
            b"a\t1\t$Line(1, [b, 2)",
            "expected `]` at \")\"",
        ),
        (
            "plain.facts",
            b"a\t1\t$Dot\ncaf\xe9\t1\t$Dot",
            "line 2: it is not text in UTF-8",
        ),
        (
            "plain.facts",
            b"a\t1\t$Dot\rb\t2\t$Dot\r",
            "carriage return",
        ),
        (
            "quoted.facts",
            b"a,nil\n\"open,nil\n",
            "line 2, column 1: its quote is never closed",
        ),
        ("table.csv", b"name,x,id\rann,1,7\r", "carriage return"),
        ("table.csv", b"h\na,],1", "square brackets"),
    ];
    for (name, bytes, expected) in cases {
        let folder = tempfile::tempdir().unwrap();
        for entry in fs::read_dir("tests/souffle/facts")
            .unwrap()
            .map(Result::unwrap)
        {
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        fs::write(folder.path().join(name), bytes).unwrap();
        let mut program = Files::new();
        program.picked.push((1, "kept".into()));
        let message = program.load(&folder).unwrap_err().to_string();
        assert!(
            message.contains(name) && message.contains(expected),
            "{message}"
        );
        assert_eq!((program.plain.len(), program.picked.len()), (0, 1));
    }
    let message = Files::new().load("tests").unwrap_err().to_string();
    assert!(
        message.contains("plain.facts: cannot read the input `plain`"),
        "{message}"
    );
}

#[test]
fn a_bound_that_could_fail_still_finds_its_rows_through_an_index() {
    souffle!(struct Bounds = "tests/souffle/rules/bounds.dl");
    let [small, large] = [1000, 10_000].map(|size| {
        let (point, profiler) = (
            (0..size).map(|it| (it, it.min(2))).collect(),
            Profiler::new(),
        );
        let model = Bounds { point }
            .run_with(&Options::new().profile(&profiler))
            .unwrap();
        assert_eq!(Ok(model.near.len()), (2 * size - 2).try_into());
        profiler
            .report()
            .rules
            .iter()
            .map(|it| it.steps)
            .sum::<u64>()
    });
    assert!(large <= 25 * small, "{small} steps, and then {large}");
}

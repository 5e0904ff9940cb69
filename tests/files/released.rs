//! Files that release 67776c3 saved, in version 1 of both formats. They are never written again.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use datalog_runtime::{Flat, datalog};
use serde::{Deserialize, Serialize};

use crate::programs::assert_same_rows;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize, Serialize)]
struct Id(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize, Serialize)]
struct Point {
    x: i8,
    label: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize, Serialize)]
enum Term {
    #[serde(rename = "+")]
    Plus,
    Nil,
    Call(Id, Option<String>),
    Not {
        inner: Box<Term>,
    },
}

datalog! {
    #![files]
    struct Kinds;
    input output number(small: u8, signed: i64, wide: u128, flag: bool);
    input output text(owned: String, shared: Arc<str>, letter: char);
    input output optional(id: Id, parent: Option<Id>, note: Option<String>);
    input output compound(Term, Point, (u8, bool), Vec<i8>, BTreeSet<u8>, Flat<u8>);
    input output lone(String);
    input output holds();
    input output fails();
}

/// Only CSV can hold the `awkward` rows.
fn kinds(awkward: bool) -> Kinds {
    let point = |x, label: &str| Point {
        x,
        label: label.into(),
    };
    let call = Term::Call(Id(7), Some("a\t\"b\"".into()));
    let not = Term::Not {
        inner: Box::new(Term::Nil),
    };
    let mut kinds = Kinds {
        number: vec![(0, i64::MIN, u128::MAX, true), (255, 12, 0, false)],
        text: vec![
            ("a, \"b\"".into(), " é ".into(), '"'),
            ("=1+2".into(), "007".into(), ' '),
        ],
        optional: vec![(Id(1), None, Some("NA".into())), (Id(2), Some(Id(1)), None)],
        compound: vec![
            (
                Term::Plus,
                point(-1, ""),
                (0, true),
                vec![],
                [].into(),
                Flat::Top,
            ),
            (
                call,
                point(2, "x,y"),
                (9, false),
                vec![-1, 0],
                [2, 1].into(),
                Flat::Value(3),
            ),
            (
                not,
                point(0, "\n"),
                (1, true),
                vec![5],
                [0].into(),
                Flat::Bottom,
            ),
        ],
        lone: vec![
            "# word".into(),
            "'quoted".into(),
            "-1".into(),
            "0x10".into(),
        ],
        holds: vec![()],
        fails: vec![],
    };
    if awkward {
        kinds.text.push(("two\nlines".into(), "".into(), '\t'));
        kinds.optional.push((Id(3), None, Some(String::new())));
        kinds.optional.push((Id(4), None, Some("\\N".into())));
        kinds.lone.push(String::new());
    }
    kinds
}

#[test]
fn what_the_release_saved_loads_equal() {
    for (format, awkward) in [("facts", false), ("csv", true)] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/files/released")
            .join(format);
        let (mut loaded, saved) = (Kinds::new(), kinds(awkward));
        loaded.load(folder).unwrap();
        assert_same_rows(loaded.number, saved.number);
        assert_same_rows(loaded.text, saved.text);
        assert_same_rows(loaded.optional, saved.optional);
        assert_same_rows(loaded.compound, saved.compound);
        assert_same_rows(loaded.lone, saved.lone);
        assert_eq!((loaded.holds, loaded.fails), (saved.holds, saved.fails));
    }
}

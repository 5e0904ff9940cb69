//! Whatever `save` accepts loads back equal, over seeded random values of types that nest serde's representations.

use std::fs;

use datalog_runtime::datalog;
use datalog_runtime::files::CsvStyle;
use serde::{Deserialize, Serialize};

use crate::programs::{Tables, assert_same_rows, folder, refusal};

macro_rules! columns {
    ($($item:item)*) => { $(#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)] $item)* };
}

columns! {
    struct Id(u32);
    struct Inner { id: Id, rest: Shape }
    struct Flattened { size: u8, #[serde(flatten)] inner: Inner }
    #[serde(tag = "kind")]
    enum Tagged { Empty, Count { count: u32 }, Wrapped { id: Id }, Any { shape: Shape } }
    #[serde(tag = "t", content = "c")]
    enum Adjacent { Empty, Any(Shape) }
    enum Small { A, B(u8) }
    #[serde(untagged)]
    enum Untagged { Number(i64), Small(Small), Text(String), List(Vec<Shape>) }
    enum Shape {
        Unit,
        Number(i64),
        Text(String),
        Id(Id),
        Maybe(Option<Box<Shape>>),
        Pair(Box<Shape>, Box<Shape>),
        Named { next: Box<Shape> },
        Next(Box<Shape>),
        Tagged(Box<Tagged>),
        Adjacent(Box<Adjacent>),
        Flattened(Box<Flattened>),
        Untagged(Untagged),
    }
}

datalog! {
    #![files]
    struct Values;
    input output shape(u8, Shape);
    input output tagged(u8, Tagged);
    input output flattened(u8, Flattened);
    input output untagged(u8, Option<Untagged>);
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: u8) -> u8 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        self.0.to_be_bytes()[0] % bound
    }

    fn text(&mut self) -> String {
        let pieces = [
            "", "A", "B(1)", "7", "true", "'", "=", ",", "\"", " ", "\t", "\n", "\\N", "(1)",
        ];
        (0..self.below(3))
            .map(|_| pieces[usize::from(self.below(14))])
            .collect()
    }

    fn tagged(&mut self, depth: u8) -> Tagged {
        match self.below(4) {
            0 => Tagged::Empty,
            1 => Tagged::Count {
                count: self.below(9).into(),
            },
            2 => Tagged::Wrapped { id: Id(5) },
            _ => Tagged::Any {
                shape: self.shape(depth),
            },
        }
    }

    fn flattened(&mut self, depth: u8) -> Flattened {
        Flattened {
            size: self.below(9),
            inner: Inner {
                id: Id(5),
                rest: self.shape(depth),
            },
        }
    }

    fn untagged(&mut self, depth: u8) -> Untagged {
        match self.below(5) {
            0 => Untagged::Number(i64::from(self.below(9)) - 4),
            1 => Untagged::Small(Small::A),
            2 => Untagged::Small(Small::B(1)),
            3 => Untagged::Text(self.text()),
            _ => Untagged::List((0..self.below(3)).map(|_| self.shape(depth)).collect()),
        }
    }

    fn shape(&mut self, depth: u8) -> Shape {
        let below = depth.saturating_sub(1);
        match self.below(if depth == 0 { 5 } else { 14 }) {
            0 => Shape::Unit,
            1 => Shape::Number(self.below(9).into()),
            2 => Shape::Text(self.text()),
            3 => Shape::Id(Id(5)),
            4 => Shape::Maybe(None),
            5 => Shape::Maybe(Some(self.shape(below).into())),
            6 => Shape::Pair(self.shape(below).into(), self.shape(below).into()),
            7 => Shape::Named {
                next: self.shape(below).into(),
            },
            8 => Shape::Next(self.shape(below).into()),
            9 => Shape::Tagged(self.tagged(below).into()),
            10 => Shape::Adjacent(Adjacent::Empty.into()),
            11 => Shape::Adjacent(Adjacent::Any(self.shape(below)).into()),
            12 => Shape::Flattened(self.flattened(below).into()),
            _ => Shape::Untagged(self.untagged(below)),
        }
    }
}

/// Whether it was saved. If so, it has loaded back equal.
fn is_kept(values: &Values, style: Option<CsvStyle>) -> bool {
    let (model, out) = (values.run().unwrap(), folder(&[]));
    let saved = style.map_or_else(
        || model.save(&out),
        |style| model.save_csv_with(&out, style),
    );
    if saved.is_err() {
        refusal(saved, &["cannot save"]);
        return false;
    }
    let mut loaded = Values::new();
    loaded
        .load(&out)
        .unwrap_or_else(|error| panic!("{model:?}: {error}"));
    assert_eq!(loaded.run().unwrap(), model);
    true
}

#[test]
fn a_random_value_loads_back_equal_or_is_refused() {
    let mut kept = 0;
    for seed in 0..600 {
        let (mut random, mut values) = (Random(seed), Values::new());
        match random.below(5) {
            0 => values.tagged.push((0, random.tagged(2))),
            1 => values.flattened.push((0, random.flattened(2))),
            2 => values.untagged.push((0, Some(random.untagged(2)))),
            _ => values.shape.push((0, random.shape(3))),
        }
        let style = [None, Some(CsvStyle::Spreadsheet), Some(CsvStyle::Plain)]
            [usize::from(random.below(3))];
        kept += usize::from(is_kept(&values, style));
    }
    assert!((200..550).contains(&kept), "{kept}");
}

#[test]
fn a_value_as_deep_as_can_be_written_loads() {
    let wrappers: [fn(Box<Shape>) -> Shape; 3] = [
        Shape::Next,
        |next| Shape::Named { next },
        |next| Shape::Pair(next, Shape::Unit.into()),
    ];
    for wrap in wrappers {
        let nested = |depth| Values {
            shape: vec![(0, (0..depth).fold(Shape::Unit, |it, _| wrap(it.into())))],
            ..Values::new()
        };
        let is_written = |&depth: &usize| ron::to_string(&nested(depth).shape[0].1).is_ok();
        let deepest = (0..200).take_while(is_written).last().unwrap();
        assert!(deepest >= 64 && is_kept(&nested(deepest), None));
        assert!(!is_kept(&nested(deepest + 1), None));
    }
}

#[test]
fn a_variant_with_data_in_an_untagged_enum_is_refused() {
    let values = Values {
        untagged: vec![(0, Some(Untagged::Small(Small::B(1))))],
        ..Values::new()
    };
    let out = folder(&[]);
    refusal(
        values.run().unwrap().save_csv(&out),
        &["`B(1)` would not load back", "untagged"],
    );
}

#[test]
fn plain_csv_has_no_marks_for_a_spreadsheet() {
    let words = ["=1+1", "-x", "'=a"].map(str::to_owned).to_vec();
    let (mut tables, out) = (
        Tables {
            word: words.clone(),
            ..Tables::new()
        },
        folder(&[]),
    );
    tables
        .run()
        .unwrap()
        .save_csv_with(&out, CsvStyle::Plain)
        .unwrap();
    let text = fs::read_to_string(out.path().join("word.csv")).unwrap();
    assert_eq!(text, "text\n\"-x\"\n\"=1+1\"\n'=a\n");
    tables.word.clear();
    tables.load(&out).unwrap();
    assert_same_rows(tables.word, words);
}

#[test]
fn a_read_only_file_is_left_as_it_is_and_so_are_the_others() {
    let out = folder(&[("edge.facts", "1\t2\n"), ("word.facts", "old\n")]);
    let path = out.path().join("word.facts");
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = refusal(
        Tables::new().run().unwrap().save(&out),
        &["word.facts", "read-only"],
    );
    assert_eq!(error.io_kind(), Some(std::io::ErrorKind::PermissionDenied));
    assert_eq!(fs::read_to_string(path).unwrap(), "old\n");
    assert_eq!(
        fs::read_to_string(out.path().join("edge.facts")).unwrap(),
        "1\t2\n"
    );
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_is_followed() {
    use std::os::unix::fs::symlink;

    let (out, real) = (folder(&[]), folder(&[("edges", "old")]));
    symlink(real.path().join("edges"), out.path().join("edge.facts")).unwrap();
    symlink("words", out.path().join("word.facts")).unwrap();
    let tables = Tables {
        edge: vec![(1, 2)],
        word: vec!["a".to_owned()],
        ..Tables::new()
    };
    tables.run().unwrap().save(&out).unwrap();
    assert!(out.path().join("edge.facts").is_symlink());
    assert_eq!(
        fs::read_to_string(real.path().join("edges")).unwrap(),
        "1\t2\n"
    );
    assert_eq!(fs::read_to_string(out.path().join("words")).unwrap(), "a\n");

    fs::remove_file(out.path().join("pair.facts")).unwrap();
    symlink("pair.facts", out.path().join("pair.facts")).unwrap();
    refusal(tables.run().unwrap().save(&out), &["circle"]);
}

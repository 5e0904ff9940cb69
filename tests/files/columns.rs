//! Column types beyond numbers and strings, and programs of every shape.

use std::fs;
use std::sync::Arc;

use datalog_runtime::files::Format;
use datalog_runtime::{Column, Flat, datalog};
use serde::{Deserialize, Serialize};

use crate::programs::{folder, refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
struct Id(u128);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
enum Operator {
    #[serde(rename = "+")]
    Plus,
    Call(Id, Option<String>),
    Jump {
        target: Id,
    },
}

datalog! {
    #![files]
    struct Typed;

    input output r#type(id: Id, r#in: Operator, parent: Option<Id>, name: Arc<str>, flag: bool, letter: char);
    input output load(span: (u8, u8), Vec<i8>);
    input output save();
}

const TYPES: &str = "1\t+\t\tmain\ttrue\t \n\
                     2\tCall((7),Some(\"a\\tb\"))\t1\t\tfalse\té\n\
                     3\tJump(target:(9))\t2\tx\ttrue\t\"\n";

#[test]
fn newtypes_enums_options_and_compounds_load_and_save() {
    let files = [
        ("type.facts", TYPES),
        ("load.facts", "(1,2)\t[-1,0]\n"),
        ("save.facts", "()\n"),
    ];
    let mut typed = Typed::new();
    typed.load(folder(&files)).unwrap();
    let call = Operator::Call(Id(7), Some("a\tb".into()));
    assert_eq!(
        typed.r#type[0],
        (Id(1), Operator::Plus, None, "main".into(), true, ' ')
    );
    assert_eq!(
        typed.r#type[1],
        (Id(2), call, Some(Id(1)), "".into(), false, 'é')
    );
    assert_eq!(typed.load, [((1, 2), vec![-1, 0])]);
    assert_eq!(typed.save, [()]);

    let model = typed.run().unwrap();
    let saved = folder(&[]);
    model.save(&saved).unwrap();
    for (name, text) in files {
        assert_eq!(fs::read_to_string(saved.path().join(name)).unwrap(), text);
    }
    model.save_csv(&saved).unwrap();
    let mut again = Typed::new();
    again.loader().format(Format::Csv).folder(&saved).unwrap();
    assert_eq!(
        (again.r#type, again.load, again.save),
        (typed.r#type, typed.load, typed.save)
    );
}

#[test]
fn values_may_have_spaces_around_them_but_must_be_of_their_type() {
    let mut typed = Typed::new();
    let mut load = |text: &str| {
        typed
            .loader()
            .reader("type", text.as_bytes(), Format::Facts)
    };
    refusal(
        load("1\tMinus\t\ta\t1\tx"),
        &["`Operator` for `in`", "`Minus`", "`+`, `Call`, `Jump`"],
    );
    refusal(load("1\t+\tx\ta\t1\tx"), &["column 3", "`Option<Id>`"]);
    refusal(load("1\tJump(target:(1)) x\t\ta\t1\tx"), &["column 2"]);
    refusal(load("1\t+\t\ta\tyes\tx"), &["`bool`", "`yes`"]);
    load(" 1 \t + \t \ta\t TRUE\t x ").unwrap();
    assert_eq!(
        typed.r#type,
        [(Id(1), Operator::Plus, None, "a".into(), true, 'x')]
    );
}

#[test]
fn a_generic_program_needs_only_the_traits_that_it_uses() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
    struct LoadOnly(u8);

    datalog! {
        #![files]
        struct Labels<'a, N: Column> { label: &'a str }

        input node(id: N);
        output labelled(id: N, label: &'a str);

        labelled(x, self.label) :- node(x);
    }

    let folder = folder(&[("node.facts", "7\n")]);
    let mut only_loaded = Labels::<LoadOnly>::new("a");
    only_loaded.load(&folder).unwrap();
    assert_eq!(only_loaded.node, [LoadOnly(7)]);

    let label = String::from("seven");
    let mut labels = Labels::<Id>::new(&label);
    labels.load(&folder).unwrap();
    labels.run().unwrap().save(&folder).unwrap();
    assert_eq!(
        fs::read_to_string(folder.path().join("labelled.facts")).unwrap(),
        "7\tseven\n"
    );
}

#[test]
fn a_value_with_no_spelling_is_refused_in_both_forms() {
    datalog! {
        #![files]
        struct Nested;

        output nested(value: Option<Option<u8>>);

        nested(Some(None));
    }

    let model = Nested::new().run().unwrap();
    refusal(model.save(folder(&[])), &["`value`", "Some(None)"]);
    refusal(model.save_csv(folder(&[])), &["`value`", "Some(None)"]);
}

#[test]
fn text_in_an_untagged_enum_is_not_saved_where_it_would_load_as_something_else() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
    #[serde(untagged)]
    enum Value {
        Number(i64),
        Pair(u8, u8),
        Text(String),
    }

    datalog! {
        #![files]
        struct Values;

        input output value(Option<Value>, String);
    }

    let folder = folder(&[]);
    let round_trip = |value: Value, format| {
        let values = Values {
            value: vec![(Some(value), "1".into())],
        };
        let model = values.run().unwrap();
        if format == Format::Csv {
            model.save_csv(&folder)
        } else {
            model.save(&folder)
        }?;
        let mut loaded = Values::new();
        loaded.loader().format(format).folder(&folder).unwrap();
        assert_eq!(loaded.value, values.value);
        Ok(())
    };
    for format in [Format::Facts, Format::Csv] {
        for value in [
            Value::Number(-1),
            Value::Pair(1, 2),
            Value::Text("one".into()),
        ] {
            round_trip(value, format).unwrap();
        }
        refusal(
            round_trip(Value::Text("(1,2)".into()), format),
            &["`(1,2)`", "with parts"],
        );
    }
    refusal(
        round_trip(Value::Text("1".into()), Format::Facts),
        &["as a number", "save_csv"],
    );
    round_trip(Value::Text("1".into()), Format::Csv).unwrap();
}

#[test]
fn a_float_in_an_untagged_enum_stays_a_float() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
    #[serde(from = "f64", into = "f64")]
    struct Real(u64);

    impl From<f64> for Real {
        fn from(number: f64) -> Real {
            Real(number.to_bits())
        }
    }

    impl From<Real> for f64 {
        fn from(real: Real) -> f64 {
            f64::from_bits(real.0)
        }
    }

    #[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
    #[serde(untagged)]
    enum Value {
        Whole(i64),
        Real(Real),
        Text(String),
    }

    datalog! {
        #![files]
        struct Values;

        input output value(Value);
    }

    let folder = folder(&[]);
    let save = |number: f64| {
        let value = vec![Value::Real(number.into())];
        Values { value }.run().unwrap().save(&folder)
    };
    for number in [1.0, -0.0, 0.5, 1e300] {
        save(number).unwrap();
        let mut loaded = Values::new();
        loaded.load(&folder).unwrap();
        assert_eq!(loaded.value, [Value::Real(number.into())]);
    }
    refusal(save(f64::INFINITY), &["`inf`", "as text"]);
}

#[test]
fn borrowed_columns_of_several_lifetimes_are_saved() {
    datalog! {
        #![files]
        struct Borrowed<'a, 'b>;

        input output name(&'a str, &'b str, &'static str);
    }

    let (one, two) = (String::from("a"), String::from("b"));
    let borrowed = Borrowed {
        name: vec![(&one, &two, "c")],
    };
    let folder = folder(&[]);
    borrowed.run().unwrap().save(&folder).unwrap();
    assert_eq!(
        fs::read_to_string(folder.path().join("name.facts")).unwrap(),
        "a\tb\tc\n"
    );
}

#[test]
fn a_variant_may_have_any_letter_case_that_names_no_other() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
    enum Unit {
        Metre,
        Mb,
        #[serde(rename = "MB")]
        Megabyte,
    }

    datalog! {
        #![files]
        struct Units;

        input unit(Unit);
    }

    let mut units = Units::new();
    units
        .load(folder(&[("unit.csv", "METRE\nMb\nMB \n")]))
        .unwrap();
    assert_eq!(units.unit, [Unit::Metre, Unit::Mb, Unit::Megabyte]);
    refusal(
        units.load(folder(&[("unit.csv", "mb\n")])),
        &["unknown variant `mb`"],
    );
}

#[test]
fn a_flat_lattice_loads_back_equal() {
    datalog! {
        #![files]
        struct Constants;

        input output value(variable: u8, #[lattice] value: Flat<i64>);
    }

    let values = [
        Flat::Bottom,
        Flat::Value(-7),
        Flat::Value(i64::MAX),
        Flat::Top,
    ];
    let value: Vec<_> = (0..).zip(values).collect();
    let model = Constants {
        value: value.clone(),
    }
    .run()
    .unwrap();
    let (facts, csv) = (folder(&[]), folder(&[]));
    model.save(&facts).unwrap();
    model.save_csv(&csv).unwrap();
    for folder in [facts, csv] {
        let mut loaded = Constants::new();
        loaded.load(folder).unwrap();
        assert_eq!(loaded.value, value);
    }
}

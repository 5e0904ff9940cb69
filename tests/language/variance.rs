//! A relation is covariant, and never runs one type's code on the values of another.

use std::hash::{Hash, Hasher};
use std::sync::Mutex;

use datalog_runtime::Relation;

#[test]
fn a_relation_of_long_lived_rows_answers_about_short_lived_ones() {
    let names: Relation<(&'static str, u32)> = [("a", 1), ("b", 2)].into_iter().collect();
    let local = String::from("b");
    assert!(names.contains(&(local.as_str(), 2)) && !names.contains(&(local.as_str(), 1)));
}

#[test]
#[allow(coherence_leak_check, reason = "the two impls are the point")]
fn a_supertype_with_impls_of_its_own_never_meets_those_of_the_original() {
    type Any = for<'a> fn(&'a str);
    type Static = fn(&'static str);
    static HASHED_AS_ANY: Mutex<Vec<u32>> = Mutex::new(Vec::new());

    #[derive(Clone, Debug)]
    struct Callback<F>(u32, std::marker::PhantomData<F>);
    impl<F> PartialEq for Callback<F> {
        fn eq(&self, other: &Self) -> bool {
            self.0 == other.0
        }
    }
    impl<F> Eq for Callback<F> {}
    impl Hash for Callback<Any> {
        fn hash<H: Hasher>(&self, _: &mut H) {
            HASHED_AS_ANY.lock().unwrap().push(self.0);
        }
    }
    impl Hash for Callback<Static> {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            self.0.hash(hasher);
        }
    }

    let row = |number| Callback::<Static>(number, std::marker::PhantomData);
    let original: Relation<Callback<Any>> = [Callback(1, std::marker::PhantomData)]
        .into_iter()
        .collect();
    let coerced: Relation<Callback<Static>> = original;
    HASHED_AS_ANY.lock().unwrap().clear();
    assert!(coerced.contains(&row(1)) && !coerced.contains(&row(2)));
    assert_eq!(Relation::from_iter([row(1)]), coerced);
    assert_ne!(Relation::from_iter([row(3)]), coerced);
    assert_eq!(*HASHED_AS_ANY.lock().unwrap(), []);
}

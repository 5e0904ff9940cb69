//! What a replayed rule records of one binding, where a search could not find it again.

use std::fmt::Debug;
use std::hash::BuildHasher;

use foldhash::quality::FixedState;

/// Rounds come first in its order, so the least step to a row is the earliest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    /// The height of its row: 0 for an input.
    pub(super) round: u64,
    pub(super) rule: u32,
    /// Decides between steps whose ids depend on chance. It is 0 for the others.
    digest: u64,
    pub(super) ids: Box<[u32]>,
    /// The variables that have no id.
    pub(super) shown: Box<[String]>,
}

impl Step {
    /// Each id comes with its rank.
    #[must_use]
    pub fn new<const N: usize>(
        round: u64,
        rule: u32,
        ids: &[(u32, u64)],
        shown: [String; N],
    ) -> Step {
        let is_settled = ids.iter().all(|&(id, rank)| rank == u64::from(id));
        let add = |digest: u64, &(_, rank): &(u32, u64)| {
            FixedState::default().hash_one((digest, rank)) | 1
        };
        Step {
            round,
            rule,
            digest: if is_settled {
                0
            } else {
                ids.iter().fold(0, add)
            },
            ids: ids.iter().map(|&(id, _)| id).collect(),
            shown: shown.into(),
        }
    }

    #[must_use]
    pub fn input() -> Step {
        Step::new(0, 0, &[], [])
    }

    #[must_use]
    pub fn fact(rule: u32) -> Step {
        Step::new(1, rule, &[], [])
    }
}

/// `(&Loose(&value)).print()` works for a value of any type, since one in no column need not be `Debug`.
pub struct Loose<'v, T>(pub &'v T);

pub trait Printable {
    fn print(&self) -> String;
}

impl<T: Debug> Printable for Loose<'_, T> {
    fn print(&self) -> String {
        format!("{:?}", self.0)
    }
}

pub trait Unprintable {
    fn print(&self) -> String {
        "?".to_owned()
    }
}

impl<T> Unprintable for &Loose<'_, T> {}

//! Gathers the terms of counts and sums over guesses.

use foldhash::HashMap;

use super::Template;
use super::atoms::Atoms;
use super::ground::{Bound, Literal, Sum};
use crate::core::halt::Halt;
use crate::core::storage::{Check, Stored};

/// A row of its instances is a group, a weight, and whatever tells the term from others.
pub struct SumSpec {
    pub terms: Template,
    pub group_width: usize,
    /// The open relation whose rows are a group, a least and a greatest sum. The objective has none.
    pub within: Option<usize>,
}

/// What a sum over guesses may add up or be compared with. No number of these overflows an `i128`.
#[diagnostic::on_unimplemented(
    message = "a sum over guesses cannot use `{Self}`",
    label = "expected an integer of at most 64 bits",
    note = "scale a fraction to an integer, as euros to cents"
)]
pub trait Weight {
    fn widen(self) -> i128;
}

macro_rules! weights {
    ($($integer:ty)*) => {$(
        impl Weight for $integer {
            #[allow(clippy::cast_lossless, reason = "`From` has no `usize`")]
            fn widen(self) -> i128 {
                self as i128
            }
        }
    )*};
}

weights!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

impl SumSpec {
    /// One for each group. `number` decodes a weight or a bound.
    pub(super) fn sums(
        &self,
        instances: &Stored<'_>,
        atoms: &Atoms,
        number: &dyn Fn(u32) -> i128,
        check: &Check<'_>,
    ) -> Result<Vec<Sum>, Halt> {
        let width = self.group_width;
        let mut groups: HashMap<Box<[u32]>, Sum> = HashMap::default();
        if let Some(within) = self.within {
            let (block, mut row) = (atoms.of(within), Vec::new());
            for atom in block.atoms() {
                row.clear();
                block.append_row(atom, &mut row);
                let range = number(row[width])..=number(row[width + 1]);
                groups
                    .entry(row[..width].into())
                    .or_default()
                    .bounds
                    .push(Bound { atom, range });
            }
        } else {
            groups.insert(Box::default(), Sum::default());
        }
        atoms.instantiate(&self.terms, instances, check, |row, _, body: &[Literal]| {
            if let Some(sum) = groups.get_mut(&row[..width]) {
                sum.terms.push((body.into(), number(row[width])));
            }
        })?;
        // The search must not depend on ids or threads.
        let mut sums: Vec<Sum> = groups.into_values().collect();
        sums.sort_unstable_by_key(|sum| sum.bounds.first().map(|it| it.atom));
        for sum in &mut sums {
            sum.terms.sort_unstable();
        }
        Ok(sums)
    }
}

//! The least binding that violates a constraint. The first that is found depends on ids and on threads.
//!
//! Each variable that a loop binds is a level. The join runs once more for each, with the earlier ones
//! held at their least, and leaves a value at its first violation. So no pass costs more than a full
//! check, and a product of violations is never listed.

use crate::Error;

pub struct Witness {
    pub error: Error,
    levels: usize,
    /// The least value of each level that is settled.
    settled: Vec<String>,
    /// Of the next level: the least so far, and the one in hand.
    least: Option<String>,
    candidate: String,
}

/// Shorter first, so that 9 comes before 10.
fn order(text: &str) -> (usize, &str) {
    (text.len(), text)
}

impl Witness {
    pub fn new(error: Error, levels: usize) -> Witness {
        Witness {
            error,
            levels,
            settled: Vec::new(),
            least: None,
            candidate: String::new(),
        }
    }

    pub fn has_levels(&self) -> bool {
        self.levels > 0
    }

    /// Ends a pass, and says whether another is needed.
    pub fn settle(&mut self) -> bool {
        let least = self.least.take();
        let has_found = least.is_some();
        self.settled.extend(least);
        has_found && self.settled.len() < self.levels
    }

    #[cold]
    pub fn admits(&mut self, level: usize, show: impl FnOnce() -> String) -> bool {
        if level > self.settled.len() {
            return true;
        }
        if let Some(settled) = self.settled.get(level) {
            return *settled == show();
        }
        self.candidate = show();
        (self.least.as_ref()).is_none_or(|least| order(&self.candidate) < order(least))
    }

    /// Gives the level that is being settled.
    pub fn improve(&mut self, error: Error) -> usize {
        (self.error, self.least) = (error, Some(self.candidate.clone()));
        self.settled.len()
    }
}

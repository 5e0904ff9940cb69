//! Adds up the bytes that a run holds, where it has a memory limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// The share of one structure in a total. Dropping it gives the share back.
///
/// Without a limit there is no total, and nothing is measured.
#[derive(Default)]
pub struct Lease {
    total: Option<Arc<AtomicUsize>>,
    bytes: usize,
}

impl Lease {
    /// The first of a new total.
    pub(super) fn counted() -> Lease {
        Lease {
            total: Some(Arc::default()),
            bytes: 0,
        }
    }

    /// An empty share in the same total.
    #[inline]
    #[must_use]
    pub fn another(&self) -> Lease {
        Lease {
            total: self.total.clone(),
            bytes: 0,
        }
    }

    #[inline]
    pub(crate) fn is_counted(&self) -> bool {
        self.total.is_some()
    }

    #[inline]
    pub fn set(&mut self, measure: impl FnOnce() -> usize) {
        if let Some(total) = &self.total {
            let bytes = measure();
            if bytes != self.bytes {
                total.fetch_add(bytes.wrapping_sub(self.bytes), Ordering::Relaxed);
                self.bytes = bytes;
            }
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, measure: impl FnOnce() -> usize) {
        let before = self.bytes;
        self.set(|| before + measure());
    }

    pub(super) fn total(&self) -> usize {
        self.total
            .as_ref()
            .map_or(0, |total| total.load(Ordering::Relaxed))
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        self.set(|| 0);
    }
}

//! Sharing the work of ordering among threads, and counting it as it is done.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The threads and the progress report of one piece of work.
#[derive(Clone, Copy)]
pub(crate) struct Workers<'a> {
    /// Whether the caller is in a rayon pool of our own. If not, it does everything itself.
    pub in_pool: bool,
    /// Takes the share of the work that was just finished. The shares add up to 1.
    pub advance: &'a (dyn Fn(f64) + Sync),
    /// Once this is set the work ends early, with an order that is valid but poor.
    pub cancelled: &'a AtomicBool,
}

/// Work on fewer postings than this takes under a millisecond, and is not worth sharing.
const MIN_SHARED_POSTINGS: usize = 1 << 16;

impl Workers<'_> {
    pub(super) fn is_cancelled(self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(super) fn would_share(self, postings: usize) -> bool {
        self.in_pool && postings >= MIN_SHARED_POSTINGS
    }

    /// Runs two jobs, in parallel if the `postings` that they have between them are worth it.
    pub(super) fn join<A: Send, B: Send>(
        self,
        postings: usize,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.would_share(postings) { rayon::join(first, second) } else { (first(), second()) }
    }
}

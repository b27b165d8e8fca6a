//! The best documents so far, and the score that another must beat.
//!
//! The textbook structure is a heap. Here documents that pass the bar are appended to a vector,
//! which is cut back to the best from time to time by a linear-time selection.

use std::cmp::Reverse;

/// Bounds and scores are added in different orders, and so round differently. The bar is lowered by
/// this share, which is more than the rounding error of a sum of a million terms.
const MARGIN: f64 = 1e-9;

/// The hits are cut back to the best once they have grown by one part in this many. Doing so for
/// each new hit, as a heap does, would cost more than the higher bar saves.
const GROWTH: usize = 8;

/// A document and its score.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The document.
    pub id: u32,
    /// Its score, which is never negative.
    pub score: f64,
}

pub(super) struct Best {
    wanted: usize,
    /// The score and ID of the best and a few more, in no order. A score is kept as its bits, which
    /// sort as it does because it is never negative.
    hits: Vec<(Reverse<u64>, u32)>,
    /// A document whose score or bound is no more than this is not among the best.
    pub bar: f64,
}

impl Best {
    /// `wanted` is at least 1.
    pub fn new(wanted: usize) -> Self {
        debug_assert!(wanted > 0);
        Self { wanted, hits: Vec::new(), bar: f64::NEG_INFINITY }
    }

    pub fn wanted(&self) -> usize {
        self.wanted
    }

    /// Raises the bar, given that at least `wanted` matches are known to reach `score`.
    #[inline(always)]
    pub fn raise_bar(&mut self, score: f64) {
        self.bar = self.bar.max(score * (1.0 - MARGIN));
    }

    /// Whether there is no bar yet, so that even a match with a score of zero may be among the
    /// best.
    pub fn takes_any(&self) -> bool {
        self.bar < 0.0
    }

    /// Offers a file's documents, whose IDs count from `offset`. They come after all that were
    /// offered before.
    pub fn offer(&mut self, offset: u32, ids: &[u32], scores: &[f64]) {
        for (&id, &score) in ids.iter().zip(scores) {
            if score > self.bar {
                self.hits.push((Reverse(score.to_bits()), offset + id));
            }
        }
        // The first bar is set as early as possible, since nothing can be pruned without one.
        let slack = if self.takes_any() { 0 } else { 1 + self.wanted / GROWTH };
        if self.hits.len() >= self.wanted.saturating_add(slack) {
            let &mut (Reverse(worst), _) = self.hits.select_nth_unstable(self.wanted - 1).1;
            self.hits.truncate(self.wanted);
            self.raise_bar(f64::from_bits(worst));
        }
    }

    /// The best of this and `others`: the best first, and of equals the lower ID.
    pub fn into_hits(self, others: Vec<Self>) -> Vec<Hit> {
        let mut all = self.hits;
        all.extend(others.into_iter().flat_map(|other| other.hits));
        all.sort_unstable();
        all.truncate(self.wanted);
        all.into_iter().map(|(Reverse(bits), id)| Hit { id, score: f64::from_bits(bits) }).collect()
    }
}

//! Documents with partial scores, and the two ways to add up several terms' shares of them.

use std::hint::select_unpredictable;

use super::bm25::Scorer;
use crate::error::Damage;

/// Rising documents, and what the terms so far add to each.
#[derive(Default)]
pub(super) struct Candidates {
    pub ids: Vec<u32>,
    pub scores: Vec<f64>,
    /// Their [norms](Scorer::norm), once they are [measured](Self::measure).
    pub norms: Vec<f64>,
}

impl Candidates {
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, id: u32, score: f64) {
        self.ids.push(id);
        self.scores.push(score);
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.ids.truncate(len);
        self.scores.truncate(len);
        self.norms.truncate(len);
    }

    #[inline(always)]
    pub fn measure(&mut self, scorer: &Scorer) -> Result<(), Damage> {
        self.norms.resize(self.ids.len(), 0.0);
        scorer.norms(&self.ids, &mut self.norms)
    }

    /// Keeps those whose scores are over `floor`. They must then be measured again.
    #[inline(always)]
    pub fn keep_over(&mut self, floor: f64) {
        let (len, mut kept) = (self.ids.len(), 0);
        let (ids, scores) = (&mut self.ids[..len], &mut self.scores[..len]);
        for read in 0..len {
            let score = scores[read];
            (ids[kept], scores[kept]) = (ids[read], score);
            kept += usize::from(score > floor);
        }
        self.truncate(kept);
    }

    /// Keeps only `wanted`, which are some of them. They must then be measured again.
    pub fn keep_only(&mut self, wanted: &[u32]) {
        let mut kept = 0;
        for read in 0..self.len() {
            let id = self.ids[read];
            (self.ids[kept], self.scores[kept]) = (id, self.scores[read]);
            kept += usize::from(wanted.get(kept) == Some(&id));
        }
        self.truncate(kept);
    }

    /// Becomes the union of `a` and `b`, with the sum of the scores of a document that is in both.
    #[inline(always)]
    pub fn unite(&mut self, a: &Self, b: &Self) {
        self.ids.resize(a.len() + b.len(), 0);
        self.scores.resize(a.len() + b.len(), 0.0);
        let (mut i, mut j, mut written) = (0, 0, 0);
        while let (Some(&x), Some(&y)) = (a.ids.get(i), b.ids.get(j)) {
            // Choosing among integers takes no branch.
            let share =
                |is_in, score: f64| f64::from_bits(select_unpredictable(is_in, score.to_bits(), 0));
            self.ids[written] = x.min(y);
            self.scores[written] = share(x <= y, a.scores[i]) + share(y <= x, b.scores[j]);
            (i, j, written) = (i + usize::from(x <= y), j + usize::from(y <= x), written + 1);
        }
        self.truncate(written);
        for (rest, from) in [(a, i), (b, j)] {
            self.ids.extend_from_slice(&rest.ids[from..]);
            self.scores.extend_from_slice(&rest.scores[from..]);
        }
    }
}

/// A score for each of up to [`Self::WIDTH`] consecutive documents. It adds up any number of terms
/// in a time that is linear in their postings.
pub(super) struct Sheet {
    scores: [f64; Self::WIDTH],
    /// A bit for each document that has a score.
    touched: [u64; Self::WIDTH / 64],
}

impl Sheet {
    /// Scores for so many documents fill a typical L1 cache.
    pub const WIDTH: usize = 4096;

    pub fn new() -> Box<Self> {
        Box::new(Self { scores: [0.0; _], touched: [0; _] })
    }

    /// Adds the scores of documents from `start` on.
    #[inline(always)]
    pub fn add(&mut self, start: u32, more: &Candidates) {
        for (id, score) in more.ids.iter().zip(&more.scores) {
            let place = id.wrapping_sub(start) as usize % Self::WIDTH;
            self.scores[place] += score;
            self.touched[place / 64] |= 1 << (place % 64);
        }
    }

    /// Moves all that was added to `out`.
    #[inline(always)]
    pub fn drain(&mut self, start: u32, out: &mut Candidates) {
        for (number, word) in self.touched.iter_mut().enumerate() {
            while *word != 0 {
                let place = (64 * number + word.trailing_zeros() as usize) % Self::WIDTH;
                out.push(start + place as u32, std::mem::take(&mut self.scores[place]));
                *word &= *word - 1;
            }
        }
    }
}

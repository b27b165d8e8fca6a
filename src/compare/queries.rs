//! Queries to time: the caller's own, or a seeded set of ANDs.
//!
//! Decoding speed alone does not say how fast a code is to search, because an intersection skips
//! most blocks. Timing queries shows that.

use std::time::{Duration, Instant};

use super::sample::mismatch;
use super::selection::Selection;
use crate::{Index, Query, Result};

/// The seeded set has this many queries. More would steady the mean, and lengthen a comparison.
const QUERIES: u64 = 200;
const TERMS_EACH: usize = 2;

/// The fastest round counts. There are at least this many, and more until [`MIN_TIME`] has passed.
const MIN_ROUNDS: usize = 3;
const MIN_TIME: Duration = Duration::from_millis(10);

pub(super) struct Queries {
    queries: Vec<Query>,
    /// The answers of the first index, which every other must give too.
    counts: Vec<u64>,
}

impl Queries {
    /// There must be at least one query.
    pub fn new(queries: Vec<Query>, index: &Index) -> Result<Self> {
        debug_assert!(!queries.is_empty());
        Ok(Self { counts: count(&queries, index)?, queries })
    }

    /// Draws the seeded set. Each term is that of a random posting, so that words are as common in
    /// the queries as in the documents.
    pub fn draw(selection: &Selection) -> Result<Self> {
        let (postings, slots) = (selection.postings(), QUERIES * TERMS_EACH as u64);
        let mut draws: Vec<_> = (0..slots).map(|slot| (split_mix(slot) % postings, slot)).collect();
        // In sorted order, one pass over the dictionary finds the term of every draw.
        draws.sort_unstable();

        let mut terms = vec![Vec::new(); draws.len()];
        let (mut draws, mut passed) = (draws.into_iter().peekable(), 0);
        selection.for_each_term(|_, bytes, term| {
            passed += u64::from(term.documents());
            while let Some((_, slot)) = draws.next_if(|&(posting, _)| posting < passed) {
                terms[slot as usize].clone_from(&bytes);
            }
            Ok(())
        })?;
        let all = |terms: &[Vec<u8>]| Query::all(terms.iter().map(Query::term));
        Self::new(terms.chunks(TERMS_EACH).map(all).collect(), selection.index)
    }

    /// The mean microseconds to look up, plan and count one on a single thread.
    pub fn time(&self, index: &Index) -> Result<f64> {
        let (mut best, begun) = (Duration::MAX, Instant::now());
        for _ in (0..).take_while(|&round| round < MIN_ROUNDS || begun.elapsed() < MIN_TIME) {
            let started = Instant::now();
            let counts = count(&self.queries, index)?;
            best = best.min(started.elapsed());
            if counts != self.counts {
                return Err(mismatch(index.codec().name()));
            }
        }
        Ok(best.as_secs_f64() * 1e6 / self.queries.len() as f64)
    }
}

fn count(queries: &[Query], index: &Index) -> Result<Vec<u64>> {
    queries.iter().map(|query| index.search(query)?.parallel(false).count()).collect()
}

/// The `n`th output of the SplitMix64 generator (Steele, Lea and Flood, 2014).
fn split_mix(n: u64) -> u64 {
    let z = (n + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let z = (z ^ z >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    z ^ z >> 31
}

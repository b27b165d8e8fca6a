//! A common term's part in a ranking: proposing its documents, or adding to those of others.
//!
//! A list only moves forward. Each call must be about later documents than the call before.

use std::ops::Range;

use super::bm25::{Scorer, Weighted, score};
use super::candidates::Candidates;
use crate::error::Damage;
use crate::index::Index;
use crate::index::bounds::{self, Bound, NO_BOUND};
use crate::postings::{Found, Frequencies};
use crate::simd::{BLOCK, Lanes, dispatch};

pub(super) struct List<'a> {
    pub postings: Frequencies<'a>,
    pub documents: u32,
    /// Whether every match has the term.
    pub is_required: bool,
    weight: f64,
    /// Empty if the file has none.
    bounds: &'a [Bound],
    /// The scores of one block, and its number.
    scores: [f64; BLOCK],
    scored: Option<usize>,
}

impl<'a> List<'a> {
    pub fn new(index: &'a Index, term: &Weighted) -> Result<Self, Damage> {
        let entry = &term.entry;
        Ok(Self {
            postings: Frequencies::new(index.id_list(entry)?, index.frequency_list(entry)?),
            documents: entry.documents,
            is_required: term.is_required,
            weight: term.weight,
            bounds: index.bounds(entry)?,
            scores: [0.0; BLOCK],
            scored: None,
        })
    }

    /// The most that the term adds to a document in `blocks`.
    #[inline(always)]
    pub fn ceiling(&self, scorer: &Scorer, blocks: Range<usize>) -> f64 {
        if blocks.is_empty() {
            return 0.0;
        }
        scorer.ceiling(self.weight, self.bounds.get(blocks).map_or(NO_BOUND, bounds::join))
    }

    /// A score over `known` that `count` of its documents reach, if the bounds show one.
    pub fn reached_by(&self, scorer: &Scorer, count: usize, known: f64) -> Option<f64> {
        let may_help = self.weight > known && self.bounds.len() >= count;
        may_help.then(|| scorer.reached_by(self.weight, self.bounds, count)).flatten()
    }

    #[inline(always)]
    fn bound(&self, block: usize) -> Bound {
        self.bounds.get(block).copied().unwrap_or(NO_BOUND)
    }

    /// Appends to `out` the documents in `range` to which the term adds more than `floor`.
    pub fn propose(
        &mut self,
        scorer: &Scorer,
        range: Range<u32>,
        floor: f64,
        out: &mut Candidates,
    ) -> Result<(), Damage> {
        dispatch!(scorer.backend, |_k| {
            let mut start = range.start;
            while start < range.end
                && let Some((block, end)) = self.postings.reach(start)?
            {
                start = end;
                if scorer.ceiling(self.weight, self.bound(block)) <= floor {
                    continue;
                }
                if self.scored.replace(block) != Some(block) {
                    self.score_block(scorer)?;
                }
                let (ids, _) = self.postings.ids()?;
                let halves = ids.as_chunks::<64>().0.iter().zip(self.scores.as_chunks::<64>().0);
                for (ids, scores) in halves {
                    let mut wanted = 0;
                    for lane in 0..64 {
                        let is_inside =
                            ids[lane].wrapping_sub(range.start) < range.end - range.start;
                        wanted |= u64::from(is_inside & (scores[lane] > floor)) << lane;
                    }
                    while wanted != 0 {
                        let lane = wanted.trailing_zeros() as usize % 64;
                        out.push(ids[lane], scores[lane]);
                        wanted &= wanted - 1;
                    }
                }
            }
            Ok(())
        })
    }

    /// Scores all of the current block. The arithmetic runs in vector registers.
    #[inline(always)]
    fn score_block(&mut self, scorer: &Scorer) -> Result<(), Damage> {
        let ((ids, len), mut lengths) = (self.postings.ids()?, Lanes::<u32>::default());
        scorer.lengths.check(&ids[..len])?;
        lengths.iter_mut().zip(&ids[..len]).for_each(|(it, &id)| *it = scorer.lengths.get(id));
        let frequencies = self.postings.values()?;
        for (lane, out) in self.scores.iter_mut().enumerate() {
            *out = score(self.weight, frequencies[lane], scorer.norm(lengths[lane]));
        }
        Ok(())
    }

    /// Adds the term to the measured `candidates`, and drops those that cannot match, or that its
    /// bounds cannot lift over `floor`. A block is decoded only if a candidate is left in it.
    pub fn add_to(
        &mut self,
        scorer: &Scorer,
        floor: f64,
        candidates: &mut Candidates,
    ) -> Result<(), Damage> {
        let (len, weight) = (candidates.len(), self.weight);
        let Candidates { ids, scores, norms } = candidates;
        let (ids, scores, norms) = (&mut ids[..len], &mut scores[..len], &mut norms[..len]);
        let (mut read, mut kept, mut found) = (0, 0, [Found::default(); BLOCK]);
        dispatch!(scorer.backend, |k| {
            while read < len {
                // Past the end of the list, the term adds nothing.
                let block = self.postings.reach(ids[read])?;
                let (bound, end) =
                    block.map_or((NO_BOUND, u32::MAX), |(n, end)| (self.bound(n), end));
                let ceiling = if block.is_some() { scorer.ceiling(weight, bound) } else { 0.0 };
                let inverse_frequency = bounds::least_inverse_frequency(bound);

                // A candidate's own length, with the block's largest frequency, is a second bound.
                let (first, last) = (kept, len.min(read + BLOCK));
                loop {
                    let (score, norm) = (scores[read], norms[read]);
                    (ids[kept], scores[kept], norms[kept]) = (ids[read], score, norm);
                    let needed = floor - score;
                    let is_in_reach = needed * (1.0 + norm * inverse_frequency) < weight;
                    (read, kept) = (read + 1, kept + usize::from((needed < ceiling) & is_in_reach));
                    if read == last || ids[read] >= end {
                        break;
                    }
                }
                let count = match block {
                    Some(_) if kept > first => {
                        self.postings.find(k, &ids[first..kept], &mut found)?
                    }
                    _ => 0,
                };
                if self.is_required {
                    kept = first + count;
                }
                if count == 0 {
                    continue;
                }
                let frequencies = self.postings.values()?;
                for (number, found) in found[..count].iter().enumerate() {
                    let from = first + usize::from(found.sought);
                    let to = if self.is_required { first + number } else { from };
                    let own =
                        score(weight, frequencies[usize::from(found.lane) % BLOCK], norms[from]);
                    (ids[to], scores[to], norms[to]) = (ids[from], scores[from] + own, norms[from]);
                }
            }
            Ok(())
        })?;
        candidates.truncate(kept);
        Ok(())
    }
}

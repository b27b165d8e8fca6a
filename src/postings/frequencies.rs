//! A term's documents beside its frequencies, read a block at a time or found by document.

use std::ops::Range;

use super::codec::Choice;
use super::decode::BAD_BLOCK;
use super::list::{IdList, List};
use super::walk::{Walk, pad};
use crate::error::Damage;
use crate::simd::{BLOCK, Kernels, Lanes, row_ends};

/// A place on one block of a list, which only moves forward. Nothing is decoded until it is needed.
pub(crate) struct Frequencies<'a> {
    walk: Walk<'a>,
    /// The IDs that the current block has, or zero until they are decoded.
    len: usize,
    list: List<'a>,
    values: Lanes<u32>,
    has_values: bool,
}

/// A posting that was searched for and found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Found {
    /// Its place among the documents that were sought.
    pub sought: u8,
    /// Its place in its block.
    pub lane: u8,
}

impl<'a> Frequencies<'a> {
    pub fn new(ids: IdList<'a>, list: List<'a>) -> Self {
        Self { walk: Walk::new(ids), len: 0, list, values: Lanes::default(), has_values: false }
    }

    pub fn blocks(&self) -> usize {
        self.list.blocks() as usize
    }

    /// One more than the last document that a block can have.
    #[inline(always)]
    pub fn end_of(&self, block: usize) -> u32 {
        let IdList { gaps, universe, .. } = &self.walk.list;
        gaps.skips.as_ref().map_or(*universe, |skips| skips.sum(block as u64) as u32)
    }

    /// The first of `blocks` that ends after `document`, or else the end of that range.
    #[inline(always)]
    pub fn block_of(&self, blocks: Range<usize>, document: u32) -> usize {
        let Some(skips) = &self.walk.list.gaps.skips else { return blocks.start };
        skips.find(blocks.start as u64..blocks.end as u64, document.into()) as usize
    }

    /// Moves to the block that covers `document`, and gives its number and the end of its
    /// documents. `None` if the list ends before.
    #[inline(always)]
    pub fn reach(&mut self, document: u32) -> Result<Option<(usize, u32)>, Damage> {
        if document >= self.walk.span.end {
            (self.len, self.has_values) = (0, false);
            if !self.walk.reach(document)? {
                return Ok(None);
            }
        }
        Ok(Some((self.walk.next as usize - 1, self.walk.span.end)))
    }

    /// The IDs of the current block, and how many there are. Later lanes are `u32::MAX`.
    #[inline(always)]
    pub fn ids(&mut self) -> Result<(&[u32; BLOCK], usize), Damage> {
        if self.len == 0 {
            self.len = self.walk.decode_ids()?;
            pad(self.walk.ids(), self.len);
        }
        Ok((self.walk.ids(), self.len))
    }

    /// The frequencies of the current block.
    #[inline(always)]
    pub fn values(&mut self) -> Result<&[u32; BLOCK], Damage> {
        if !self.has_values {
            self.list.values(self.walk.next - 1, &mut self.values)?;
            self.has_values = true;
        }
        Ok(&self.values)
    }

    /// Looks for up to a block's worth of rising `documents`, which the current block covers.
    /// Returns how many it has.
    #[inline(always)]
    pub fn find(
        &mut self,
        kernels: impl Kernels,
        documents: &[u32],
        out: &mut [Found; BLOCK],
    ) -> Result<usize, Damage> {
        let (span, mut count) = (self.walk.span.clone(), 0);
        let mut note = |sought: usize, lane: usize, is_there: bool| {
            out[count % BLOCK] = Found { sought: sought as u8, lane: lane as u8 };
            count += usize::from(is_there);
        };
        if let Some(block) = self.walk.coded().filter(|it| matches!(it.choice, Choice::Bitmap(_))) {
            // A posting's lane is the number of ones before its own, so nothing is decoded.
            let source = self.list.source;
            if block.end - block.start != span.len() as u64 {
                return Err(BAD_BLOCK);
            }
            source.check(block.start..block.end)?;
            let (mut passed, mut ones, mut word) = (0, 0, source.bits.word(block.start));
            for (sought, &document) in documents.iter().enumerate() {
                let place = u64::from(document.saturating_sub(span.start));
                while place >= passed + 64 {
                    (passed, ones) = (passed + 64, ones + word.count_ones());
                    word = source.bits.word(block.start + passed);
                }
                let up_to = word << (63 - place % 64);
                note(sought, (ones + (up_to << 1).count_ones()) as usize, up_to >> 63 == 1);
            }
        } else {
            let (ids, _) = self.ids()?;
            let ends = row_ends(ids);
            for (sought, &document) in documents.iter().enumerate() {
                let lane = kernels.find(ids, &ends, document);
                note(sought, lane.unwrap_or(0), lane.is_some());
            }
        }
        Ok(count)
    }
}

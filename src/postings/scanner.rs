//! A list's part in a query: giving its IDs, or testing those of others, a block at a time.
//!
//! A scanner only moves forward. Each call must be about later documents than the call before.

use std::ops::Range;

use super::codec::Choice;
use super::decode::{BAD_BLOCK, Block};
use super::list::IdList;
use super::sets::{Ids, Window};
use crate::bits::packed::low_mask;
use crate::error::Damage;
use crate::simd::{Bitmap, Kernels, Lanes, SIFT_SLACK, Sifted, dispatch, sift_each};

/// The form of the current part of the list.
#[derive(Clone, Copy)]
enum Part<'a> {
    /// A block that nobody has needed yet.
    Coded(Block),
    /// A block of so many IDs, in `ids`.
    Decoded(usize),
    /// Any number of bitmap blocks.
    Bitmap(Bitmap<'a>),
    /// Any number of runs.
    Run,
}

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    ids: Lanes<u32>,
    list: IdList<'a>,
    part: Part<'a>,
    /// The documents that the current part covers.
    span: Range<u32>,
    /// The first block after it.
    next: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(list: IdList<'a>) -> Self {
        Self { ids: Lanes::default(), list, part: Part::Run, span: 0..0, next: 0 }
    }

    /// Moves to the part that covers `target`; false if the list ends before it.
    #[inline(always)]
    fn reach(&mut self, target: u32) -> Result<bool, Damage> {
        if target < self.span.end {
            return Ok(true);
        }
        let gaps = &self.list.gaps;
        let Some(index) = gaps.find(self.next, target) else {
            self.next = gaps.blocks();
            return Ok(false);
        };
        if gaps.blocks() == 1 {
            let len = self.list.ids(0, &mut self.ids)?;
            (self.part, self.span, self.next) = (Part::Decoded(len), 0..self.ids[len - 1] + 1, 1);
            return Ok(target < self.span.end);
        }
        let (mut block, mut span) = self.list.locate(index, 1)?;
        self.next = index + 1;
        if let Choice::Bitmap(j @ 1..) | Choice::Run(j @ 1..) = block.choice {
            self.next = gaps.blocks().min(index + (1 << j));
            (block, span) = self.list.locate(index, self.next - index)?;
        }
        self.span = span;
        let size = self.span.len() as u64;
        self.part = match block.choice {
            Choice::Bitmap(_) if block.start + size == block.end => {
                gaps.source.check(block.start..block.start + size)?;
                let origin = block.start.wrapping_sub(self.span.start.into());
                Part::Bitmap(Bitmap { bits: gaps.source.bits, origin })
            }
            Choice::Run(_) if gaps.len_before(index) + size == gaps.len_before(self.next) => {
                Part::Run
            }
            Choice::Bitmap(_) | Choice::Run(_) => return Err(BAD_BLOCK),
            _ => Part::Coded(block),
        };
        if self.span.contains(&target) { Ok(true) } else { Err(BAD_BLOCK) }
    }

    /// The whole of the current part, which is a block, padded with `u32::MAX`.
    #[inline(always)]
    fn decode(&mut self) -> Result<&Lanes<u32>, Damage> {
        if let Part::Coded(block) = &self.part {
            self.list.decode(block, self.span.clone(), &mut self.ids)?;
            self.part = Part::Decoded(block.len);
        }
        Ok(&self.ids)
    }

    /// The IDs of the current block that are in `span`.
    #[inline(always)]
    fn ids_in(&mut self, kernels: impl Kernels, span: Range<u32>) -> Result<&[u32], Damage> {
        self.decode()?;
        Ok(match self.part {
            Part::Decoded(len) if span == self.span => &self.ids[..len],
            _ => &self.ids[kernels.rank(&self.ids, span.start)..kernels.rank(&self.ids, span.end)],
        })
    }

    /// Moves to the part that covers the start of `range`, and takes what it covers off the range.
    #[inline(always)]
    fn step(&mut self, range: &mut Range<u32>) -> Result<Option<Range<u32>>, Damage> {
        if range.start >= range.end || !self.reach(range.start)? {
            return Ok(None);
        }
        let span = range.start..range.end.min(self.span.end);
        range.start = span.end;
        Ok(Some(span))
    }

    /// Appends the IDs in `range` to `out`.
    pub fn list(&mut self, mut range: Range<u32>, out: &mut Ids) -> Result<(), Damage> {
        dispatch!(self.list.gaps.backend, |k| {
            while let Some(span) = self.step(&mut range)? {
                match self.part {
                    Part::Coded(ref block) if span == self.span => {
                        self.list.decode(block, span, out.spare_array())?;
                        out.commit(block.len);
                    }
                    Part::Coded(_) | Part::Decoded(_) => out.append(self.ids_in(k, span)?),
                    Part::Run => out.append_range(span),
                    Part::Bitmap(bitmap) => {
                        for base in span.clone().step_by(64) {
                            let left = span.end - base;
                            let mask = if left < 64 { low_mask(left) } else { u64::MAX };
                            out.append_ones(k, bitmap.bits.word(bitmap.place(base)) & mask, base);
                        }
                    }
                }
            }
            Ok(())
        })
    }

    /// Adds the IDs in the window's range to it. It may leave out any that `wanted` lacks.
    pub fn fill(&mut self, window: &mut Window, wanted: Option<&Window>) -> Result<(), Damage> {
        let mut range = window.range();
        dispatch!(self.list.gaps.backend, |k| {
            while let Some(span) = self.step(&mut range)? {
                match self.part {
                    Part::Coded(_) if wanted.is_some_and(|w| !w.touches(span.clone())) => {}
                    Part::Coded(_) | Part::Decoded(_) => window.insert_all(self.ids_in(k, span)?),
                    Part::Run => window.insert_span(span),
                    Part::Bitmap(bitmap) => {
                        window.insert_bitmap(span, bitmap);
                    }
                }
            }
            Ok(())
        })
    }

    /// Appends to `out` the `candidates` that are in the list (if `keep`) or not in it. Blocks
    /// between candidates are never read.
    pub fn filter(
        &mut self,
        mut candidates: &[u32],
        keep: bool,
        out: &mut Ids,
    ) -> Result<(), Damage> {
        dispatch!(self.list.gaps.backend, |k| {
            while let Some(&first) = candidates.first()
                && self.reach(first)?
            {
                let (limit, room) = (self.span.end, out.spare(candidates.len() + SIFT_SLACK));
                let Sifted { read, written } = match self.part {
                    Part::Coded(_) | Part::Decoded(_) => {
                        k.sift(self.decode()?, limit, candidates, keep, room)
                    }
                    Part::Run => sift_each(limit, candidates, keep, room, |_| true),
                    Part::Bitmap(bitmap) => k.probe(bitmap, limit, candidates, keep, room),
                };
                out.commit(written);
                candidates = &candidates[read..];
            }
            Ok(())
        })?;
        if !keep {
            out.append(candidates);
        }
        Ok(())
    }
}

//! A list's part in a query: giving its IDs, or testing those of others, a block at a time.
//!
//! | Method | Does | Suits |
//! |---|---|---|
//! | [`Scanner::list`] | Appends the IDs of a range | The rarest list of a sparse query |
//! | [`Scanner::filter`] | Tests candidates against the list | The other lists of that query |
//! | [`Scanner::fill`] | Sets a bit for each ID of a range | The lists of a dense query |
//!
//! A scanner only moves forward. Each call must be about later documents than the call before.

use std::ops::Range;

use super::codec::Choice;
use super::decode::BAD_BLOCK;
use super::ids::Ids;
use super::list::IdList;
use super::stages::Block;
use super::walk::{Decoded, Walk, widen};
use super::window::Window;
use crate::error::Damage;
use crate::simd::{BLOCK, Bitmap, SIFT_SLACK, Searching, Sieve, Sifted, dispatch, sift_each};

/// What the current part of the list is.
#[derive(Clone, Copy)]
enum Part<'a> {
    /// One block that must be decoded.
    Block,
    /// Any number of bitmap blocks, which are read where they lie.
    Bitmap(Bitmap<'a>),
    /// Any number of runs, which have every document that they cover.
    Run,
}

/// Reads a list a [`Part`] at a time.
#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    walk: Walk<'a>,
    part: Part<'a>,
}

/// Those of the sorted `values` that are in `range`.
#[inline(always)]
fn between<T: Copy + Into<u32>>(values: &[T], range: Range<u32>) -> &[T] {
    let below = |end: u32| values.partition_point(|&value| value.into() < end);
    &values[below(range.start)..below(range.end)]
}

/// The distances of the documents of `span` from `before`.
#[inline(always)]
fn distances(before: u32, span: Range<u32>) -> Range<u32> {
    span.start.wrapping_sub(before)..span.end.wrapping_sub(before)
}

impl<'a> Scanner<'a> {
    #[inline(always)]
    pub fn new(list: IdList<'a>) -> Self {
        Self { walk: Walk::new(list), part: Part::Block }
    }

    /// Moves to the part that covers `target`; false if the list ends before it.
    #[inline(always)]
    fn reach(&mut self, target: u32) -> Result<bool, Damage> {
        if target < self.walk.span.end {
            return Ok(true);
        }
        self.part = Part::Block;
        if !self.walk.reach(target)? {
            return Ok(false);
        }
        if let Some(&Block {
            choice: choice @ (Choice::Bitmap(j) | Choice::Run(j)), start, ..
        }) = self.walk.coded()
        {
            // The header promises 2^j blocks of this kind, which are taken as one part.
            let first = self.walk.next - 1;
            let end = self.walk.extend((1 << j) - 1)?;
            let (gaps, span) = (&self.walk.list.gaps, &self.walk.span);
            let (size, postings) =
                (span.len() as u64, gaps.len_before(self.walk.next) - gaps.len_before(first));
            // A bitmap has a bit for each document that it covers, and a run has a posting for
            // each. Anything else is damage.
            self.part = match choice {
                Choice::Bitmap(_) if start + size == end => {
                    gaps.source.check(start..end)?;
                    let origin = start.wrapping_sub(span.start.into());
                    Part::Bitmap(Bitmap { bits: gaps.source.bits, origin })
                }
                Choice::Run(_) if size == postings => Part::Run,
                _ => return Err(BAD_BLOCK),
            };
        }
        Ok(true)
    }

    /// Moves to the part that covers the start of `range`, and takes what it covers off the range.
    #[inline(always)]
    fn step(&mut self, range: &mut Range<u32>) -> Result<Option<Range<u32>>, Damage> {
        if range.start >= range.end || !self.reach(range.start)? {
            return Ok(None);
        }
        let span = range.start..range.end.min(self.walk.span.end);
        range.start = span.end;
        Ok(Some(span))
    }

    /// Appends the IDs in `range` to `out`.
    pub fn list(&mut self, mut range: Range<u32>, out: &mut Ids) -> Result<(), Damage> {
        dispatch!(self.walk.list.gaps.backend, |k| {
            while let Some(span) = self.step(&mut range)? {
                let (whole, before) = (span == self.walk.span, self.walk.before());
                match self.part {
                    Part::Bitmap(bitmap) => out.append_bitmap(k, span, bitmap),
                    Part::Run => out.append_range(span),
                    Part::Block => match self.walk.decode()? {
                        Decoded::Ids(ids, len) if whole => out.append(&ids[..len]),
                        Decoded::Ids(ids, len) => out.append(between(&ids[..len], span)),
                        Decoded::Sums(sums, len) if whole => {
                            widen(before, sums, out.spare_array::<BLOCK>());
                            out.commit(len);
                        }
                        Decoded::Sums(sums, len) => {
                            out.append_sums(before, between(&sums[..len], distances(before, span)));
                        }
                    },
                }
            }
            Ok(())
        })
    }

    /// Adds the list's IDs in the window's range to the window. An intersection passes the
    /// documents that are still possible as `wanted`, and a block that has none of them need not be
    /// decoded.
    pub fn fill(&mut self, window: &mut Window, wanted: Option<&Window>) -> Result<(), Damage> {
        let mut range = window.range();
        dispatch!(self.walk.list.gaps.backend, |k| {
            while let Some(span) = self.step(&mut range)? {
                let (whole, before) = (span == self.walk.span, self.walk.before());
                match self.part {
                    Part::Bitmap(bitmap) => window.insert_bitmap(span, bitmap),
                    Part::Run => window.insert_span(span),
                    Part::Block if wanted.is_some_and(|wanted| !wanted.touches(span.clone())) => {}
                    Part::Block => match self.walk.decode()? {
                        Decoded::Ids(ids, len) => window.insert_each(0, between(&ids[..len], span)),
                        Decoded::Sums(sums, _) if whole => window.insert_block(k, before, sums),
                        Decoded::Sums(sums, len) => {
                            window.insert_each(
                                before,
                                between(&sums[..len], distances(before, span)),
                            );
                        }
                    },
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
        let (room, mut kept) = (out.spare(candidates.len() + SIFT_SLACK), 0);
        dispatch!(self.walk.list.gaps.backend, |k| {
            while let Some(&first) = candidates.first()
                && self.reach(first)?
            {
                let (limit, before) = (self.walk.span.end, self.walk.before());
                let sieve = Sieve { candidates, limit, keep, out: &mut room[kept..] };
                let Sifted { read, written } = match self.part {
                    Part::Bitmap(bitmap) => k.sift_bitmap(bitmap, sieve),
                    Part::Run => sift_each(sieve, |_| true),
                    Part::Block => self.walk.decode()?.sift(k, before, sieve),
                };
                (candidates, kept) = (&candidates[read..], kept + written);
            }
            Ok(())
        })?;
        out.commit(kept);
        // The candidates that remain are past the end of the list, and so are not in it.
        if !keep {
            out.append(candidates);
        }
        Ok(())
    }
}

//! A stored list, as blocks that can be read in any order.

use std::ops::Range;

use super::codec::{Choice, Codec};
use super::decode::{self, BAD_BLOCK, Block};
use super::short::Short;
use super::skip::SkipTable;
use crate::bits::source::Source;
use crate::error::Damage;
use crate::simd::{BLOCK, Backend, dispatch, prefetch};

/// A list of positive values.
#[derive(Clone)]
pub(crate) struct List<'a> {
    pub source: Source<'a>,
    pub backend: Backend,
    codec: Codec,
    extent: Range<u64>,
    pub len: u64,
    /// Present if there are several blocks.
    skips: Option<SkipTable<'a>>,
}

impl<'a> List<'a> {
    pub fn open(
        source: Source<'a>,
        backend: Backend,
        codec: Codec,
        extent: Range<u64>,
        len: u64,
    ) -> Result<Self, Damage> {
        // Finding a block takes the list's end and then its table; these loads need not wait.
        for line in 0..(extent.end - extent.start).div_ceil(512).min(8) {
            prefetch(source.bits, extent.start + 512 * line);
            prefetch(source.bits, extent.end.saturating_sub(256 * line));
        }
        let blocks = len.div_ceil(BLOCK as u64);
        let skips = (blocks > 1).then(|| SkipTable::open(source, extent.clone(), codec, blocks));
        Ok(Self { source, backend, codec, extent, len, skips: skips.transpose()? })
    }

    #[inline(always)]
    pub fn blocks(&self) -> u64 {
        self.len.div_ceil(BLOCK as u64)
    }

    /// The values in the first `blocks` blocks.
    #[inline(always)]
    pub fn len_before(&self, blocks: u64) -> u64 {
        self.len.min(blocks * BLOCK as u64)
    }

    /// The sum of the values in the first `blocks` blocks, where a skip table records it.
    #[inline(always)]
    pub fn sum_before(&self, blocks: u64) -> Option<u64> {
        match blocks.checked_sub(1) {
            Some(last) => self.skips.as_ref().map(|skips| skips.sum(last)),
            None => Some(0),
        }
    }

    /// The first bit after the first `blocks` blocks.
    #[inline(always)]
    pub(super) fn end_of(&self, blocks: u64) -> Result<u64, Damage> {
        match (blocks.checked_sub(1), &self.skips) {
            (None, _) => Ok(self.extent.start),
            (Some(_), None) => Ok(self.extent.end),
            (Some(last), Some(skips)) => Some(self.extent.start + skips.end_and_header(last).0)
                .filter(|&end| end <= skips.start)
                .ok_or(BAD_BLOCK),
        }
    }

    /// Locates the block at `index`, which must exist.
    #[inline(always)]
    pub fn block(&self, index: u64) -> Result<Block, Damage> {
        let len = (self.len_before(index + 1) - self.len_before(index)) as usize;
        let (mut start, end) = (self.end_of(index)?, self.end_of(index + 1)?);
        let choice = match &self.skips {
            Some(skips) => self.codec.choice(skips.end_and_header(index).1)?,
            None if start == end && self.codec == Codec::Auto => Choice::Run(0),
            None => {
                self.source.check(start..end)?;
                let header = self.source.bits.field(start, self.codec.header_bits());
                start += u64::from(self.codec.header_bits());
                self.codec.choice(header as u8)?
            }
        };
        if start <= end && len > 0 { Ok(Block { choice, len, start, end }) } else { Err(BAD_BLOCK) }
    }

    /// The bits that record a block's code and values.
    pub fn code_bits(&self, block: &Block) -> u64 {
        match self.skips {
            Some(_) => block.end - block.start + u64::from(self.codec.header_bits()),
            None => self.extent.end - self.extent.start,
        }
    }

    /// Decodes the block at `index` into the first lanes of `out`, and returns how many.
    pub fn values(&self, index: u64, out: &mut [u32; BLOCK]) -> Result<usize, Damage> {
        let block = self.block(index)?;
        self.source.check(block.start..block.end)?;
        decode::values(self.backend, self.source.bits, &block, out)?;
        Ok(block.len)
    }

    /// Passes each block's values to `visit`.
    pub fn for_each_block<E: From<Damage>>(
        &self,
        mut visit: impl FnMut(&[u32]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut values = [0; BLOCK];
        (0..self.blocks()).try_for_each(|index| {
            let len = self.values(index, &mut values)?;
            visit(&values[..len])
        })
    }

    /// The first block from `from` on that may hold an ID of `target` or more.
    #[inline(always)]
    pub(super) fn find(&self, from: u64, target: u32) -> Option<u64> {
        let found = match &self.skips {
            Some(skips) => skips.find(from..self.blocks(), target.into()),
            None => from,
        };
        (found < self.blocks()).then_some(found)
    }
}

/// A list of rising IDs below `universe`.
#[derive(Clone)]
pub(crate) struct IdList<'a> {
    /// The gaps. Of a short list, this gives only the length.
    pub gaps: List<'a>,
    pub short: Option<Short<'a>>,
    pub universe: u32,
}

impl IdList<'_> {
    pub fn len(&self) -> u32 {
        self.gaps.len as u32
    }

    /// The IDs that a range of blocks covers, in a list that has a skip table.
    #[inline(always)]
    pub(super) fn span(&self, blocks: Range<u64>) -> Result<Range<u32>, Damage> {
        match (self.gaps.sum_before(blocks.start), self.gaps.sum_before(blocks.end)) {
            (Some(base), Some(limit)) if base < limit && limit <= self.universe.into() => {
                Ok(base as u32..limit as u32)
            }
            _ => Err(BAD_BLOCK),
        }
    }

    /// Decodes a block that covers `span`, and pads `out` with `u32::MAX`.
    #[inline(always)]
    pub(super) fn decode(
        &self,
        block: &Block,
        span: Range<u32>,
        out: &mut [u32; BLOCK],
    ) -> Result<(), Damage> {
        let List { source, backend, .. } = self.gaps;
        source.check(block.start..block.end)?;
        let limit = decode::ids(backend, source.bits, block, span.start, out)?;
        if limit == span.end { Ok(()) } else { Err(BAD_BLOCK) }
    }

    /// Decodes the block at `index`, pads `out` with `u32::MAX`, and returns how many IDs it has.
    #[inline]
    pub fn ids(&self, index: u64, out: &mut [u32; BLOCK]) -> Result<usize, Damage> {
        if let Some(short) = self.short {
            let (List { source, extent, backend, .. }, len) = (&self.gaps, self.len() as usize);
            dispatch!(backend, |_k| short.decode(
                *source,
                extent.clone(),
                len,
                self.universe,
                out
            ))?;
            return Ok(len);
        }
        let block = self.gaps.block(index)?;
        if self.gaps.skips.is_some() {
            self.decode(&block, self.span(index..index + 1)?, out)?;
        } else if decode::ids(self.gaps.backend, self.gaps.source.bits, &block, 0, out)?
            > self.universe
        {
            return Err(BAD_BLOCK);
        }
        Ok(block.len)
    }

    /// Checks what a query takes on trust: that each stretch is as long as it claims, and that
    /// each bitmap has one bit for each ID of its span.
    pub fn verify_stretches(&self) -> Result<(), Damage> {
        if self.gaps.skips.is_none() {
            return Ok(());
        }
        let (mut following, mut kind) = (0u64, "");
        for index in (0..self.gaps.blocks()).rev() {
            let block = self.gaps.block(index)?;
            let (size, span) = (block.end - block.start, self.span(index..index + 1)?);
            if matches!(block.choice, Choice::Bitmap(_)) && size != span.len() as u64 {
                return Err(BAD_BLOCK);
            }
            following = if block.choice.name() == kind { following + 1 } else { 1 };
            kind = block.choice.name();
            if matches!(block.choice, Choice::Bitmap(j) | Choice::Run(j) if 1 << j > following) {
                return Err(Damage::Malformed("a stretch of blocks is shorter than it claims"));
            }
        }
        Ok(())
    }
}

//! A stored list, as blocks that can be read in any order.

use std::ops::Range;

use super::codec::{Choice, Codec};
use super::decode::{self, BAD_BLOCK, Block};
use super::short::Short;
use super::skip::{Skip, SkipTable};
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

    /// Locates `count` blocks from `index` on, which must exist, as one that has the first's code
    /// and length. Also gives the sums before and after them, if there is a skip table.
    #[inline(always)]
    fn locate(&self, index: u64, count: u64) -> Result<(Block, Range<u64>), Damage> {
        let Some(skips) = &self.skips else { return Ok((self.only_block()?, 0..0)) };
        let (before, first) =
            (if index > 0 { skips.get(index - 1) } else { Skip::default() }, skips.get(index));
        let last = if count > 1 { skips.get(index + count - 1) } else { first };
        let (start, end) = (self.extent.start + before.end, self.extent.start + last.end);
        let len = (self.len - index * BLOCK as u64).min(BLOCK as u64) as usize;
        if start > end || end > skips.start {
            return Err(BAD_BLOCK);
        }
        Ok((
            Block { choice: self.codec.choice(first.header)?, len, start, end },
            before.sum..last.sum,
        ))
    }

    fn only_block(&self) -> Result<Block, Damage> {
        let (Range { start, end }, len) = (self.extent.clone(), self.len as usize);
        if start == end && self.codec == Codec::Auto {
            return Ok(Block { choice: Choice::Run(0), len, start, end });
        }
        self.source.check(start..end)?;
        let choice =
            self.codec.choice(self.source.bits.field(start, self.codec.header_bits()) as u8)?;
        let start = start + u64::from(self.codec.header_bits());
        if start <= end { Ok(Block { choice, len, start, end }) } else { Err(BAD_BLOCK) }
    }

    /// Locates the block at `index`, which must exist.
    #[inline(always)]
    pub fn block(&self, index: u64) -> Result<Block, Damage> {
        self.locate(index, 1).map(|(block, _)| block)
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

    /// Locates `count` blocks of a list that has a skip table, and gives the IDs that they cover.
    #[inline(always)]
    pub(super) fn locate(&self, index: u64, count: u64) -> Result<(Block, Range<u32>), Damage> {
        let (block, span) = self.gaps.locate(index, count)?;
        let fits = span.start < span.end && span.end <= self.universe.into();
        if fits { Ok((block, span.start as u32..span.end as u32)) } else { Err(BAD_BLOCK) }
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
    #[inline(always)]
    pub fn ids(&self, index: u64, out: &mut [u32; BLOCK]) -> Result<usize, Damage> {
        if self.gaps.skips.is_none() {
            return self.only_ids(out).map(|()| self.len() as usize);
        }
        let (block, span) = self.locate(index, 1)?;
        self.decode(&block, span, out).map(|()| block.len)
    }

    fn only_ids(&self, out: &mut [u32; BLOCK]) -> Result<(), Damage> {
        let (List { source, extent, backend, .. }, len) = (&self.gaps, self.len() as usize);
        if let Some(short) = self.short {
            return dispatch!(backend, |_k| short.decode(
                *source,
                extent.clone(),
                len,
                self.universe,
                out
            ));
        }
        let limit = decode::ids(*backend, source.bits, &self.gaps.only_block()?, 0, out)?;
        if limit <= self.universe { Ok(()) } else { Err(BAD_BLOCK) }
    }

    /// Checks what a query takes on trust: that each stretch is as long as it claims, and that
    /// each bitmap has one bit for each ID of its span.
    pub fn verify_stretches(&self) -> Result<(), Damage> {
        if self.gaps.skips.is_none() {
            return Ok(());
        }
        let (mut following, mut kind) = (0u64, "");
        for index in (0..self.gaps.blocks()).rev() {
            let (block, span) = self.locate(index, 1)?;
            let size = block.end - block.start;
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

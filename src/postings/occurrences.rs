//! A term's frequency and positions in each of its documents, found by the posting's number.

use std::ops::Range;

use super::codec::Codec;
use super::list::List;
use crate::error::Damage;
use crate::simd::{BLOCK, Lanes};

const BAD_POSITIONS: Damage = Damage::Malformed("positions do not match their frequencies");

/// More than the largest document can have of one term.
const MAX_POSITIONS: u32 = 1 << 30;

/// The block of a list that was read last.
#[derive(Clone)]
struct Cached<'a> {
    list: List<'a>,
    index: u64,
    values: Lanes<u32>,
}

impl<'a> Cached<'a> {
    fn new(list: List<'a>) -> Self {
        Self { list, index: u64::MAX, values: Lanes::default() }
    }

    /// Loads the block that holds value number `at`, and says whether it is a new one.
    #[inline(always)]
    fn load(&mut self, at: u64) -> Result<bool, Damage> {
        let index = at / BLOCK as u64;
        if index == self.index {
            return Ok(false);
        }
        self.index = u64::MAX;
        self.list.values(index, &mut self.values)?;
        self.index = index;
        Ok(true)
    }
}

#[derive(Clone)]
pub(crate) struct Occurrences<'a> {
    frequencies: Cached<'a>,
    /// All documents' position gaps, one document after another.
    positions: Option<Cached<'a>>,
    /// For each posting of the cached block, the number of its first position.
    starts: [u64; BLOCK],
}

impl<'a> Occurrences<'a> {
    pub fn new(
        frequencies: List<'a>,
        positions: Option<(Codec, Range<u64>)>,
    ) -> Result<Self, Damage> {
        let open = |(codec, extent)| {
            let mut total = frequencies.sum_before(frequencies.blocks());
            if total.is_none() {
                frequencies.for_each_block(|values| {
                    total = Some(values.iter().map(|&value| u64::from(value)).sum());
                    Ok(())
                })?;
            }
            List::open(frequencies.source, frequencies.backend, codec, extent, total.unwrap_or(0))
        };
        let positions = positions.map(open).transpose()?.map(Cached::new);
        Ok(Self { frequencies: Cached::new(frequencies), positions, starts: [0; BLOCK] })
    }

    /// The lists of frequencies and of position gaps.
    pub fn lists(&self) -> impl Iterator<Item = &List<'a>> {
        [&self.frequencies].into_iter().chain(&self.positions).map(|cached| &cached.list)
    }

    pub fn has_positions(&self) -> bool {
        self.positions.is_some()
    }

    #[inline(always)]
    pub fn frequency(&mut self, posting: u64) -> Result<u32, Damage> {
        if self.frequencies.load(posting)? && self.positions.is_some() {
            let Cached { list, index, values } = &self.frequencies;
            let mut next = list.sum_before(*index).unwrap_or(0);
            for (start, &frequency) in self.starts.iter_mut().zip(values.iter()) {
                *start = next;
                next += u64::from(frequency);
            }
        }
        Ok(self.frequencies.values[posting as usize % BLOCK])
    }

    /// Replaces `out` with the posting's positions, if there are any.
    #[inline(always)]
    pub fn positions(&mut self, posting: u64, out: &mut Vec<u32>) -> Result<(), Damage> {
        out.clear();
        let frequency = self.frequency(posting)?;
        let Some(gaps) = &mut self.positions else { return Ok(()) };
        let start = self.starts[posting as usize % BLOCK];
        let end = start + u64::from(frequency);
        if end > gaps.list.len || frequency > MAX_POSITIONS {
            return Err(BAD_POSITIONS);
        }
        let mut next = 0u32;
        for at in start..end {
            gaps.load(at)?;
            next = next.checked_add(gaps.values[at as usize % BLOCK]).ok_or(BAD_POSITIONS)?;
            out.push(next - 1);
        }
        Ok(())
    }

    /// Decodes everything, and checks that each document's positions follow those of the last.
    pub fn verify(&mut self) -> Result<(), Damage> {
        let (mut positions, mut total) = (Vec::new(), 0);
        for posting in 0..self.frequencies.list.len {
            self.positions(posting, &mut positions)?;
            if self.has_positions() && self.starts[posting as usize % BLOCK] != total {
                return Err(BAD_POSITIONS);
            }
            total += positions.len() as u64;
        }
        let whole = self.positions.as_ref().is_none_or(|gaps| gaps.list.len == total);
        if whole { Ok(()) } else { Err(BAD_POSITIONS) }
    }
}

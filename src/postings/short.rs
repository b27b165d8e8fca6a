//! `auto`'s code for lists of at most one block, which hold too few gaps to pay for a header.
//!
//! The dictionary holds the first ID. Each later gap is Huffman-coded by its width, with tables
//! shared by the whole index. The table is picked by the gap to be expected, from the room and
//! the postings that are left, and by the previous gap, since postings cluster.

use std::ops::Range;

use crate::bits::source::Source;
use crate::error::Damage;
use crate::huffman::Decoder;
use crate::huffman::model::{Sink, split_number};
use crate::simd::BLOCK;

const CLASSES: usize = 6;
pub(crate) const CONTEXTS: usize = 16 * CLASSES;

#[inline(always)]
fn context(room: u32, left: usize, class: usize) -> usize {
    let expected = (room | 1).ilog2().saturating_sub((left | 1).ilog2());
    expected as usize / 2 * CLASSES + class
}

/// The class of a gap, from 1; 0 stands for none.
#[inline(always)]
fn class(symbol: usize) -> usize {
    (symbol.div_ceil(6) + 1).min(CLASSES - 1)
}

/// Codes all of a list's `gaps` but the first.
pub(crate) fn write(gaps: &[u32], universe: u32, sink: &mut impl Sink) {
    let Some((first, gaps)) = gaps.split_first() else { return };
    let (mut room, mut previous) = (universe - first, 0);
    for (i, gap) in gaps.iter().enumerate() {
        let (symbol, rest, width) = split_number(u64::from(gap - 1));
        sink.symbol(context(room, gaps.len() - i, previous), symbol);
        sink.raw(rest, width);
        (room, previous) = (room - gap, class(symbol));
    }
}

/// What a list in this code needs besides its bits.
#[derive(Clone, Copy)]
pub(crate) struct Short<'a> {
    pub decoder: &'a Decoder,
    pub first: u32,
}

impl Short<'_> {
    /// Decodes 1 to 128 IDs into the first lanes of `out`.
    #[inline(always)]
    pub(super) fn decode(
        self,
        source: Source,
        extent: Range<u64>,
        len: usize,
        universe: u32,
        out: &mut [u32; BLOCK],
    ) -> Result<(), Damage> {
        const BAD: Damage = Damage::Malformed("a short list does not fit its entry");
        source.check(extent.clone())?;
        out[0] = self.first;
        let mut at = extent.start;
        let mut room =
            universe.checked_sub(self.first).and_then(|n| n.checked_sub(1)).ok_or(BAD)?;
        let mut previous = 0;
        for (i, id) in (1..).zip(&mut out[1..len]) {
            let context = context(room, len - i, previous);
            let (symbol, skipped) = self.decoder.number::<0>(context, source.bits, &mut at)?;
            room = u64::from(room).checked_sub(skipped + 1).ok_or(BAD)? as u32;
            previous = class(symbol);
            *id = universe - 1 - room;
        }
        if at == extent.end { Ok(()) } else { Err(BAD) }
    }
}

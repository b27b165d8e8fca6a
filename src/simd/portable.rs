//! Kernels in safe Rust, for any CPU.

use super::loops::{sift_each, unary_by_places};
use super::{BLOCK, Kernels, Lanes, Sifted};
use crate::bits::packed::{Bits, Region};

/// A one in every byte.
pub(super) const BYTES: u64 = 0x0101_0101_0101_0101;

/// For each byte, the places of its ones, one to a byte.
pub(super) static PLACES: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// For each byte, how many ones it has. The baseline instruction set cannot count them.
static COUNTS: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};

/// `1 << width`, from memory: shifts by a variable are slow on the baseline instruction set.
static LEADING_ONE: [u32; 256] = {
    let mut table = [0; 256];
    let mut width = 0;
    while width < 256 {
        table[width] = 1 << (width % 32);
        width += 1;
    }
    table
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Portable;

/// Calls `emit` with each of the first `n` lanes and its field. One load serves `GROUP` lanes
/// whenever their fields fit in it, which is nearly always.
#[inline(always)]
fn each_field<const GROUP: usize>(
    bits: Region,
    mut at: u32,
    n: usize,
    widths: &Lanes<u8>,
    mut emit: impl FnMut(usize, u32),
) -> u32 {
    let field = |word: u64, width: u8| {
        let one = LEADING_ONE[usize::from(width)];
        word as u32 & (one - 1) | one
    };
    for (group, widths) in widths.as_chunks::<GROUP>().0.iter().enumerate().take(n.div_ceil(GROUP))
    {
        let total: u32 = widths.iter().map(|&width| u32::from(width)).sum();
        let mut word = bits.peek(at);
        if total <= 57 {
            for (i, &width) in widths.iter().enumerate() {
                emit(group * GROUP + i, field(word, width));
                word >>= width & 63;
            }
            at += total;
        } else {
            for (i, &width) in widths.iter().enumerate() {
                emit(group * GROUP + i, field(bits.peek(at), width));
                at += u32::from(width);
            }
        }
    }
    at
}

impl Kernels for Portable {
    /// Kept out of line, as the other back ends are, so that a dispatch is only a jump.
    #[inline(never)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn unary(self, bits: Bits, at: u64, end: u64, n: usize, out: &mut Lanes<u8>) -> Option<u64> {
        unary_by_places(
            bits,
            at,
            end,
            n,
            out,
            #[inline(always)]
            |word, base, places| {
                let mut seen = 0;
                for (i, byte) in word.to_le_bytes().into_iter().enumerate() {
                    let found =
                        PLACES[usize::from(byte)] + (u64::from(base) + 8 * i as u64) * BYTES;
                    places[seen..][..8].copy_from_slice(&found.to_le_bytes());
                    seen += usize::from(COUNTS[usize::from(byte)] % 16);
                }
                seen
            },
        )
    }

    #[inline(always)]
    fn narrow_fields(self, bits: Region, at: u32, n: usize, lanes: &mut Lanes<u8>) -> u32 {
        let widths = *lanes;
        each_field::<8>(bits, at, n, &widths, |i, field| lanes[i] = field as u8)
    }

    #[inline(always)]
    fn fields(
        self,
        bits: Region,
        at: u32,
        n: usize,
        widths: &Lanes<u8>,
        _: bool,
        out: &mut [u32; BLOCK],
    ) -> u32 {
        each_field::<4>(bits, at, n, widths, |i, field| out[i] = field)
    }

    #[inline(always)]
    fn prefix_sum(self, mut base: u32, offset: u32, values: &mut [u32; BLOCK]) {
        for value in values {
            base = base.wrapping_add(value.wrapping_add(offset));
            *value = base;
        }
    }

    #[inline(always)]
    fn sift(
        self,
        ids: &[u32; BLOCK],
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted {
        sift_each(limit, candidates, keep, out, |id| ids[self.rank(ids, id) % BLOCK] == id)
    }

    #[inline(always)]
    fn rank(self, ids: &[u32; BLOCK], target: u32) -> usize {
        ids.partition_point(|&id| id < target)
    }

    #[inline(always)]
    fn ones(self, mut word: u64, base: u32, out: &mut [u32; 64]) -> usize {
        let mut count = 0;
        while word != 0 {
            out[count % 64] = base.wrapping_add(word.trailing_zeros());
            word &= word - 1;
            count += 1;
        }
        count
    }
}

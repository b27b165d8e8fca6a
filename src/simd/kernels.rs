//! What a back end must provide, and what each kernel means.
//!
//! Every kernel stays in bounds on any bits and any lane values. Wrong input gives wrong numbers,
//! which the block decoder detects.

use super::lanes::BLOCK;
use super::loops::{row_ends, sift_each};
use crate::bits::packed::{Bits, Region};

/// A back end. Holding a value proves that the CPU can run it.
pub(crate) trait Kernels: Decoding + Searching {}

impl<K: Decoding + Searching> Kernels for K {}

/// The kernels that turn a block's bits into numbers.
///
/// The `fields` kernels differ only in how large a field can be, and those for small ones are
/// faster. Each reads one field for each width, from bit `at` on, and puts a leading one above it.
/// So the widths 2, 0 and 3 turn the fields `01`, nothing and `110` into `101`, `1` and `1110`.
/// Each returns the bit after the last field. Widths from lane `n` on must be zero, and the
/// results in those lanes are unspecified.
pub(crate) trait Decoding: Copy {
    /// Reads `n` (1 to 128) unary values from bit `at`: the zeros before each one, modulo 256.
    /// Later lanes are unspecified. Returns the bit after the last one, or `None` if the search
    /// passes `end`. `likely_small` is a hint that all are below 8.
    fn unary(
        self,
        bits: Bits,
        at: u64,
        end: u64,
        n: usize,
        likely_small: bool,
        out: &mut [u8; BLOCK],
    ) -> Option<u64>;

    /// Replaces each width, of 0 or 1, with its field.
    #[inline(always)]
    fn fields1(self, bits: Region, at: u32, n: usize, lanes: &mut [u8; BLOCK]) -> u32 {
        self.fields8(bits, at, n, lanes)
    }

    /// Replaces each width, of up to 7, with its field.
    fn fields8(self, bits: Region, at: u32, n: usize, lanes: &mut [u8; BLOCK]) -> u32;

    /// Reads fields of up to 15 bits.
    fn fields16(
        self,
        bits: Region,
        at: u32,
        n: usize,
        widths: &[u8; BLOCK],
        out: &mut [u16; BLOCK],
    ) -> u32;

    /// Reads fields of up to 31 bits.
    fn fields32(
        self,
        bits: Region,
        at: u32,
        n: usize,
        widths: &[u8; BLOCK],
        out: &mut [u32; BLOCK],
    ) -> u32;

    /// Replaces each value with the sum of the values up to it, or with `u16::MAX` if that is less.
    fn sums16(self, values: &mut [u16; BLOCK]);

    /// Replaces each value with the wrapping sum of `base` and the values up to it, each plus
    /// `offset`.
    fn sums32(self, base: u32, offset: u32, values: &mut [u32; BLOCK]);
}

/// The kernels that answer queries from decoded blocks and bitmaps.
pub(crate) trait Searching: Copy {
    /// The most lanes that [`Self::among`] compares: what one register holds, up to [`MAX_RUN`].
    const RUN: usize;

    /// The lane of `id` among the sorted `ids`, whose [`row_ends`] are given.
    fn find(self, ids: &[u32; BLOCK], row_ends: &[u32; ROW_ENDS], id: u32) -> Option<usize>;

    /// Sifts by the sorted `ids`. The sieve's limit is at most one more than the last of them.
    #[inline(always)]
    fn sift_ids(self, ids: &[u32; BLOCK], sieve: Sieve) -> Sifted {
        let ends = row_ends(ids);
        sift_each(
            sieve,
            #[inline(always)]
            |id| self.find(ids, &ends, id).is_some(),
        )
    }

    /// Sifts by the IDs `before + sums[i]`, which wrap. The sums never fall, the candidates are
    /// after `before`, and the sieve's limit is at most one more than the last ID.
    fn sift_sums(self, sums: &[u16; BLOCK], before: u32, sieve: Sieve) -> Sifted;

    /// Sifts by a bitmap.
    fn sift_bitmap(self, bitmap: Bitmap, sieve: Sieve) -> Sifted;

    /// Turns each [`GROUP`] of a block's `places`, which never fall, into a piece of bitmap.
    fn pieces(self, places: &[u16; BLOCK], out: &mut Pieces);

    /// Writes `base` plus the place of each one in `word`, and returns how many there are.
    fn ones(self, word: u64, base: u32, out: &mut [u32; 64]) -> usize;

    /// Sets bit `i`, for each `i` below [`Self::RUN`], if the wrapping sum `wanted[i] + shift` is
    /// one of the first `len` of `sorted`. `len` is from 1 to [`Self::RUN`].
    fn among(self, wanted: &[u32; MAX_RUN], shift: u32, sorted: &[u32; MAX_RUN], len: usize)
    -> u32;
}

/// A block is searched as so many rows of 16: first for the row, and then within it.
pub(crate) const ROW_ENDS: usize = BLOCK / 16;

/// The largest [`Searching::RUN`] of any back end.
pub(crate) const MAX_RUN: usize = 16;

/// Slots that a sifting kernel may write beyond its results.
pub(crate) const SIFT_SLACK: usize = 32;

/// The job of a sifting kernel: copy to `out` the leading `candidates` below `limit` that are in
/// a set (if `keep`) or are not in it.
pub(crate) struct Sieve<'a> {
    /// Sorted.
    pub candidates: &'a [u32],
    pub limit: u32,
    pub keep: bool,
    /// Has room for all the candidates and [`SIFT_SLACK`] more.
    pub out: &'a mut [u32],
}

/// How many candidates a sifting kernel read, and how many of them it wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sifted {
    pub read: usize,
    pub written: usize,
}

/// The postings in one piece of bitmap. Eight fit in a word for as long as their gaps average 9.
pub(crate) const GROUP: usize = 8;

/// A block as a piece of bitmap for each [`GROUP`] of its places. A piece is up to 64 bits long, so
/// it lies in two neighbouring words of the whole bitmap.
///
/// ```text
/// places   125 126 127 129 132 133 134 140
/// low      bits 61, 62 and 63              of word 125 / 64
/// high     bits 1, 4, 5, 6 and 12          of the next
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Pieces {
    pub low: [u64; BLOCK / GROUP],
    pub high: [u64; BLOCK / GROUP],
    /// A bit for each group that is too spread out for one piece. Its piece may lack any of its
    /// places, but has no other bits.
    pub spread: u32,
}

/// A set of IDs as one bit for each.
#[derive(Clone, Copy)]
pub(crate) struct Bitmap<'a> {
    pub bits: Bits<'a>,
    /// Where the bit of ID 0 would be, which may be before the start.
    pub origin: u64,
}

impl Bitmap<'_> {
    #[inline(always)]
    pub fn place(self, id: u32) -> u64 {
        self.origin.wrapping_add(id.into())
    }

    #[inline(always)]
    pub fn contains(self, id: u32) -> bool {
        self.bits.load(self.place(id)) >> (self.place(id) % 8) & 1 == 1
    }
}

//! The kernels that every code and query is made of, one file per back end.
//!
//! Callers write an algorithm once over [`Kernels`] and run it through [`dispatch!`], which
//! compiles it for each back end. Plain loops in such code are vectorised for that back end too.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod loops;
mod portable;
#[cfg(test)]
mod tests;

use std::ops::{Deref, DerefMut};

pub use backend::Backend;
pub(crate) use backend::{Kind, dispatch};
pub(crate) use loops::sift_each;

use crate::bits::packed::{Bits, Region};

/// Starts loading the cache line that holds bit `at`, wherever that may be.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch(bits: Bits, at: u64) {
    let line = bits.0.as_ptr().wrapping_add((at / 8) as usize);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it cannot fault on any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line.cast());
    }
    let _ = line;
}

/// Values in a full block.
pub(crate) const BLOCK: usize = 128;

/// The widest field that fits a 16-bit lane with its leading one.
pub(crate) const SHORT_FIELD: u8 = 15;

/// Slots that [`Kernels::sift`] may write beyond its results.
pub(crate) const SIFT_SLACK: usize = 16;

/// One value for each place in a block, aligned for vector loads.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Lanes<T>(pub [T; BLOCK]);

impl<T: Copy + Default> Default for Lanes<T> {
    #[inline(always)]
    fn default() -> Self {
        Self([T::default(); BLOCK])
    }
}

impl<T> Deref for Lanes<T> {
    type Target = [T; BLOCK];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Lanes<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// How far [`Kernels::sift`] got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sifted {
    pub read: usize,
    pub written: usize,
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
    fn contains(self, id: u32) -> bool {
        self.bits.load(self.place(id)) >> (self.place(id) % 8) & 1 == 1
    }
}

/// A back end. Holding a value proves that the CPU can run it.
///
/// Every kernel stays in bounds on any bits and any lane values; wrong input gives wrong numbers,
/// which the block decoder detects.
pub(crate) trait Kernels: Copy {
    /// Runs `work` with this back end's instructions enabled. `work` must be `#[inline(always)]`.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;

    /// Reads `n` (1 to 128) unary values from bit `at`: the zeros before each one, modulo 256.
    /// Later lanes are unspecified. Returns the bit after the last one, or `None` if the search
    /// passes `end`.
    fn unary(self, bits: Bits, at: u64, end: u64, n: usize, out: &mut Lanes<u8>) -> Option<u64>;

    /// Replaces each width (up to 7) with a field of that width under a leading one. Returns the
    /// bit after the last field. Widths from lane `n` on must be zero.
    fn narrow_fields(self, bits: Region, at: u32, n: usize, lanes: &mut Lanes<u8>) -> u32;

    /// As [`Self::narrow_fields`], for widths up to 31. `short` promises that none is over
    /// [`SHORT_FIELD`].
    fn fields(
        self,
        bits: Region,
        at: u32,
        n: usize,
        widths: &Lanes<u8>,
        short: bool,
        out: &mut [u32; BLOCK],
    ) -> u32;

    /// Replaces each value with the wrapping sum of `base` and the values up to it, each plus
    /// `offset`.
    fn prefix_sum(self, base: u32, offset: u32, values: &mut [u32; BLOCK]);

    /// Copies to `out` the leading `candidates` below `limit` that are in `ids` (if `keep`) or
    /// not in it. Both are sorted, and `limit` is at most one more than the last of `ids`.
    /// `out` has room for all the candidates and [`SIFT_SLACK`] more.
    fn sift(
        self,
        ids: &[u32; BLOCK],
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted;

    /// As [`Self::sift`], for a bitmap.
    #[inline(always)]
    fn probe(
        self,
        bitmap: Bitmap,
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted {
        sift_each(limit, candidates, keep, out, |id| bitmap.contains(id))
    }

    /// How many of the sorted `ids` are below `target`.
    #[inline(always)]
    fn rank(self, ids: &[u32; BLOCK], target: u32) -> usize {
        ids.iter().map(|&id| u32::from(id < target)).sum::<u32>() as usize
    }

    /// Writes `base` plus the place of each one in `word`, and returns how many there are.
    fn ones(self, word: u64, base: u32, out: &mut [u32; 64]) -> usize;
}

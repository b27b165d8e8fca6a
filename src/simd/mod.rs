//! The kernels that every code and query is made of, with a folder for each back end.
//!
//! A kernel is one small step over a whole block, such as reading 128 fields or adding them up.
//! [`Decoding`] and [`Searching`] say what each means, and `portable/` is the plainest reading of
//! that. Callers write an algorithm once over [`Kernels`] and run it through [`dispatch!`], which
//! compiles it for each back end. Plain loops in such code are vectorised for that back end too.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod kernels;
mod lanes;
mod loops;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;

pub use backend::Backend;
pub(crate) use backend::{Kind, called_once, dispatch};
pub(crate) use kernels::{
    Bitmap, Decoding, GROUP, Kernels, MAX_RUN, Pieces, ROW_ENDS, SIFT_SLACK, Searching, Sieve,
    Sifted,
};
pub(crate) use lanes::{BLOCK, Lanes};
pub(crate) use loops::{row_ends, sift_each};

use crate::bits::packed::Bits;

/// Starts loading the cache line that is so many `lines` after bit `at`, wherever that may be.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn prefetch(bits: Bits, at: u64, lines: usize) {
    let line = bits.0.as_ptr().wrapping_add((at / 8) as usize).wrapping_add(64 * lines);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it cannot fault on any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(line.cast());
    }
    let _ = line;
}

//! The loops that several back ends wrap around a step of their own.

use super::{BLOCK, ROW_ENDS, Sieve, Sifted};
use crate::bits::packed::Bits;

/// `Decoding::unary` as the differences between the places of the ones. `list` writes a word's
/// places, each plus the given base, and counts them.
#[inline(always)]
pub(super) fn unary_by_places(
    bits: Bits,
    at: u64,
    end: u64,
    n: usize,
    out: &mut [u8; BLOCK],
    list: impl Fn(u64, u8, &mut [u8; BLOCK]) -> usize,
) -> Option<u64> {
    // The first place is that of a one just before the start.
    let mut places = [0u8; 1 + 2 * BLOCK];
    places[0] = (at as u8 & 7).wrapping_sub(1);
    let (first, mut passed, mut seen) = (at & !7, 0, 0);
    let mut word = bits.load(first) & u64::MAX << (at & 7);
    loop {
        let room = &mut places[1 + seen % BLOCK..].as_chunks_mut().0[0];
        let count = list(word, passed as u8 & 0xC0, room);
        if seen + count >= n {
            break;
        }
        (seen, passed) = (seen + count, passed + 64);
        if first + passed >= end {
            return None;
        }
        word = bits.load(first + passed);
    }
    for (i, zeros) in out.iter_mut().enumerate() {
        *zeros = places[i + 1].wrapping_sub(places[i]).wrapping_sub(1);
    }
    Some(first + passed + u64::from(places[n.min(BLOCK)] & 63) + 1)
}

/// The last value of each row of 16.
#[inline(always)]
pub(crate) fn row_ends<T: Copy>(block: &[T; BLOCK]) -> [T; ROW_ENDS] {
    let mut ends = [block[0]; ROW_ENDS];
    ends.iter_mut().zip(block.as_chunks::<16>().0).for_each(|(end, row)| *end = row[15]);
    ends
}

/// Sifts by any test of membership, without a branch on the outcome.
#[inline(always)]
pub(crate) fn sift_each(sieve: Sieve, contains: impl Fn(u32) -> bool) -> Sifted {
    let mut done = Sifted::default();
    while let Some(&id) = sieve.candidates.get(done.read)
        && id < sieve.limit
    {
        sieve.out[done.written] = id;
        done.written += usize::from(contains(id) == sieve.keep);
        done.read += 1;
    }
    done
}

/// `Searching::sift_bitmap` for a back end that can test `N` candidates within `REACH` bits at
/// once. `close` gets them, the bit at which to load, and the ID of the first bit of that byte; it
/// writes those to keep, and counts them.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
#[inline(always)]
pub(super) fn sift_bitmap_in_groups<const N: usize, const REACH: u32>(
    bitmap: super::Bitmap,
    Sieve { candidates, limit, keep, out }: Sieve,
    close: impl Fn(&[u32; N], u64, u32, &mut [u32; N]) -> u32,
) -> Sifted {
    let mut done = Sifted::default();
    for group in candidates.as_chunks::<N>().0.iter().take_while(|group| group[N - 1] < limit) {
        let (out, at) =
            (&mut out[done.written..].as_chunks_mut::<N>().0[0], bitmap.place(group[0]));
        let origin = group[0].wrapping_sub(at as u32 % 8);
        if group[N - 1].wrapping_sub(origin) < REACH {
            done.written += close(group, at, origin, out) as usize;
        } else {
            let mut written = 0;
            for &id in group {
                out[written % N] = id;
                written += usize::from(bitmap.contains(id) == keep);
            }
            done.written += written;
        }
        done.read += N;
    }
    let (candidates, out) = (&candidates[done.read..], &mut out[done.written..]);
    let rest = sift_each(Sieve { candidates, limit, keep, out }, |id| bitmap.contains(id));
    Sifted { read: done.read + rest.read, written: done.written + rest.written }
}

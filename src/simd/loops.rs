//! The loops that several back ends wrap around a step of their own.

use super::{BLOCK, Bitmap, Lanes, Sifted};
use crate::bits::packed::Bits;

/// `Kernels::unary` as the differences between the places of the ones. `list` writes a word's
/// places, each plus the given base, and counts them.
#[inline(always)]
pub(super) fn unary_by_places(
    bits: Bits,
    at: u64,
    end: u64,
    n: usize,
    out: &mut Lanes<u8>,
    list: impl Fn(u64, u8, &mut [u8; BLOCK]) -> usize,
) -> Option<u64> {
    // The first place is that of a one just before the start.
    let mut places = [0u8; 1 + 2 * BLOCK];
    places[0] = (at as u8 & 7).wrapping_sub(1);
    let (first, mut passed, mut seen) = (at & !7, 0, 0);
    let mut word = bits.load(first) & u64::MAX << (at & 7);
    loop {
        seen +=
            list(word, passed as u8 & 0xC0, &mut places[1 + seen % BLOCK..].as_chunks_mut().0[0]);
        if seen >= n {
            break;
        }
        passed += 64;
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

/// `Kernels::sift` for any test of membership, without a branch on the outcome.
#[inline(always)]
pub(crate) fn sift_each(
    limit: u32,
    candidates: &[u32],
    keep: bool,
    out: &mut [u32],
    contains: impl Fn(u32) -> bool,
) -> Sifted {
    let mut done = Sifted::default();
    while let Some(&id) = candidates.get(done.read)
        && id < limit
    {
        out[done.written] = id;
        done.written += usize::from(contains(id) == keep);
        done.read += 1;
    }
    done
}

/// `Kernels::probe` for a back end that can test `N` candidates within `REACH` bits at once.
/// `close` gets them, the bit at which to load, and the ID of the first bit of that byte; it
/// writes those to keep, and counts them.
#[inline(always)]
pub(super) fn probe_groups<const N: usize, const REACH: u32>(
    bitmap: Bitmap,
    limit: u32,
    candidates: &[u32],
    keep: bool,
    out: &mut [u32],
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
    let rest = sift_each(limit, candidates, keep, out, |id| bitmap.contains(id));
    Sifted { read: done.read + rest.read, written: done.written + rest.written }
}

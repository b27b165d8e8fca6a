//! Kernels for AVX2 with BMI2: eight 32-bit lanes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::portable::{BYTES, PLACES, Portable, sift_each};
use super::{BLOCK, Kernels, Lanes, Sifted};
use crate::bits::packed::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2 {
    /// AMD's cores before Zen 3 run `pdep` in microcode, slower than a plain loop.
    fast_deposit: bool,
}

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        // SSE4a marks AMD's cores, and VAES came with Zen 3.
        let fast_deposit = !is_x86_feature_detected!("sse4a") || is_x86_feature_detected!("vaes");
        present.then_some(Self { fast_deposit })
    }

    #[inline(always)]
    fn load<T: Copy, const N: usize>(self, from: &[T; N]) -> __m256i {
        const { assert!(size_of::<[T; N]>() == 32) };
        // SAFETY: `self` proves AVX2, and the array has the 32 bytes that are read.
        unsafe { _mm256_loadu_si256(from.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, to: &mut [u32; 8], value: __m256i) {
        // SAFETY: `self` proves AVX2, and the array has the 32 bytes that are written.
        unsafe { _mm256_storeu_si256(to.as_mut_ptr().cast(), value) }
    }

    /// Each byte of `bytes` in a lane of its own.
    #[inline(always)]
    fn widen(self, bytes: u64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(bytes as i64)) }
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Kernels for Avx2 {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found every feature that `enabled` names.
        unsafe { enabled(work) }
    }

    /// AVX2 cannot compress bytes, so the table wins.
    #[inline(always)]
    fn unary(self, bits: Bits, at: u64, end: u64, n: usize, out: &mut Lanes<u8>) -> Option<u64> {
        Portable.unary(bits, at, end, n, out)
    }

    /// One bit deposit spreads eight fields over eight bytes.
    #[inline(always)]
    fn narrow_fields(self, bits: Bits, mut at: u64, n: usize, lanes: &mut Lanes<u8>) -> u64 {
        if !self.fast_deposit {
            return Portable.narrow_fields(bits, at, n, lanes);
        }
        for widths in lanes.as_chunks_mut::<32>().0 {
            // SAFETY: `self` proves AVX2 and BMI2, and the store fills `widths` exactly.
            unsafe {
                let powers = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
                let leading = _mm256_shuffle_epi8(powers, self.load(widths));
                let masks = _mm256_sub_epi8(leading, _mm256_set1_epi8(1));
                let mut fields: [u64; 4] = std::mem::transmute(masks);
                for field in &mut fields {
                    let mask = *field;
                    *field = _pdep_u64(bits.peek(at), mask);
                    at += u64::from(mask.count_ones());
                }
                let fields = _mm256_or_si256(self.load(&fields), leading);
                _mm256_storeu_si256(widths.as_mut_ptr().cast(), fields);
            }
        }
        at
    }

    /// Eight fields lie within one 32-byte window. Each lane picks the two words that hold its
    /// field and shifts them together.
    #[inline(always)]
    fn fields(
        self,
        bits: Bits,
        mut at: u64,
        _: usize,
        widths: &Lanes<u8>,
        out: &mut [u32; BLOCK],
    ) -> u64 {
        for (widths, out) in widths.as_chunks::<8>().0.iter().zip(out.as_chunks_mut().0) {
            let widths = u64::from_le_bytes(*widths);
            // Multiplying adds each byte to all those above it.
            let starts = (widths << 8 | at & 7).wrapping_mul(BYTES);
            let window = self.load(bits.window::<32>(at));
            at += widths.wrapping_mul(BYTES) >> 56;
            // SAFETY: `self` proves AVX2.
            let fields = unsafe {
                let (one, starts) = (_mm256_set1_epi32(1), self.widen(starts));
                let word = _mm256_srli_epi32::<5>(starts);
                let shift = _mm256_and_si256(starts, _mm256_set1_epi32(31));
                let low = _mm256_permutevar8x32_epi32(window, word);
                let high = _mm256_permutevar8x32_epi32(window, _mm256_add_epi32(word, one));
                let joined = _mm256_or_si256(
                    _mm256_srlv_epi32(low, shift),
                    _mm256_sllv_epi32(high, _mm256_sub_epi32(_mm256_set1_epi32(32), shift)),
                );
                let leading = _mm256_sllv_epi32(one, self.widen(widths));
                _mm256_or_si256(_mm256_and_si256(joined, _mm256_sub_epi32(leading, one)), leading)
            };
            self.store(out, fields);
        }
        at
    }

    #[inline(always)]
    fn prefix_sum(self, base: u32, values: &mut [u32; BLOCK]) {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut base = _mm256_set1_epi32(base as i32);
            for values in values.as_chunks_mut().0 {
                let mut sums = self.load(values);
                sums = _mm256_add_epi32(sums, _mm256_slli_si256::<4>(sums));
                sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
                let halves = _mm256_shuffle_epi32::<0xFF>(sums);
                sums = _mm256_add_epi32(sums, _mm256_permute2x128_si256::<0x08>(halves, halves));
                self.store(values, _mm256_add_epi32(sums, base));
                let total = _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7));
                base = _mm256_add_epi32(base, total);
            }
        }
    }

    /// One comparison with every 16th ID picks a row of 16, and another searches the row.
    #[inline(always)]
    fn sift(
        self,
        ids: &[u32; BLOCK],
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted {
        let rows = ids.as_chunks::<8>().0;
        let pivots = self.load(&std::array::from_fn::<_, 8, _>(|row| ids[16 * row + 15]));
        sift_each(
            limit,
            candidates,
            keep,
            out,
            #[inline(always)]
            // SAFETY: `self` proves AVX2.
            |id| unsafe {
                let id = _mm256_set1_epi32(id as i32);
                let reached = _mm256_cmpeq_epi32(_mm256_max_epu32(pivots, id), pivots);
                let row = _mm256_movemask_ps(_mm256_castsi256_ps(reached)).trailing_zeros() % 8;
                let low = _mm256_cmpeq_epi32(self.load(&rows[2 * row as usize]), id);
                let high = _mm256_cmpeq_epi32(self.load(&rows[2 * row as usize + 1]), id);
                _mm256_movemask_epi8(_mm256_or_si256(low, high)) != 0
            },
        )
    }

    #[inline(always)]
    fn ones(self, mut word: u64, base: u32, out: &mut [u32; 64]) -> usize {
        let count = word.count_ones() as usize;
        if count <= 6 {
            for id in &mut out[..6] {
                *id = base.wrapping_add(word.trailing_zeros());
                word &= word.wrapping_sub(1);
            }
            return count;
        }
        let mut written = 0;
        for (i, byte) in word.to_le_bytes().into_iter().enumerate() {
            let places = self.widen(PLACES[usize::from(byte)] + 8 * i as u64 * BYTES);
            // SAFETY: `self` proves AVX2.
            let ids = unsafe { _mm256_add_epi32(places, _mm256_set1_epi32(base as i32)) };
            if let Some(out) = out[written..].first_chunk_mut() {
                self.store(out, ids);
            }
            written += byte.count_ones() as usize;
        }
        count
    }
}

//! Kernels for AVX2 with BMI2: eight 32-bit lanes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::loops::{probe_groups, sift_each, unary_by_places};
use super::portable::{BYTES, PLACES, Portable};
use super::{BLOCK, Bitmap, Kernels, Lanes, Sifted};
use crate::bits::packed::{Bits, Region};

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

    /// As [`Self::widen`], for widths. The mask spares each shift by them a test of its range.
    #[inline(always)]
    fn shifts(self, widths: u64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(self.widen(widths), _mm256_set1_epi32(31)) }
    }

    /// Eight short fields lie within 16 bytes, so one byte shuffle gives each lane its own.
    #[inline(always)]
    fn short_fields(
        self,
        bits: Region,
        mut at: u32,
        widths: &Lanes<u8>,
        out: &mut [u32; BLOCK],
    ) -> u32 {
        let spread = self.load(&std::array::from_fn::<_, 32, _>(|i| i as u8 / 4));
        for (widths, out) in widths.as_chunks::<8>().0.iter().zip(out.as_chunks_mut().0) {
            let (widths, window) = (u64::from_le_bytes(*widths), bits.window::<16>(at));
            let starts = starts(widths, &mut at);
            // SAFETY: `self` proves AVX2, and `window` has the 16 bytes that are read.
            let fields = unsafe {
                let window = _mm256_broadcastsi128_si256(_mm_loadu_si128(window.as_ptr().cast()));
                let starts = _mm256_shuffle_epi8(_mm256_set1_epi64x(starts as i64), spread);
                let first = _mm256_and_si256(_mm256_srli_epi32::<3>(starts), _mm256_set1_epi8(15));
                let from = _mm256_add_epi8(first, _mm256_set1_epi32(0x0302_0100));
                let shift = _mm256_and_si256(starts, _mm256_set1_epi32(7));
                let cut = _mm256_srlv_epi32(_mm256_shuffle_epi8(window, from), shift);
                let above = _mm256_sllv_epi32(_mm256_set1_epi32(-1), self.shifts(widths));
                _mm256_sub_epi32(_mm256_andnot_si256(above, cut), above)
            };
            self.store(out, fields);
        }
        at
    }
}

/// Where eight fields start, a byte for each, counted from the byte of bit `at`; moves past them.
#[inline(always)]
fn starts(widths: u64, at: &mut u32) -> u64 {
    // Multiplying adds each byte to all those above it.
    let starts = (widths << 8 | u64::from(*at & 7)).wrapping_mul(BYTES);
    *at += (widths.wrapping_mul(BYTES) >> 56) as u32;
    starts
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

    /// AVX2 cannot compress bytes, but a bit extraction can compress 16 nibbles.
    #[inline(always)]
    fn unary(self, bits: Bits, at: u64, end: u64, n: usize, out: &mut Lanes<u8>) -> Option<u64> {
        if !self.fast_deposit {
            return Portable.unary(bits, at, end, n, out);
        }
        unary_by_places(
            bits,
            at,
            end,
            n,
            out,
            #[inline(always)]
            |word, base, places| {
                let (mut nibbles, mut starts, mut seen) = ([0; 4], [0; 4], 0);
                // SAFETY: `self` proves AVX2 and BMI2, and each store fills a slice of 16 bytes.
                unsafe {
                    for i in 0..4 {
                        let ones = _pdep_u64(word >> (16 * i), 0x1111_1111_1111_1111);
                        nibbles[i] = _pext_u64(0xFEDC_BA98_7654_3210, ones * 15);
                        starts[i] = seen;
                        seen += ((word >> (16 * i)) as u16).count_ones() as usize;
                    }
                    let (nibbles, low) = (self.load(&nibbles), _mm256_set1_epi8(15));
                    let even = _mm256_and_si256(nibbles, low);
                    let odd = _mm256_and_si256(_mm256_srli_epi16::<4>(nibbles), low);
                    let base = _mm256_add_epi8(
                        _mm256_set1_epi8(base as i8),
                        _mm256_set_m128i(_mm_set1_epi8(32), _mm_setzero_si128()),
                    );
                    let a = _mm256_or_si256(_mm256_unpacklo_epi8(even, odd), base);
                    let b = _mm256_or_si256(
                        _mm256_unpackhi_epi8(even, odd),
                        _mm256_add_epi8(base, _mm256_set1_epi8(16)),
                    );
                    let [[first, third], [second, fourth]]: [[__m128i; 2]; 2] =
                        std::mem::transmute([a, b]);
                    for (start, found) in starts.into_iter().zip([first, second, third, fourth]) {
                        _mm_storeu_si128(places[start..][..16].as_mut_ptr().cast(), found);
                    }
                }
                seen
            },
        )
    }

    /// One bit deposit spreads eight fields over eight bytes.
    #[inline(always)]
    fn narrow_fields(self, bits: Region, mut at: u32, n: usize, lanes: &mut Lanes<u8>) -> u32 {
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
                    at += mask.count_ones();
                }
                let fields = _mm256_or_si256(self.load(&fields), leading);
                _mm256_storeu_si256(widths.as_mut_ptr().cast(), fields);
            }
        }
        at
    }

    #[inline(always)]
    fn fields(
        self,
        bits: Region,
        mut at: u32,
        _: usize,
        widths: &Lanes<u8>,
        short: bool,
        out: &mut [u32; BLOCK],
    ) -> u32 {
        if short {
            return self.short_fields(bits, at, widths, out);
        }
        // Eight fields lie within one 32-byte window. Each lane picks the two words that hold its
        // field and shifts them together.
        for (widths, out) in widths.as_chunks::<8>().0.iter().zip(out.as_chunks_mut().0) {
            let widths = u64::from_le_bytes(*widths);
            let window = self.load(bits.window::<32>(at));
            let starts = self.widen(starts(widths, &mut at));
            // SAFETY: `self` proves AVX2.
            let fields = unsafe {
                let one = _mm256_set1_epi32(1);
                let word = _mm256_srli_epi32::<5>(starts);
                let shift = _mm256_and_si256(starts, _mm256_set1_epi32(31));
                let low = _mm256_permutevar8x32_epi32(window, word);
                let high = _mm256_permutevar8x32_epi32(window, _mm256_add_epi32(word, one));
                let joined = _mm256_or_si256(
                    _mm256_srlv_epi32(low, shift),
                    _mm256_sllv_epi32(high, _mm256_sub_epi32(_mm256_set1_epi32(32), shift)),
                );
                let leading = _mm256_sllv_epi32(one, self.shifts(widths));
                _mm256_or_si256(_mm256_and_si256(joined, _mm256_sub_epi32(leading, one)), leading)
            };
            self.store(out, fields);
        }
        at
    }

    #[inline(always)]
    fn prefix_sum(self, base: u32, offset: u32, values: &mut [u32; BLOCK]) {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let mut base = _mm256_set1_epi32(base as i32);
            for values in values.as_chunks_mut().0 {
                let mut sums =
                    _mm256_add_epi32(self.load(values), _mm256_set1_epi32(offset as i32));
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

    /// Eight candidates that lie close together are looked up in one register.
    #[inline(always)]
    fn probe(
        self,
        bitmap: Bitmap,
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted {
        let flip = if keep { 0 } else { 0xFF };
        probe_groups::<8, 256>(
            bitmap,
            limit,
            candidates,
            keep,
            out,
            #[inline(always)]
            |group, window, origin, out| {
                // SAFETY: `self` proves AVX2.
                unsafe {
                    let wanted = self.load(group);
                    let places = _mm256_sub_epi32(wanted, _mm256_set1_epi32(origin as i32));
                    let window = self.load(bitmap.bits.window::<32>(window));
                    let words = _mm256_permutevar8x32_epi32(window, _mm256_srli_epi32::<5>(places));
                    let signs = _mm256_sllv_epi32(
                        words,
                        _mm256_andnot_si256(places, _mm256_set1_epi32(31)),
                    );
                    let kept = _mm256_movemask_ps(_mm256_castsi256_ps(signs)) as u8 ^ flip;
                    let order = self.widen(PLACES[usize::from(kept)]);
                    self.store(out, _mm256_permutevar8x32_epi32(wanted, order));
                    kept.count_ones()
                }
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

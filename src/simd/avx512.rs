//! Kernels for AVX-512 with VBMI2 (Ice Lake, Zen 4 and later): 64 bytes or 16 IDs at a time.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::avx2::Avx2;
use super::loops::probe_groups;
use super::{BLOCK, Bitmap, Kernels, Lanes, Sifted};
use crate::bits::packed::{Bits, Region};

/// 0, 1, 2 and so on.
const IOTA: [u8; 64] = {
    let (mut bytes, mut i) = ([0; 64], 0);
    while i < 64 {
        bytes[i] = i as u8;
        i += 1;
    }
    bytes
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx512(());

/// Where 64 consecutive fields start, in groups of eight.
struct Starts {
    /// Bytes: each field's distance from the start of its group.
    in_group: __m512i,
    /// 64-bit lanes: each group's distance from the first field.
    groups: __m512i,
    total: u32,
}

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = Avx2::detect().is_some()
            && is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq");
        present.then_some(Self(()))
    }

    #[inline(always)]
    fn load<T: Copy, const N: usize>(self, from: &[T; N]) -> __m512i {
        const { assert!(size_of::<[T; N]>() == 64) };
        // SAFETY: `self` proves AVX-512, and the array has the 64 bytes that are read.
        unsafe { _mm512_loadu_si512(from.as_ptr().cast()) }
    }

    /// `T` is always an unsigned integer, so any bits are valid for it.
    #[inline(always)]
    fn store<T: Into<u64>, const N: usize>(self, to: &mut [T; N], value: __m512i) {
        const { assert!(size_of::<[T; N]>() == 64) };
        // SAFETY: `self` proves AVX-512, and the array has the 64 bytes that are written.
        unsafe { _mm512_storeu_si512(to.as_mut_ptr().cast(), value) }
    }

    /// Bytes `16 * quarter` onward, each in a 32-bit lane.
    #[inline(always)]
    fn widen(self, bytes: __m512i, quarter: usize) -> __m512i {
        let from = self.load(&std::array::from_fn::<_, 16, _>(|i| (16 * quarter + i) as u32));
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_maskz_permutexvar_epi8(0x1111_1111_1111_1111, from, bytes) }
    }

    #[inline(always)]
    fn starts(self, widths: __m512i) -> Starts {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let zero = _mm512_setzero_si512();
            // Multiplying adds each byte to all those above it.
            let in_group = _mm512_mullo_epi64(widths, _mm512_set1_epi64(0x0101_0101_0101_0100));
            let sizes = _mm512_sad_epu8(widths, zero);
            let mut ends = _mm512_add_epi64(sizes, _mm512_alignr_epi64::<7>(sizes, zero));
            ends = _mm512_add_epi64(ends, _mm512_alignr_epi64::<6>(ends, zero));
            ends = _mm512_add_epi64(ends, _mm512_alignr_epi64::<4>(ends, zero));
            let last = _mm512_castsi512_si128(_mm512_alignr_epi64::<7>(ends, ends));
            let total = _mm_cvtsi128_si32(last) as u32;
            Starts { in_group, groups: _mm512_sub_epi64(ends, sizes), total }
        }
    }

    /// 64 short fields lie within two registers, and are cut out in 16-bit lanes.
    #[inline(always)]
    fn short_fields(
        self,
        bits: Region,
        mut at: u32,
        widths: &Lanes<u8>,
        out: &mut [u32; BLOCK],
    ) -> u32 {
        // Lanes are dealt so that each 32 bits hold fields 16 apart, which a mask and a shift part.
        let field = |half: usize, lane: usize| (32 * half + lane / 2 + lane % 2 * 16) as u16;
        for (widths, out) in widths.as_chunks::<64>().0.iter().zip(out.as_chunks_mut::<64>().0) {
            let widths = self.load(widths);
            let starts = self.starts(widths);
            let window = [self.load(bits.window::<64>(at)), self.load(bits.window::<64>(at + 512))];
            for (half, out) in out.as_chunks_mut::<32>().0.iter_mut().enumerate() {
                let fields: [u16; 32] = std::array::from_fn(|lane| field(half, lane));
                let groups: [u16; 32] = std::array::from_fn(|lane| field(half, lane) / 8 * 4);
                let [first, second] = out.as_chunks_mut::<16>().0 else { continue };
                // SAFETY: `self` proves AVX-512.
                unsafe {
                    const LOW_BYTES: u64 = 0x5555_5555_5555_5555;
                    let (fields, one) = (self.load(&fields), _mm512_set1_epi16(1));
                    let group_starts =
                        _mm512_add_epi64(starts.groups, _mm512_set1_epi64(at as i64 & 7));
                    let start = _mm512_add_epi16(
                        _mm512_permutexvar_epi16(self.load(&groups), group_starts),
                        _mm512_maskz_permutexvar_epi8(LOW_BYTES, fields, starts.in_group),
                    );
                    let word = _mm512_srli_epi16::<4>(start);
                    let low = _mm512_permutex2var_epi16(window[0], word, window[1]);
                    let high = _mm512_permutex2var_epi16(
                        window[0],
                        _mm512_add_epi16(word, one),
                        window[1],
                    );
                    let leading = _mm512_sllv_epi16(
                        one,
                        _mm512_maskz_permutexvar_epi8(LOW_BYTES, fields, widths),
                    );
                    let cut = _mm512_and_si512(
                        _mm512_shrdv_epi16(low, high, start),
                        _mm512_sub_epi16(leading, one),
                    );
                    let both = _mm512_or_si512(cut, leading);
                    self.store(first, _mm512_and_si512(both, _mm512_set1_epi32(0xFFFF)));
                    self.store(second, _mm512_srli_epi32::<16>(both));
                }
            }
            at += starts.total;
        }
        at
    }

    /// Splits 32 lanes into the even ones and the odd ones.
    #[inline(always)]
    fn unzip(self, low: __m512i, high: __m512i) -> [__m512i; 2] {
        let even = self.load(&std::array::from_fn::<_, 16, _>(|i| 2 * i as u32));
        let odd = self.load(&std::array::from_fn::<_, 16, _>(|i| 2 * i as u32 + 1));
        // SAFETY: `self` proves AVX-512.
        unsafe {
            [_mm512_permutex2var_epi32(low, even, high), _mm512_permutex2var_epi32(low, odd, high)]
        }
    }

    /// Reads 64 IDs as 16 rows of four, and returns the four columns.
    #[inline(always)]
    fn columns(self, ids: &[[u32; 16]]) -> [__m512i; 4] {
        let [even_low, odd_low] = self.unzip(self.load(&ids[0]), self.load(&ids[1]));
        let [even_high, odd_high] = self.unzip(self.load(&ids[2]), self.load(&ids[3]));
        let [first, third] = self.unzip(even_low, even_high);
        let [second, fourth] = self.unzip(odd_low, odd_high);
        [first, second, third, fourth]
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
#[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl")]
#[target_feature(enable = "avx512vbmi,avx512vbmi2,avx512vpopcntdq")]
fn enabled<R>(work: impl FnOnce() -> R) -> R {
    work()
}

impl Kernels for Avx512 {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found every feature that `enabled` names.
        unsafe { enabled(work) }
    }

    /// Compresses the places of the ones out of each word, and then takes differences. The places
    /// gather in two registers, because reloading them from overlapping stores would stall.
    #[inline(always)]
    fn unary(self, bits: Bits, at: u64, end: u64, n: usize, out: &mut Lanes<u8>) -> Option<u64> {
        // SAFETY: `self` proves AVX-512 and BMI2.
        unsafe {
            let (iota, one, step) = (self.load(&IOTA), _mm512_set1_epi8(1), _mm512_set1_epi8(64));
            let (mut low, mut high, mut places) = (iota, iota, iota);
            let mut start = at & !7;
            let mut word = bits.load(start) & u64::MAX << (at & 7);
            let mut seen = 0;
            loop {
                // Negative in the lanes that earlier words have filled.
                let slot = _mm512_sub_epi8(iota, _mm512_set1_epi8(seen as i8));
                let found = _mm512_permutexvar_epi8(slot, _mm512_maskz_compress_epi8(word, places));
                low = _mm512_mask_blend_epi8(_mm512_movepi8_mask(slot), found, low);
                let filled = _mm512_movepi8_mask(_mm512_add_epi8(slot, step));
                high = _mm512_mask_blend_epi8(filled, found, high);
                if seen + word.count_ones() as usize >= n {
                    break;
                }
                seen += word.count_ones() as usize;
                start += 64;
                if start >= end {
                    return None;
                }
                word = bits.load(start);
                places = _mm512_add_epi8(places, step);
            }
            let before = _mm512_set1_epi8((at & 7) as i8 - 1);
            let back = _mm512_add_epi8(iota, _mm512_set1_epi8(63));
            for (out, (below, places)) in
                out.as_chunks_mut::<64>().0.iter_mut().zip([(before, low), (low, high)])
            {
                let previous = _mm512_permutex2var_epi8(below, back, places);
                self.store(out, _mm512_sub_epi8(_mm512_sub_epi8(places, one), previous));
            }
            let last = _pdep_u64(1 << ((n - 1 - seen) & 63), word);
            Some(start + u64::from(last.trailing_zeros()) + 1)
        }
    }

    /// Each group of eight gathers the eight bytes that hold it; a multishift then cuts out all
    /// 64 fields at once.
    #[inline(always)]
    fn narrow_fields(self, bits: Region, mut at: u32, _: usize, lanes: &mut Lanes<u8>) -> u32 {
        for lanes in lanes.as_chunks_mut::<64>().0 {
            let widths = self.load(lanes);
            let starts = self.starts(widths);
            // SAFETY: `self` proves AVX-512.
            let fields = unsafe {
                let (iota, seven) = (self.load(&IOTA), _mm512_set1_epi8(7));
                let spread = _mm512_andnot_si512(seven, iota);
                let groups = _mm512_add_epi64(starts.groups, _mm512_set1_epi64(at as i64 & 7));
                let byte = _mm512_shuffle_epi8(_mm512_srli_epi64::<3>(groups), spread);
                let bit = _mm512_and_si512(_mm512_shuffle_epi8(groups, spread), seven);
                let from = _mm512_add_epi8(byte, _mm512_and_si512(iota, seven));
                let words = _mm512_permutexvar_epi8(from, self.load(bits.window::<64>(at)));
                let cut =
                    _mm512_multishift_epi64_epi8(_mm512_add_epi8(starts.in_group, bit), words);
                let powers = _mm512_set1_epi64(0x8040_2010_0804_0201_u64 as i64);
                let leading = _mm512_shuffle_epi8(powers, widths);
                let mask = _mm512_sub_epi8(leading, _mm512_set1_epi8(1));
                _mm512_or_si512(_mm512_and_si512(cut, mask), leading)
            };
            self.store(lanes, fields);
            at += starts.total;
        }
        at
    }

    /// Sixteen fields lie within one 64-byte window. Each lane picks the two words that hold its
    /// field and shifts them together.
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
        for (widths, out) in widths.as_chunks::<64>().0.iter().zip(out.as_chunks_mut::<64>().0) {
            let widths = self.load(widths);
            let starts = self.starts(widths);
            // SAFETY: `self` proves AVX-512.
            unsafe {
                let one = _mm512_set1_epi32(1);
                let groups = _mm512_add_epi64(starts.groups, _mm512_set1_epi64(at as i64));
                let mut windows = [0u64; 8];
                self.store(&mut windows, groups);
                // Two groups share a window, which starts at the byte of the first.
                let origins = _mm512_andnot_si512(
                    _mm512_set1_epi64(7),
                    _mm512_unpacklo_epi64(groups, groups),
                );
                let in_window = _mm512_sub_epi64(groups, origins);
                for (quarter, out) in out.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                    let group: [u32; 16] =
                        std::array::from_fn(|i| (4 * quarter + i / 8 * 2) as u32);
                    let start = _mm512_add_epi32(
                        _mm512_permutexvar_epi32(self.load(&group), in_window),
                        self.widen(starts.in_group, quarter),
                    );
                    let window = self.load(bits.window::<64>(windows[2 * quarter] as u32));
                    let word = _mm512_srli_epi32::<5>(start);
                    let low = _mm512_permutexvar_epi32(word, window);
                    let high = _mm512_permutexvar_epi32(_mm512_add_epi32(word, one), window);
                    let joined = _mm512_shrdv_epi32(low, high, start);
                    let leading = _mm512_sllv_epi32(one, self.widen(widths, quarter));
                    let field = _mm512_and_si512(joined, _mm512_sub_epi32(leading, one));
                    self.store(out, _mm512_or_si512(field, leading));
                }
            }
            at += starts.total;
        }
        at
    }

    #[inline(always)]
    fn prefix_sum(self, base: u32, offset: u32, values: &mut [u32; BLOCK]) {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let (zero, mut base) = (_mm512_setzero_si512(), _mm512_set1_epi32(base as i32));
            for values in values.as_chunks_mut::<16>().0 {
                let mut sums =
                    _mm512_add_epi32(self.load(values), _mm512_set1_epi32(offset as i32));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<15>(sums, zero));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<14>(sums, zero));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<12>(sums, zero));
                sums = _mm512_add_epi32(sums, _mm512_alignr_epi32::<8>(sums, zero));
                self.store(values, _mm512_add_epi32(sums, base));
                let total = _mm512_permutexvar_epi32(_mm512_set1_epi32(15), sums);
                base = _mm512_add_epi32(base, total);
            }
        }
    }

    /// The block stays in registers as 32 rows of four. Sixteen candidates at a time find their
    /// rows by binary search, and are compared with each column.
    #[inline(always)]
    fn sift(
        self,
        ids: &[u32; BLOCK],
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted {
        let (low, high) = ids.as_chunks::<16>().0.split_at(4);
        let (low, high) = (self.columns(low), self.columns(high));
        let flip = if keep { 0 } else { u16::MAX };
        let mut done = Sifted::default();
        loop {
            let rest = &candidates[done.read..];
            let present = ((1u32 << rest.len().min(16)) - 1) as u16;
            // SAFETY: `self` proves AVX-512, and the mask keeps the load within `rest`.
            let (inside, kept, results) = unsafe {
                let wanted = _mm512_maskz_loadu_epi32(present, rest.as_ptr().cast());
                let limit = _mm512_set1_epi32(limit as i32);
                let inside = _mm512_mask_cmplt_epu32_mask(present, wanted, limit);
                let mut row = _mm512_setzero_si512();
                for step in [16, 8, 4, 2, 1] {
                    let probe = _mm512_add_epi32(row, _mm512_set1_epi32(step - 1));
                    let pivot = _mm512_permutex2var_epi32(low[3], probe, high[3]);
                    let beyond = _mm512_cmplt_epu32_mask(pivot, wanted);
                    row = _mm512_mask_add_epi32(row, beyond, row, _mm512_set1_epi32(step));
                }
                let mut found = 0;
                for column in 0..4 {
                    let id = _mm512_permutex2var_epi32(low[column], row, high[column]);
                    found |= _mm512_cmpeq_epi32_mask(id, wanted);
                }
                let kept = (found ^ flip) & inside;
                (inside, kept, _mm512_maskz_compress_epi32(kept, wanted))
            };
            self.store(&mut out[done.written..].as_chunks_mut::<16>().0[0], results);
            done.written += kept.count_ones() as usize;
            done.read += inside.count_ones() as usize;
            if inside != u16::MAX {
                return done;
            }
        }
    }

    /// Sixteen candidates that lie close together are looked up in two registers.
    #[inline(always)]
    fn probe(
        self,
        bitmap: Bitmap,
        limit: u32,
        candidates: &[u32],
        keep: bool,
        out: &mut [u32],
    ) -> Sifted {
        let flip = if keep { 0 } else { u16::MAX };
        probe_groups::<16, 1024>(
            bitmap,
            limit,
            candidates,
            keep,
            out,
            #[inline(always)]
            |group, at, origin, out| {
                let low = self.load(bitmap.bits.window::<64>(at));
                let high = self.load(bitmap.bits.window::<64>(at.wrapping_add(512)));
                // SAFETY: `self` proves AVX-512.
                unsafe {
                    let wanted = self.load(group);
                    let places = _mm512_sub_epi32(wanted, _mm512_set1_epi32(origin as i32));
                    let words =
                        _mm512_permutex2var_epi32(low, _mm512_srli_epi32::<5>(places), high);
                    let bits = _mm512_rolv_epi32(_mm512_set1_epi32(1), places);
                    let kept = _mm512_test_epi32_mask(words, bits) ^ flip;
                    self.store(out, _mm512_maskz_compress_epi32(kept, wanted));
                    kept.count_ones()
                }
            },
        )
    }

    #[inline(always)]
    fn ones(self, word: u64, base: u32, out: &mut [u32; 64]) -> usize {
        let count = word.count_ones() as usize;
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let places = _mm512_maskz_compress_epi8(word, self.load(&IOTA));
            let base = _mm512_set1_epi32(base as i32);
            for (quarter, out) in out.as_chunks_mut::<16>().0.iter_mut().enumerate() {
                self.store(out, _mm512_add_epi32(self.widen(places, quarter), base));
                if quarter == 0 && count <= 16 {
                    break;
                }
            }
        }
        count
    }
}

//! The two forms in which queries hold part of a result: sorted IDs, and a bitset.

use std::ops::{Deref, Range};

use crate::simd::{BLOCK, Bitmap, Kernels};

/// Rising IDs, with spare room at the end for the whole vectors that kernels store.
#[derive(Clone, Default)]
pub(crate) struct Ids {
    slots: Vec<u32>,
    len: usize,
}

impl Deref for Ids {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.slots[..self.len]
    }
}

impl Ids {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// Room for `n` more IDs; [`Self::commit`] says how many were written.
    #[inline(always)]
    pub fn spare(&mut self, n: usize) -> &mut [u32] {
        if self.slots.len() < self.len + n {
            self.grow(n);
        }
        &mut self.slots[self.len..self.len + n]
    }

    #[inline(always)]
    pub fn spare_array<const N: usize>(&mut self) -> &mut [u32; N] {
        &mut self.spare(N).as_chunks_mut().0[0]
    }

    #[cold]
    fn grow(&mut self, n: usize) {
        self.slots.resize((self.len + n).next_power_of_two(), 0);
    }

    #[inline(always)]
    pub fn commit(&mut self, n: usize) {
        self.len += n;
    }

    #[inline(always)]
    pub fn push(&mut self, id: u32) {
        self.spare(1)[0] = id;
        self.commit(1);
    }

    #[inline(always)]
    pub fn append(&mut self, ids: &[u32]) {
        self.spare(ids.len()).copy_from_slice(ids);
        self.commit(ids.len());
    }

    #[inline(always)]
    pub fn append_range(&mut self, range: Range<u32>) {
        let slots = self.spare(range.len());
        slots.iter_mut().enumerate().for_each(|(i, slot)| *slot = range.start + i as u32);
        self.commit(range.len());
    }

    /// Appends the IDs that are in `a`, in `b` or in both.
    pub fn append_union(&mut self, a: &[u32], b: &[u32]) {
        let (out, mut i, mut j, mut written) = (self.spare(a.len() + b.len()), 0, 0, 0);
        while let (Some(&x), Some(&y)) = (a.get(i), b.get(j)) {
            out[written] = x.min(y);
            (i, j, written) = (i + usize::from(x <= y), j + usize::from(y <= x), written + 1);
        }
        self.commit(written);
        self.append(&a[i..]);
        self.append(&b[j..]);
    }

    /// Appends the `candidates` that are among `members` (if `keep`) or are not.
    pub fn append_filtered(&mut self, candidates: &[u32], members: &[u32], keep: bool) {
        let (out, mut i, mut j, mut written) = (self.spare(candidates.len()), 0, 0, 0);
        while let (Some(&x), Some(&y)) = (candidates.get(i), members.get(j)) {
            out[written] = x;
            written += usize::from(if keep { x == y } else { x < y });
            (i, j) = (i + usize::from(x <= y), j + usize::from(y <= x));
        }
        self.commit(written);
        if !keep {
            self.append(&candidates[i..]);
        }
    }

    /// Appends `base` plus the place of each one in `word`.
    #[inline(always)]
    pub fn append_ones(&mut self, kernels: impl Kernels, word: u64, base: u32) {
        let count = kernels.ones(word, base, self.spare_array());
        self.commit(count);
    }
}

/// The most documents in a [`Window`]: 8 KiB of bits, so that several stay in the L1 cache.
pub(crate) const WINDOW: u32 = 1 << 16;
const WORDS: usize = WINDOW as usize / 64;

/// One bit for each document of a range. Bits beyond the range are zero in its last word.
#[repr(align(64))]
pub(crate) struct Window {
    words: [u64; WORDS],
    start: u32,
    end: u32,
}

impl Default for Window {
    fn default() -> Self {
        Self { words: [0; WORDS], start: 0, end: 0 }
    }
}

/// Ones from bit `from` to just before bit `to`, with `from < to <= 64`.
#[inline(always)]
fn between(from: u32, to: u32) -> u64 {
    u64::MAX << from & u64::MAX >> (64 - to)
}

#[inline(always)]
fn insert(words: &mut [u64; WORDS], start: u32, id: u32) {
    let place = id.wrapping_sub(start);
    words[place as usize / 64 % WORDS] |= 1 << (place % 64);
}

impl Window {
    /// Empties the window and moves it to `range`, of at most [`WINDOW`] documents.
    #[inline(always)]
    pub fn reset(&mut self, range: Range<u32>) {
        (self.start, self.end) = (range.start, range.end);
        self.words_mut().fill(0);
    }

    #[inline(always)]
    pub fn range(&self) -> Range<u32> {
        self.start..self.end
    }

    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words[..self.range().len().div_ceil(64)]
    }

    #[inline(always)]
    fn words_mut(&mut self) -> &mut [u64] {
        let len = self.range().len().div_ceil(64);
        &mut self.words[..len]
    }

    /// Sets each word to `op` of it and the same word of `other`.
    #[inline(always)]
    pub fn combine(&mut self, other: &Self, op: impl Fn(u64, u64) -> u64) {
        for (word, &other) in self.words_mut().iter_mut().zip(other.words()) {
            *word = op(*word, other);
        }
    }

    #[inline(always)]
    pub fn count(&self) -> u64 {
        self.words().iter().map(|word| u64::from(word.count_ones())).sum()
    }

    /// Whether a word that overlaps `span`, a part of the range, has any document.
    #[inline(always)]
    pub fn touches(&self, span: Range<u32>) -> bool {
        let words = (span.start - self.start) / 64..(span.end - self.start).div_ceil(64);
        self.words[words.start as usize..words.end as usize].iter().any(|&word| word != 0)
    }

    /// Adds a document of the range.
    #[inline(always)]
    pub fn insert(&mut self, id: u32) {
        insert(&mut self.words, self.start, id);
    }

    /// Adds documents of the range.
    #[inline(always)]
    pub fn insert_all(&mut self, ids: &[u32]) {
        // Neighbours share words. Taking turns between distant IDs keeps each update from
        // waiting for the one before.
        let (blocks, rest) = ids.as_chunks::<BLOCK>();
        for block in blocks {
            for i in 0..16 {
                for turn in 0..BLOCK / 16 {
                    insert(&mut self.words, self.start, block[16 * turn + i]);
                }
            }
        }
        for &id in rest {
            insert(&mut self.words, self.start, id);
        }
    }

    /// Adds `span`, a part of the range that is not empty.
    #[inline(always)]
    pub fn insert_span(&mut self, span: Range<u32>) {
        let (head, _, middle) = self.insert_edges(span, |_| u64::MAX);
        self.words[head..][..middle].fill(u64::MAX);
    }

    /// Adds the documents of `span` that `bitmap` has.
    #[inline(always)]
    pub fn insert_bitmap(&mut self, span: Range<u32>, bitmap: Bitmap) {
        let (bits, at) = (bitmap.bits, bitmap.place(span.start));
        let (head, skipped, middle) = self.insert_edges(span, |i| bits.word(at + u64::from(i)));
        let at = at + u64::from(skipped);
        let (bytes, shift) = (bits.0.get((at / 8) as usize..).unwrap_or_default(), at % 8);
        // Two loads a byte apart cover any alignment, and the bits that they share agree.
        let (low, high) = (bytes.as_chunks().0, bytes.get(1..).unwrap_or_default().as_chunks().0);
        for ((word, &low), &high) in self.words[head..][..middle].iter_mut().zip(low).zip(high) {
            *word |= u64::from_le_bytes(low) >> shift | u64::from_le_bytes(high) << (8 - shift);
        }
    }

    /// Fills the first and last words of `span` from `bits_from`, a function of the distance into
    /// the span. Returns the first word between them, its distance, and how many there are.
    #[inline(always)]
    fn insert_edges(
        &mut self,
        span: Range<u32>,
        bits_from: impl Fn(u32) -> u64,
    ) -> (usize, u32, usize) {
        let (from, to) = (span.start - self.start, span.end - self.start);
        let (first, last) = (from / 64, (to - 1) / 64);
        let head = between(from % 64, (to - 64 * first).min(64));
        self.words[first as usize] |= bits_from(0) << (from % 64) & head;
        if last > first {
            self.words[last as usize] |= bits_from(64 * last - from) & between(0, to - 64 * last);
        }
        (first as usize + 1, 64 - from % 64, (last - first).saturating_sub(1) as usize)
    }

    /// Appends the documents to `out`.
    #[inline(always)]
    pub fn list(&self, kernels: impl Kernels, out: &mut Ids) {
        for (group, words) in self.words().chunks(64).enumerate() {
            // Visiting words by a mask spares a guess at each whether it is empty.
            let mut occupied =
                words.iter().enumerate().fold(0, |mask, (i, &w)| mask | u64::from(w != 0) << i);
            while occupied != 0 {
                let i = occupied.trailing_zeros();
                let base = self.start + 64 * (64 * group as u32 + i);
                out.append_ones(kernels, words[i as usize], base);
                occupied &= occupied - 1;
            }
        }
    }
}

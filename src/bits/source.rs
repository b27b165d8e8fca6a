//! Bytes whose checksums are tested the first time that they are read.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::packed::Bits;
use crate::error::Damage;

/// Bytes per checksum: one page, so a check touches no memory that the read would not.
pub(crate) const CHUNK: u64 = 4096;

/// Which chunks of a file have passed their test.
pub(crate) struct Checksums {
    /// The bytes covered. One CRC-32 per chunk follows them.
    body: Range<u64>,
    passed: Vec<AtomicU64>,
}

impl Checksums {
    pub fn new(body: Range<u64>) -> Self {
        // Zeroed memory is mapped on demand, so this takes constant time.
        let words = vec![0; body.end.div_ceil(CHUNK * 64) as usize];
        Self { body, passed: words.into_iter().map(AtomicU64::new).collect() }
    }

    #[inline(always)]
    fn has_passed(&self, chunk: u64) -> bool {
        let word = self.passed.get(chunk as usize / 64);
        word.is_some_and(|word| word.load(Relaxed) >> (chunk % 64) & 1 == 1)
    }

    #[cold]
    fn check(&self, file: &[u8], bits: Range<u64>) -> Result<(), Damage> {
        let chunks = bits.start / (CHUNK * 8)..bits.end.div_ceil(CHUNK * 8);
        chunks.filter(|&chunk| !self.has_passed(chunk)).try_for_each(|chunk| self.test(file, chunk))
    }

    #[cold]
    fn test(&self, file: &[u8], chunk: u64) -> Result<(), Damage> {
        let start = (chunk * CHUNK).max(self.body.start);
        let end = ((chunk + 1) * CHUNK).min(self.body.end);
        let stored = file.get((self.body.end + 4 * chunk) as usize..).and_then(<[u8]>::first_chunk);
        let bytes = file.get(start as usize..end as usize);
        let (Some(bytes), Some(stored), Some(passed)) =
            (bytes, stored, self.passed.get(chunk as usize / 64))
        else {
            return Err(Damage::Malformed("an offset points past the end of the file"));
        };
        if crc32fast::hash(bytes) != u32::from_le_bytes(*stored) {
            return Err(Damage::Checksum { start, end });
        }
        // Relaxed is enough: the flag guards bytes that never change.
        passed.fetch_or(1 << (chunk % 64), Relaxed);
        Ok(())
    }
}

/// A whole file. Decoders may load any of it, but must [`check`](Self::check) what they rely on.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub bits: Bits<'a>,
    checksums: Option<&'a Checksums>,
}

impl<'a> Source<'a> {
    pub fn new(file: &'a [u8], checksums: &'a Checksums) -> Self {
        Self { bits: Bits(file), checksums: Some(checksums) }
    }

    /// Bytes that need no test.
    pub fn trusted(bytes: &'a [u8]) -> Self {
        Self { bits: Bits(bytes), checksums: None }
    }

    /// Tests the chunks that hold a range of bits.
    #[inline(always)]
    pub fn check(self, bits: Range<u64>) -> Result<(), Damage> {
        let Some(checksums) = self.checksums else { return Ok(()) };
        let chunk = bits.start / (CHUNK * 8);
        // A block nearly always lies in one chunk that has passed.
        if bits.end / (CHUNK * 8) == chunk && checksums.has_passed(chunk) {
            return Ok(());
        }
        checksums.check(self.bits.0, bits)
    }

    /// A range of bytes, tested.
    #[inline(always)]
    pub fn bytes(self, range: Range<u64>) -> Result<&'a [u8], Damage> {
        let bytes = usize::try_from(range.end)
            .ok()
            .and_then(|end| self.bits.0.get(usize::try_from(range.start).ok()?..end))
            .ok_or(Damage::Malformed("an offset points past the end of the file"))?;
        self.check(range.start * 8..range.end * 8)?;
        Ok(bytes)
    }

    /// `N` bytes from byte `at`, tested.
    #[inline(always)]
    pub fn array<const N: usize>(self, at: u64) -> Result<[u8; N], Damage> {
        let bytes = self.bytes(at..at.saturating_add(N as u64))?;
        bytes.first_chunk().copied().ok_or(Damage::Malformed("a record is cut short"))
    }
}

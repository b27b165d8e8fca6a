//! The union of any number of terms, as a prefix or a long `OR` gives.
//!
//! A scanner is visited once per window whether or not it has anything there. So beyond the first
//! few, lists with fewer postings than that are decoded once, into a single set.

use roaring::{MultiOps, RoaringBitmap};

use crate::dictionary::Entry;
use crate::error::Damage;
use crate::index::Index;
use crate::simd::BLOCK;

const ALWAYS_SCANNED: usize = 16;

pub(super) struct TermUnion<'a> {
    index: &'a Index,
    scanned: Vec<Entry>,
    /// The decoded IDs, until a bit for each document takes less room.
    ids: Vec<u32>,
    bits: Vec<u8>,
}

impl<'a> TermUnion<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self { index, scanned: Vec::new(), ids: Vec::new(), bits: Vec::new() }
    }

    pub fn add(&mut self, entry: Entry) -> Result<(), Damage> {
        let documents = self.index.document_count();
        if self.scanned.len() < ALWAYS_SCANNED || entry.documents > (documents >> 12).max(128) {
            self.scanned.push(entry);
            return Ok(());
        }
        let (list, mut block) = (self.index.id_list(&entry)?, [0; BLOCK]);
        for index in 0..list.gaps.blocks() {
            let len = list.ids(index, &mut block)?;
            self.ids.extend(&block[..len]);
        }
        if !self.bits.is_empty() || self.ids.len() > documents as usize / 64 {
            self.bits.resize(documents.div_ceil(8) as usize, 0);
            self.ids.drain(..).for_each(|id| self.bits[id as usize / 8] |= 1 << (id % 8));
        }
        Ok(())
    }

    /// The terms that are to be scanned, and the documents of the rest.
    pub fn finish(mut self) -> (Vec<Entry>, Option<RoaringBitmap>) {
        let set = if self.bits.is_empty() {
            self.ids.sort_unstable();
            (!self.ids.is_empty()).then(|| self.ids.into_iter().collect())
        } else {
            Some(from_bits(&self.bits))
        };
        (self.scanned, set)
    }
}

/// Roaring's own conversion counts bits in a `u32`, so it cannot take 2^32 of them at once.
fn from_bits(bits: &[u8]) -> RoaringBitmap {
    let halves = bits.chunks(1 << 28).zip([0, 1 << 31]);
    halves.map(|(bits, first)| RoaringBitmap::from_lsb0_bytes(first, bits)).union()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_bit_for_every_possible_document_converts() {
        let mut bits = vec![0; 1 << 29];
        (bits[0], bits[1 << 28], bits[(1 << 29) - 1]) = (1, 2, 0x40);
        assert_eq!(Vec::from_iter(super::from_bits(&bits)), [0, (1 << 31) + 1, u32::MAX - 1]);
    }
}

//! The union of any number of terms, as a prefix or a long `OR` gives.
//!
//! A union asks each of its lists about every window, even where the list has nothing. For
//! thousands of rare terms, those visits would cost more than their postings. So only the first few
//! lists and the common ones are *scanned*, which means read as the query runs. The others are
//! decoded while planning, into a single set.

use roaring::{MultiOps, RoaringBitmap};

use crate::dictionary::Entry;
use crate::error::Damage;
use crate::index::Index;
use crate::simd::BLOCK;

/// So many terms are scanned however rare they are, since a set has a cost of its own.
const ALWAYS_SCANNED: usize = 16;

/// To count as common, a list must have more than one document in this many, which is 16 postings
/// to a window.
const SCANNED_DENSITY: u32 = 4096;

/// Above one decoded ID to this many documents, setting bits is quicker than sorting the IDs.
const BITS_DENSITY: usize = 64;

/// The most IDs that wait to be sorted into the set.
const MOST_HELD: usize = 1 << 20;

pub(super) struct TermUnion<'a> {
    pub index: &'a Index,
    /// A list must have more postings than this to count as common.
    pub fewest_scanned: u32,
    scanned: Vec<Entry>,
    /// The decoded IDs, until they go into `bits` or else into `set`.
    ids: Vec<u32>,
    bits: Vec<u8>,
    set: RoaringBitmap,
}

impl<'a> TermUnion<'a> {
    pub fn new(index: &'a Index) -> Self {
        let (scanned, ids, bits, set) = Default::default();
        Self { index, fewest_scanned: BLOCK as u32, scanned, ids, bits, set }
    }

    pub fn add(&mut self, entry: Entry) -> Result<(), Damage> {
        let documents = self.index.document_count();
        let is_common = entry.documents > (documents / SCANNED_DENSITY).max(self.fewest_scanned);
        if self.scanned.len() < ALWAYS_SCANNED || is_common {
            self.scanned.push(entry);
            return Ok(());
        }
        let (list, mut block) = (self.index.id_list(&entry)?, [0; BLOCK]);
        for index in 0..list.gaps.blocks() {
            let len = list.ids(index, &mut block)?;
            self.add_documents(&block[..len]);
        }
        Ok(())
    }

    pub fn add_documents(&mut self, ids: &[u32]) {
        let documents = self.index.document_count();
        self.ids.extend(ids);
        // A small file can describe billions of documents as runs. The bitmap is used only if it is
        // no larger than the file, so that such a file cannot exhaust memory.
        let bytes = documents.div_ceil(8) as usize;
        let is_dense = !self.bits.is_empty() || self.ids.len() > documents as usize / BITS_DENSITY;
        if is_dense && bytes <= self.index.size() {
            self.bits.resize(bytes, 0);
            self.ids.drain(..).for_each(|id| self.bits[id as usize / 8] |= 1 << (id % 8));
        } else if self.ids.len() > MOST_HELD {
            self.sort_into_set();
            self.set.optimize();
        }
    }

    fn sort_into_set(&mut self) {
        self.ids.sort_unstable();
        self.set |= RoaringBitmap::from_iter(self.ids.drain(..));
    }

    /// The terms that are to be scanned, and the documents of the rest.
    pub fn finish(mut self) -> (Vec<Entry>, Option<RoaringBitmap>) {
        if !self.bits.is_empty() {
            self.set |= from_bits(&self.bits);
        } else if !self.ids.is_empty() {
            self.sort_into_set();
        }
        (self.scanned, (!self.set.is_empty()).then_some(self.set))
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

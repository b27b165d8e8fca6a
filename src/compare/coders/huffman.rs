//! The width of each gap's mantissa in a static Huffman code, then the mantissa. This is gamma with
//! its unary field fitted to the collection.

use super::{Coder, gaps, sum_gaps};
use crate::codes::{BitReader, BitWriter};
use crate::huffman::{canonical_codes, code_lengths};

/// The longest codeword, which keeps the decoder's table in the L1 cache.
const LIMIT: u8 = 12;

/// The size of numbers with these counts of each width.
pub(in crate::compare) fn huffman_bits(widths: &[u64]) -> u64 {
    let costs = code_lengths(widths, LIMIT).into_iter().zip(0..).map(|(n, w)| u64::from(n) + w);
    costs.zip(widths).map(|(bits, count)| bits * count).sum()
}

pub(super) struct Huffman {
    lengths: Vec<u8>,
    codewords: Vec<u32>,
    /// By the next [`LIMIT`] bits: a width, and the length of its codeword.
    table: Box<[(u8, u8); 1 << LIMIT]>,
}

impl Huffman {
    pub fn new(widths: &[u64]) -> Self {
        let lengths = code_lengths(widths, LIMIT);
        let codewords = canonical_codes(&lengths).expect("`code_lengths` gives a prefix code");
        let mut table = Box::new([(0, 0); 1 << LIMIT]);
        for ((&length, &codeword), width) in lengths.iter().zip(&codewords).zip(0..) {
            if length > 0 {
                let spare = LIMIT - length;
                table[(codeword as usize) << spare..][..1 << spare].fill((width, length));
            }
        }
        Self { lengths, codewords, table }
    }
}

impl Coder for Huffman {
    fn describe(&self) -> String {
        "each gap's width in one static Huffman code, then its mantissa".into()
    }

    fn bits(&mut self, ids: &[u32]) -> u64 {
        let widths = gaps(ids).map(u32::ilog2);
        widths.map(|width| u64::from(self.lengths[width as usize]) + u64::from(width)).sum()
    }

    fn encode(&mut self, ids: &[u32]) -> Option<Vec<u8>> {
        let mut bits = BitWriter::new();
        for gap in gaps(ids) {
            let width = gap.ilog2() as usize;
            bits.write_bits(self.codewords[width].into(), self.lengths[width].into());
            bits.write_bits(gap.into(), width as u32);
        }
        Some(bits.into_bytes())
    }

    fn decode(&mut self, bytes: &[u8], ids: &mut [u32]) -> Option<()> {
        let mut bits = BitReader::new(bytes);
        sum_gaps(ids, || {
            let next = bits.peek();
            let (width, length) = self.table[(next >> (64 - LIMIT)) as usize];
            bits.skip((length + width).into())?;
            Some(((1 << 63 | next << length >> 1) >> (63 - width)) as u32)
        })
    }
}

//! SIMD-BP128: each 128 gaps at the width of their widest, and those left over in variable bytes.

use bitpacking::{BitPacker, BitPacker4x};

use super::{Coder, gaps};
use crate::bits::varint;
use crate::codes::Code;
use crate::compare::histogram::length;

const BLOCK: usize = BitPacker4x::BLOCK_LEN;

pub(super) struct BitPacking(BitPacker4x);

impl BitPacking {
    pub fn new() -> Self {
        Self(BitPacker4x::new())
    }

    /// Each whole block, the ID before it, and its width.
    fn blocks<'a>(&self, ids: &'a [u32]) -> impl Iterator<Item = (&'a [u32], Option<u32>, u8)> {
        let mut last = None;
        ids.chunks_exact(BLOCK).map(move |block| {
            let before = last.replace(block[BLOCK - 1]);
            (block, before, self.0.num_bits_strictly_sorted(before, block))
        })
    }
}

/// The gaps after the last whole block.
fn tail(ids: &[u32]) -> impl Iterator<Item = u32> {
    let packed = ids.len() - ids.len() % BLOCK;
    gaps(&ids[packed.saturating_sub(1)..]).skip(packed.min(1))
}

impl Coder for BitPacking {
    fn describe(&self) -> String {
        "SIMD-BP128, with a byte for each block's width; the last gaps in variable bytes".into()
    }

    fn bits(&mut self, ids: &[u32]) -> u64 {
        let blocks = self.blocks(ids).map(|(.., width)| 8 + BLOCK as u64 * u64::from(width));
        blocks.chain(tail(ids).map(|gap| length(Code::VByte, gap))).sum()
    }

    fn encode(&mut self, ids: &[u32]) -> Option<Vec<u8>> {
        let (mut bytes, mut packed) = (Vec::with_capacity(ids.len()), [0; 4 * BLOCK]);
        for (block, before, width) in self.blocks(ids) {
            let len = self.0.compress_strictly_sorted(before, block, &mut packed, width);
            bytes.push(width);
            bytes.extend_from_slice(&packed[..len]);
        }
        tail(ids).for_each(|gap| varint::put(&mut bytes, (gap - 1).into()));
        Some(bytes)
    }

    fn decode(&mut self, mut bytes: &[u8], ids: &mut [u32]) -> Option<()> {
        let ((blocks, tail), mut last) = (ids.as_chunks_mut::<BLOCK>(), None);
        for block in blocks {
            let width = *bytes.split_off_first()?;
            bytes = &bytes[self.0.decompress_strictly_sorted(last, bytes, block, width)..];
            last = Some(block[BLOCK - 1]);
        }
        let mut next = last.map_or(0, |last| last + 1);
        for id in tail {
            *id = next + varint::take(&mut bytes)? as u32;
            next = *id + 1;
        }
        Some(())
    }
}

//! The layout that terms and entries share: Huffman tables, a row of offsets for each bucket and
//! one for the end, and the coded buckets. A row's first offset is that of its bucket.

use std::ops::Range;

use crate::bits::packed::{FieldReader, bit_width};
use crate::bits::source::Source;
use crate::error::{Damage, Result};
use crate::huffman::model::{Decoder, Encoder};
use crate::scratch::{BitSpool, Scratch, Spool, Spooled};

const FIELDS: usize = 4;
const HEADER: u64 = 8;
const BAD_OFFSET: Damage = Damage::Malformed("a dictionary offset is out of range");

pub(super) struct ColumnWriter {
    pub encoder: Encoder,
    pub out: BitSpool,
    rows: Spool,
}

impl ColumnWriter {
    pub fn new(scratch: &Scratch, encoder: Encoder) -> Self {
        Self { encoder, out: scratch.bit_spool(), rows: scratch.spool() }
    }

    /// Starts a bucket. No offset is ever less than in the row before.
    pub fn row(&mut self, offsets: [u64; FIELDS - 1]) -> Result<()> {
        self.out.relieve()?;
        self.rows.number(self.out.len())?;
        offsets.iter().try_for_each(|&offset| self.rows.number(offset))
    }

    /// The parts of the section.
    pub fn finish(mut self, scratch: &Scratch, ends: [u64; FIELDS - 1]) -> Result<Vec<Spooled>> {
        self.row(ends)?;
        let widths = [self.out.len(), ends[0], ends[1], ends[2]].map(bit_width);
        let mut head = scratch.spool();
        head.write(&(self.encoder.tables.len() as u32).to_le_bytes())?;
        head.write(&widths.map(|width| width as u8))?;
        head.write(&self.encoder.tables)?;
        let (mut rows, mut packed) = (self.rows.finish()?.reader(), scratch.bit_spool());
        while !rows.is_done() {
            for width in widths {
                packed.bits.put(rows.number()?, width);
            }
            packed.relieve()?;
        }
        Ok(vec![head.finish()?, packed.finish()?, self.out.finish()?])
    }
}

pub(super) struct Column {
    pub decoder: Decoder,
    widths: [u32; FIELDS],
    stride: u64,
    /// These two are in bits from the start of the file.
    rows: u64,
    buckets: Range<u64>,
}

impl Column {
    pub fn open(
        source: Source,
        section: &Range<u64>,
        buckets: u64,
        contexts: usize,
    ) -> Result<Self, Damage> {
        let tables = u64::from(u32::from_le_bytes(source.array(section.start)?));
        let widths = source.array::<FIELDS>(section.start + 4)?.map(u32::from);
        let stride = u64::from(widths.iter().sum::<u32>());
        let rows = section.start + HEADER + tables;
        let start = rows.saturating_add((buckets + 1).saturating_mul(stride).div_ceil(8));
        if start > section.end || widths.iter().any(|&width| width > 56) {
            return Err(BAD_OFFSET);
        }
        let decoder = Decoder::new(source.bytes(section.start + HEADER..rows)?, contexts)?;
        Ok(Self { decoder, widths, stride, rows: rows * 8, buckets: start * 8..section.end * 8 })
    }

    /// A reader of the bucket's bits, which are checked, and the other offsets of its row.
    #[inline(always)]
    pub fn bucket<'a>(
        &self,
        source: Source<'a>,
        bucket: u64,
    ) -> Result<(FieldReader<'a>, [u64; FIELDS - 1]), Damage> {
        let row = self.rows + bucket * self.stride;
        source.check(row..row + 2 * self.stride)?;
        let mut at = row;
        let [start, offsets @ ..] = self.widths.map(|width| {
            at += u64::from(width);
            source.bits.field(at - u64::from(width), width)
        });
        let start = self.buckets.start + start;
        let end = self.buckets.start + source.bits.field(at, self.widths[0]);
        if start > end || end > self.buckets.end {
            return Err(BAD_OFFSET);
        }
        source.check(start..end)?;
        Ok((FieldReader::new(source.bits, start), offsets))
    }
}

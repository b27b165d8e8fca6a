//! A set of static Huffman codes, one per context, as the index stores them.
//!
//! A writer makes two passes with the same function: the first feeds [`Counts`], the second an
//! [`Encoder`] built from them. Only the contexts and symbols that occur take any space.

use super::{canonical_codes, code_lengths};
use crate::bits::packed::{BitBuf, FieldReader, low_mask};
use crate::bits::varint;
use crate::error::Damage;

const SYMBOLS: usize = 512;
const MAX_LENGTH: u8 = 12;
/// Codes up to this long decode in one step. A small table keeps many contexts in the L1 cache.
const ROOT_BITS: u32 = 8;
const ROOT: usize = 1 << ROOT_BITS;
const LEAF: usize = 1 << (MAX_LENGTH as u32 - ROOT_BITS);

const BAD_TABLE: Damage = Damage::Malformed("a Huffman table is not a prefix code");
const BAD_CODE: Damage = Damage::Malformed("a Huffman codeword is not in its table");

/// Splits a number into a symbol, which gives its width and first two bits, and its other bits.
#[inline(always)]
pub(crate) fn split_number(value: u64) -> (usize, u64, u32) {
    let rest = (value | 2).ilog2() - 1;
    (2 * rest as usize + (value >> rest) as usize, value & low_mask(rest), rest)
}

/// Completes the number that `symbol` begins, straight after [`Decoder::symbol`].
#[inline(always)]
pub(crate) fn join_number(symbol: usize, reader: &mut FieldReader) -> u64 {
    let rest = (symbol as u32 / 2).saturating_sub(1);
    let top = symbol as u64 - 2 * u64::from(rest);
    if rest > 56 - u32::from(MAX_LENGTH) {
        std::hint::cold_path();
        return top << rest.min(56) | reader.read(rest.min(56));
    }
    top << rest | reader.take(rest)
}

/// Where symbols go, in either pass.
pub(crate) trait Sink {
    fn symbol(&mut self, context: usize, symbol: usize);

    /// Bits that are not worth coding.
    fn raw(&mut self, value: u64, width: u32);

    /// The bits written so far; none while counting.
    fn written(&self) -> u64;

    /// A number below 2^57.
    #[inline(always)]
    fn number(&mut self, context: usize, value: u64) {
        let (symbol, rest, width) = split_number(value);
        self.symbol(context, symbol);
        self.raw(rest, width);
    }
}

/// How often each symbol occurs in each context.
pub(crate) struct Counts(Vec<Vec<u64>>);

impl Counts {
    pub fn new(contexts: usize) -> Self {
        Self(vec![Vec::new(); contexts])
    }
}

impl Sink for Counts {
    #[inline(always)]
    fn symbol(&mut self, context: usize, symbol: usize) {
        let counts = &mut self.0[context];
        if counts.len() <= symbol {
            counts.resize(symbol + 1, 0);
        }
        counts[symbol] += 1;
    }

    #[inline(always)]
    fn raw(&mut self, _: u64, _: u32) {}

    fn written(&self) -> u64 {
        0
    }
}

/// Each symbol's codeword, in stream order, and its length. A context's only symbol needs no bits.
fn codewords(lengths: &[u8]) -> Option<Vec<(u16, u8)>> {
    let alone = lengths.iter().filter(|&&length| length > 0).count() == 1;
    let reversed = |(code, &length): (u32, &u8)| match length {
        1.. if !alone => ((code as u16).reverse_bits() >> (16 - length), length),
        _ => (0, 0),
    };
    Some(canonical_codes(lengths)?.into_iter().zip(lengths).map(reversed).collect())
}

pub(crate) struct Encoder {
    codewords: Vec<Vec<(u16, u8)>>,
    /// What a [`Decoder`] is made from.
    pub tables: Vec<u8>,
}

impl Encoder {
    pub fn new(counts: &Counts) -> Self {
        let mut encoder = Self { codewords: Vec::new(), tables: Vec::new() };
        for (context, counts) in counts.0.iter().enumerate() {
            let lengths = code_lengths(counts, MAX_LENGTH);
            encoder.codewords.push(codewords(&lengths).expect("Huffman lengths fit a prefix code"));
            let (mut table, mut next) = (Vec::new(), 0);
            for (symbol, &length) in lengths.iter().enumerate().filter(|&(_, &length)| length > 0) {
                varint::put(&mut table, ((symbol - next) as u64) << 4 | u64::from(length));
                next = symbol + 1;
            }
            if !table.is_empty() {
                varint::put(&mut encoder.tables, context as u64);
                varint::put_bytes(&mut encoder.tables, &table);
            }
        }
        encoder
    }

    /// A sink for the symbols that were counted.
    pub fn to<'a>(&'a self, out: &'a mut BitBuf) -> impl Sink + 'a {
        (self, out)
    }
}

impl Sink for (&Encoder, &mut BitBuf) {
    #[inline(always)]
    fn symbol(&mut self, context: usize, symbol: usize) {
        let (code, length) = self.0.codewords[context][symbol];
        self.1.put(code.into(), length.into());
    }

    #[inline(always)]
    fn raw(&mut self, value: u64, width: u32) {
        self.1.put(value, width);
    }

    fn written(&self) -> u64 {
        self.1.len()
    }
}

/// Look-up tables by the next bits of input.
///
/// An entry with [`Self::FOUND`] holds a symbol and its length. Any other root entry is the
/// number, from 1, of a leaf table for longer codes, or 0 where no codeword starts so.
pub(crate) struct Decoder {
    roots: Vec<u16>,
    leaves: Vec<Vec<[u16; LEAF]>>,
}

impl Decoder {
    const FOUND: u16 = 1 << 15;

    pub fn new(mut tables: &[u8], contexts: usize) -> Result<Self, Damage> {
        // Zeroed pages cost nothing until a context that occurs writes to them.
        let mut decoder =
            Self { roots: vec![0; contexts * ROOT], leaves: vec![Vec::new(); contexts] };
        let mut next = 0;
        while !tables.is_empty() {
            let context = varint::take(&mut tables).filter(|c| (next..contexts as u64).contains(c));
            let context = context.ok_or(BAD_TABLE)?;
            let lengths = varint::take_bytes(&mut tables).and_then(parse_lengths);
            decoder.add(context as usize, &lengths.ok_or(BAD_TABLE)?)?;
            next = context + 1;
        }
        Ok(decoder)
    }

    fn add(&mut self, context: usize, lengths: &[u8]) -> Result<(), Damage> {
        let (root, leaves) = (&mut self.roots[context * ROOT..][..ROOT], &mut self.leaves[context]);
        let codewords = codewords(lengths).ok_or(BAD_TABLE)?.into_iter().enumerate();
        for (symbol, (code, length)) in codewords.filter(|&(symbol, _)| lengths[symbol] > 0) {
            let entry = Self::FOUND | (symbol as u16) << 6 | u16::from(length);
            let (code, length) = (usize::from(code), u32::from(length));
            let (table, code, length) = if length <= ROOT_BITS {
                (&mut root[..], code, length)
            } else {
                if root[code % ROOT] == 0 {
                    leaves.push([0; LEAF]);
                    root[code % ROOT] = leaves.len() as u16;
                }
                let leaf = &mut leaves[usize::from(root[code % ROOT]) - 1];
                (&mut leaf[..], code / ROOT, length - ROOT_BITS)
            };
            table[code..].iter_mut().step_by(1 << length).for_each(|slot| *slot = entry);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn symbol(&self, context: usize, reader: &mut FieldReader) -> Result<usize, Damage> {
        let next = reader.refill() as usize;
        let mut entry = *self.roots.get(context * ROOT + next % ROOT).ok_or(BAD_CODE)?;
        if entry & Self::FOUND == 0 {
            std::hint::cold_path();
            let leaf = self.leaves[context].get(usize::from(entry).wrapping_sub(1));
            entry = leaf.ok_or(BAD_CODE)?[next / ROOT % LEAF];
            if entry & Self::FOUND == 0 {
                return Err(BAD_CODE);
            }
        }
        reader.take(u32::from(entry & 63));
        Ok(usize::from(entry >> 6) % SYMBOLS)
    }

    #[inline(always)]
    pub fn number(&self, context: usize, reader: &mut FieldReader) -> Result<u64, Damage> {
        Ok(join_number(self.symbol(context, reader)?, reader))
    }
}

fn parse_lengths(mut table: &[u8]) -> Option<Vec<u8>> {
    let mut lengths = Vec::new();
    while !table.is_empty() {
        let entry = varint::take(&mut table)?;
        let (symbol, length) = (lengths.len() as u64 + (entry >> 4), entry as u8 & 15);
        if symbol >= SYMBOLS as u64 || !(1..=MAX_LENGTH).contains(&length) {
            return None;
        }
        lengths.resize(symbol as usize, 0);
        lengths.push(length);
    }
    Some(lengths)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::packed::Bits;

    #[test]
    fn numbers_split_into_width_and_top_bits() {
        let symbols = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16].map(|value| split_number(value).0);
        assert_eq!(symbols, [0, 1, 2, 3, 4, 4, 5, 5, 6, 7, 8]);
    }

    #[test]
    fn long_codes_wide_numbers_and_lone_symbols_read_back() {
        let skewed = (0..16).flat_map(|i| std::iter::repeat_n(1 << i, 1 << i));
        let numbers: Vec<u64> = skewed.chain((1..57).map(|width| low_mask(width + 1))).collect();
        fn emit(numbers: &[u64], sink: &mut impl Sink) {
            for &number in numbers {
                sink.number(0, number);
                sink.symbol(2, 511);
            }
        }
        let (mut counts, mut out) = (Counts::new(3), BitBuf::default());
        emit(&numbers, &mut counts);
        let encoder = Encoder::new(&counts);
        emit(&numbers, &mut encoder.to(&mut out));

        let (bytes, decoder) = (out.into_padded(), Decoder::new(&encoder.tables, 3).unwrap());
        let mut reader = FieldReader::new(Bits(&bytes), 0);
        for number in numbers {
            assert_eq!(decoder.number(0, &mut reader), Ok(number));
            let at = reader.position();
            assert_eq!((decoder.symbol(2, &mut reader), reader.position()), (Ok(511), at));
        }
        assert_eq!(decoder.symbol(1, &mut reader), Err(BAD_CODE));
    }

    #[test]
    fn an_oversubscribed_table_is_refused() {
        assert_eq!(Decoder::new(&[0, 3, 1, 1, 1], 1).err(), Some(BAD_TABLE));
    }
}

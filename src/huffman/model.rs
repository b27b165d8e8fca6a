//! A set of static Huffman codes, one per context, as the index stores them.
//!
//! A writer makes two passes with the same function: the first feeds [`Counts`], the second an
//! [`Encoder`] built from them. Only the contexts and symbols that occur take any space.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use super::{canonical_codes, code_lengths};
use crate::bits::packed::{BitBuf, Bits, low_mask};
use crate::bits::varint;
use crate::error::Damage;

const SYMBOLS: usize = 512;
pub(crate) const MAX_LENGTH: u8 = 12;
/// Codes up to this long decode in one step. A small table keeps many contexts in the L1 cache.
const ROOT_BITS: u32 = 8;
const ROOT: usize = 1 << ROOT_BITS;
const LEAF: usize = 1 << (MAX_LENGTH as u32 - ROOT_BITS);

const BAD_TABLE: Damage = Damage::Malformed("a set of Huffman tables is inconsistent");
const BAD_CODE: Damage = Damage::Malformed("a Huffman codeword is not in its table");

/// Splits a number into a symbol, which gives its width and first two bits, and its other bits.
#[inline(always)]
pub(crate) fn split_number(value: u64) -> (usize, u64, u32) {
    let rest = (value | 2).ilog2() - 1;
    (2 * rest as usize + (value >> rest) as usize, value & low_mask(rest), rest)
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

/// Look-up tables by the next bits of input. A context's are filled when it is first met, so a
/// process that looks up one word builds few of them.
///
/// An entry with [`Self::FOUND`] holds a symbol and its length. Any other root entry is the
/// number, from 1, of a leaf table for longer codes, or else 0.
pub(crate) struct Decoder {
    /// Each entry is complete in itself, so these need no ordering.
    roots: Vec<AtomicU16>,
    contexts: Vec<Context>,
    tables: Vec<u8>,
}

#[derive(Default)]
struct Context {
    /// Where its code lengths are in `tables`.
    lengths: Range<usize>,
    /// Set once its root is filled; `None` if its lengths are no prefix code.
    leaves: OnceLock<Option<Vec<[u16; LEAF]>>>,
}

impl Decoder {
    const FOUND: u16 = 1 << 15;

    pub fn new(tables: &[u8], count: usize) -> Result<Self, Damage> {
        let (mut contexts, mut rest): (Vec<_>, _) =
            ((0..count).map(|_| Context::default()).collect(), tables);
        while !rest.is_empty() {
            let number = varint::take(&mut rest).and_then(|number| usize::try_from(number).ok());
            let context = number.and_then(|number| contexts.get_mut(number)).ok_or(BAD_TABLE)?;
            let len = varint::take_bytes(&mut rest).ok_or(BAD_TABLE)?.len();
            context.lengths = tables.len() - rest.len() - len..tables.len() - rest.len();
        }
        // Zeroed pages cost nothing until a context writes to them.
        let roots = vec![0; count * ROOT].into_iter().map(AtomicU16::new).collect();
        Ok(Self { roots, contexts, tables: tables.to_vec() })
    }

    /// Fills a context's root, and returns its leaves.
    fn build(&self, context: usize) -> Option<Vec<[u16; LEAF]>> {
        let lengths = parse_lengths(&self.tables[self.contexts[context].lengths.clone()])?;
        let (mut root, mut leaves) = ([0; ROOT], Vec::new());
        let codewords = codewords(&lengths)?.into_iter().enumerate();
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
        self.roots[context * ROOT..]
            .iter()
            .zip(root)
            .for_each(|(slot, entry)| slot.store(entry, Relaxed));
        Some(leaves)
    }

    #[inline(always)]
    fn root_entry(&self, context: usize, next: u64) -> u16 {
        self.roots.get(context * ROOT + next as usize % ROOT).map_or(0, |entry| entry.load(Relaxed))
    }

    /// The symbol whose codeword is in the low bits of `next`, and the codeword's length.
    #[inline(always)]
    pub fn symbol(&self, context: usize, next: u64) -> Result<(usize, u32), Damage> {
        let mut entry = self.root_entry(context, next);
        if entry & Self::FOUND == 0 {
            entry = self.slow_entry(context, next).ok_or(BAD_CODE)?;
        }
        Ok((usize::from(entry >> 6) % SYMBOLS, u32::from(entry & 63)))
    }

    /// For a long codeword, or a context that is new.
    #[cold]
    fn slow_entry(&self, context: usize, next: u64) -> Option<u16> {
        let leaves =
            self.contexts.get(context)?.leaves.get_or_init(|| self.build(context)).as_ref()?;
        let mut entry = self.root_entry(context, next);
        if entry & Self::FOUND == 0 {
            entry = leaves.get(usize::from(entry).checked_sub(1)?)?[next as usize / ROOT % LEAF];
        }
        (entry & Self::FOUND != 0).then_some(entry)
    }

    /// Reads the number at bit `at`, and moves past it. Its symbol, which is returned too, has
    /// `FLAGS` more bits at the low end.
    #[inline(always)]
    pub fn number<const FLAGS: u32>(
        &self,
        context: usize,
        bits: Bits,
        at: &mut u64,
    ) -> Result<(usize, u64), Damage> {
        let next = bits.peek(*at);
        let (symbol, length) = self.symbol(context, next)?;
        let rest = (symbol as u32 >> (FLAGS + 1)).saturating_sub(1);
        let mut field = next >> length;
        if rest > 57 - u32::from(MAX_LENGTH) {
            std::hint::cold_path();
            (rest <= 56).then_some(()).ok_or(BAD_CODE)?;
            field = bits.peek(*at + u64::from(length));
        }
        *at += u64::from(length + rest);
        let top = (symbol as u64 >> FLAGS) - 2 * u64::from(rest);
        Ok((symbol, top << rest | field & low_mask(rest)))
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
        let mut at = 0;
        for number in numbers {
            assert_eq!(decoder.number::<0>(0, Bits(&bytes), &mut at).unwrap().1, number);
            assert_eq!(decoder.symbol(2, Bits(&bytes).peek(at)), Ok((511, 0)));
        }
        assert_eq!(decoder.symbol(1, 0), Err(BAD_CODE));
    }

    #[test]
    fn an_oversubscribed_table_is_refused() {
        assert_eq!(Decoder::new(&[0, 3, 1, 1, 1], 1).unwrap().symbol(0, 0), Err(BAD_CODE));
    }
}

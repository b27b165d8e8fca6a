//! Binary interpolative coding (Moffat and Stuiver): the middle ID within the range that its place
//! leaves it, then each half likewise. A run of consecutive IDs leaves no choice and takes no bits.

use std::ops::Range;

use super::Coder;
use crate::codes::{BitReader, BitWriter};

/// With the number of documents.
pub(super) struct Interpolative(pub u32);

impl Coder for Interpolative {
    fn describe(&self) -> String {
        "binary interpolative, with centred minimal binary codes".into()
    }

    fn bits(&mut self, ids: &[u32]) -> u64 {
        let mut bits = 0;
        write(ids, 0..self.0, &mut |_, width| bits += u64::from(width));
        bits
    }

    fn encode(&mut self, ids: &[u32]) -> Option<Vec<u8>> {
        let mut bits = BitWriter::new();
        write(ids, 0..self.0, &mut |codeword, width| bits.write_bits(codeword, width));
        Some(bits.into_bytes())
    }

    fn decode(&mut self, bytes: &[u8], ids: &mut [u32]) -> Option<()> {
        read(ids, 0..self.0, &mut BitReader::new(bytes))
    }
}

fn write(mut ids: &[u32], mut range: Range<u32>, out: &mut impl FnMut(u64, u32)) {
    while !ids.is_empty() && ids.len() < range.len() {
        let middle = ids.len() / 2;
        let code = Centred::new(range.len() - ids.len() + 1);
        let (codeword, width) = code.codeword(ids[middle] - range.start - middle as u32);
        out(codeword, width);
        write(&ids[..middle], range.start..ids[middle], out);
        (range.start, ids) = (ids[middle] + 1, &ids[middle + 1..]);
    }
}

fn read(mut ids: &mut [u32], mut range: Range<u32>, bits: &mut BitReader) -> Option<()> {
    while !ids.is_empty() && ids.len() < range.len() {
        let middle = ids.len() / 2;
        let code = Centred::new(range.len() - ids.len() + 1);
        let id = range.start + middle as u32 + code.read(bits)?;
        ids[middle] = id;
        if middle > 0 {
            read(&mut ids[..middle], range.start..id, bits)?;
        }
        (range.start, ids) = (id + 1, &mut ids[middle + 1..]);
    }
    ids.iter_mut().zip(range).for_each(|(slot, id)| *slot = id);
    Some(())
}

/// Truncated binary for `choices` values, turned so that those in the middle get the short codewords.
struct Centred {
    choices: u64,
    /// The length of a short codeword. The others take one bit more.
    width: u32,
    /// How many are short.
    short: u64,
    /// The first value that has one.
    first: u64,
}

impl Centred {
    #[inline(always)]
    fn new(choices: usize) -> Self {
        let (choices, width) = (choices as u64, choices.ilog2());
        let short = (2 << width) - choices;
        Self { choices, width, short, first: (choices - short) / 2 }
    }

    #[inline(always)]
    fn codeword(&self, value: u32) -> (u64, u32) {
        let turned = self.wrap(u64::from(value) + self.choices - self.first);
        if turned < self.short {
            (turned, self.width)
        } else {
            (turned + self.short, self.width + 1)
        }
    }

    #[inline(always)]
    fn read(&self, bits: &mut BitReader) -> Option<u32> {
        let long = bits.peek() >> (63 - self.width);
        let is_long = long / 2 >= self.short;
        bits.skip(u64::from(self.width) + u64::from(is_long))?;
        let turned =
            std::hint::select_unpredictable(is_long, long.wrapping_sub(self.short), long / 2);
        Some(self.wrap(turned + self.first) as u32)
    }

    /// The remainder of a number under twice `choices`, without a division.
    #[inline(always)]
    fn wrap(&self, value: u64) -> u64 {
        value.min(value.wrapping_sub(self.choices))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_values_get_the_short_codewords() {
        let widths =
            |choices| (0..choices as u32).map(move |v| Centred::new(choices).codeword(v).1);
        assert!(widths(5).eq([3, 2, 2, 2, 3]));
        assert!(widths(6).eq([3, 3, 2, 2, 3, 3]));
        assert!(widths(4).eq([2; 4]));
    }

    #[test]
    fn a_full_list_takes_no_bits() {
        assert_eq!(Interpolative(4).bits(&[0, 1, 2, 3]), 0);
    }
}

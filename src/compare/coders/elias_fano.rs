//! Plain Elias-Fano: every ID's low bits in binary, then the steps between the high parts in unary.

use super::Coder;
use crate::bits::packed::{BitBuf, Bits};

/// With the number of documents.
pub(super) struct EliasFano(pub u32);

impl EliasFano {
    fn low_width(&self, len: usize) -> u32 {
        (self.0 / len as u32).ilog2()
    }
}

impl Coder for EliasFano {
    fn describe(&self) -> String {
        "plain Elias-Fano, with no select table".into()
    }

    fn bits(&mut self, ids: &[u32]) -> u64 {
        let width = self.low_width(ids.len());
        let zeros = ids.last().map_or(0, |last| last >> width);
        ids.len() as u64 * u64::from(width + 1) + u64::from(zeros)
    }

    fn encode(&mut self, ids: &[u32]) -> Option<Vec<u8>> {
        let (width, mut bits, mut high) = (self.low_width(ids.len()), BitBuf::default(), 0);
        ids.iter().for_each(|id| bits.put((id % (1 << width)).into(), width));
        for id in ids {
            bits.put_unary((id >> width) - high);
            high = id >> width;
        }
        Some(bits.into_bytes())
    }

    fn decode(&mut self, bytes: &[u8], ids: &mut [u32]) -> Option<()> {
        let (width, bits) = (self.low_width(ids.len()), Bits(bytes));
        let highs = ids.len() as u64 * u64::from(width);
        let mut starts = (highs..8 * bytes.len() as u64).step_by(64);
        let (mut start, mut word) = (0, 0);
        for (id, place) in ids.iter_mut().zip(0..) {
            while word == 0 {
                start = starts.next()?;
                word = bits.word(start);
            }
            let high = start - highs + u64::from(word.trailing_zeros()) - place;
            word &= word - 1;
            *id = (high << width | bits.field(place * u64::from(width), width)) as u32;
        }
        Some(())
    }
}

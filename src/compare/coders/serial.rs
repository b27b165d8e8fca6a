//! Gaps in any [`Code`], one textbook codeword after another.
//!
//! Each codeword's start is known only once the one before is decoded. The rows `gamma-serial` and
//! `delta-serial` show what that costs, against an index's split blocks of the same bits.

use super::{Coder, gaps, sum_gaps};
use crate::codes::{BitReader, BitWriter, Code};
use crate::compare::histogram::length;

/// The code comes from a closure so that each is compiled into loops of its own, with no dispatch.
struct Serial<F> {
    description: String,
    code: F,
}

/// A coder whose code depends on the list's length.
pub(super) fn serial(description: &str, code: impl Fn(usize) -> Code + 'static) -> Box<dyn Coder> {
    Box::new(Serial { description: description.into(), code })
}

/// A coder with one code for all lists.
pub(super) fn fixed(description: &str, code: impl Fn() -> Code + 'static) -> Box<dyn Coder> {
    serial(description, move |_| code())
}

impl<F: Fn(usize) -> Code> Coder for Serial<F> {
    fn describe(&self) -> String {
        self.description.clone()
    }

    fn bits(&mut self, ids: &[u32]) -> u64 {
        let code = (self.code)(ids.len());
        gaps(ids).map(|gap| length(code, gap)).sum()
    }

    fn encode(&mut self, ids: &[u32]) -> Option<Vec<u8>> {
        let (code, mut bits) = ((self.code)(ids.len()), BitWriter::new());
        for gap in gaps(ids) {
            code.write(u64::from(gap) - 1 + code.first(), &mut bits).ok()?;
        }
        Some(bits.into_bytes())
    }

    fn decode(&mut self, bytes: &[u8], ids: &mut [u32]) -> Option<()> {
        let (code, mut bits) = ((self.code)(ids.len()), BitReader::new(bytes));
        sum_gaps(
            ids,
            #[inline(always)]
            || Some((code.read(&mut bits).ok()? + 1 - code.first()) as u32),
        )
    }

    fn spells_out_bitmaps(&self) -> bool {
        matches!((self.code)(1), Code::Unary | Code::UnaryInverted | Code::Phi(0))
    }
}

//! Which fields have a term, in each of its documents.
//!
//! Most of a term's postings are in one field, its *home*. So only the exceptions are recorded: for
//! the home, the postings that it lacks, and for each other field, the postings that it has.
//!
//! An exception is cheapest as a *rank* in the term's own list, and needs no entry in a dictionary.
//! But then the list must be decoded to find its document. So the exceptions of common terms, for
//! which that is slow and a rank saves little, are lists of documents in the side index instead.

use super::table::{BAD_FIELDS, FieldId};
use crate::bits::packed::{BitBuf, Bits};
use crate::error::Damage;

/// A term's exceptions are ranks if it has at most so many postings, in an index of `documents`.
/// Decoding that many takes about as long as other engines take to start a query.
pub(super) fn most_ranked(documents: u32) -> u32 {
    (documents / 64).clamp(1 << 10, 1 << 16)
}

/// Writers pass fields on as a stream of these numbers: for each posting, one for each of its fields.
pub(crate) fn mark(field: FieldId, is_last: bool) -> u32 {
    2 * u32::from(field) + u32::from(is_last)
}

/// The field of a [`mark`], and whether it is its posting's last.
pub(super) fn unmark(mark: u32) -> (FieldId, bool) {
    ((mark / 2) as FieldId, mark % 2 == 1)
}

/// The marks of each posting in turn.
pub(crate) fn postings_of(marks: &[u32]) -> impl Iterator<Item = &[u32]> {
    marks.split_inclusive(|&mark| unmark(mark).1)
}

/// What stands before a term's list of documents.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Record {
    pub home: FieldId,
    /// Each exception's field and rank, sorted. A common term has none here.
    pub exceptions: Vec<(FieldId, u32)>,
}

fn put_gamma(bits: &mut BitBuf, value: u32) {
    bits.put_unary(value.ilog2());
    bits.put((value ^ 1 << value.ilog2()).into(), value.ilog2());
}

/// The Rice parameter for the gaps between `count` ranks among `postings`.
fn rice_width(count: u32, postings: u32) -> u32 {
    (postings / count).ilog2()
}

impl Record {
    /// The bits for a term of so many `postings`. There are none if all are in the first field alone.
    pub fn write(&self, postings: u32) -> BitBuf {
        let mut bits = BitBuf::default();
        if *self != Self::default() {
            put_gamma(&mut bits, u32::from(self.home) + 1);
        }
        let mut next_field = 0;
        for same in self.exceptions.chunk_by(|a, b| a.0 == b.0) {
            let (field, count) = (u32::from(same[0].0), same.len() as u32);
            put_gamma(&mut bits, field + 1 - std::mem::replace(&mut next_field, field + 1));
            if postings > 1 {
                put_gamma(&mut bits, count);
            }
            let (width, mut next) = (rice_width(count, postings), 0);
            for &(_, rank) in same.iter().filter(|_| count < postings) {
                let gap = rank - std::mem::replace(&mut next, rank + 1);
                bits.put_unary(gap >> width);
                bits.put((gap % (1 << width)).into(), width);
            }
        }
        bits
    }

    /// Reads the record of a term of so many `postings`, in an index of so many `fields`.
    pub fn read(mut bits: Reader, postings: u32, fields: usize) -> Result<Self, Damage> {
        let field =
            |id: u32| if (id as usize) < fields { Ok(id as FieldId) } else { Err(BAD_FIELDS) };
        let home = field(if bits.is_done() { 0 } else { bits.gamma()? - 1 })?;
        let (mut exceptions, mut next_field) = (Vec::new(), 0_u32);
        while !bits.is_done() {
            next_field = next_field.saturating_add(bits.gamma()?);
            let (field, count) =
                (field(next_field - 1)?, if postings > 1 { bits.gamma()? } else { 1 });
            if count > postings || postings > most_ranked(u32::MAX) {
                return Err(BAD_FIELDS);
            }
            let (width, mut next) = (rice_width(count, postings), 0);
            for _ in 0..count {
                let gap = if count < postings { bits.rice(width)? } else { 0 };
                next += gap + 1;
                if next > postings.into() {
                    return Err(BAD_FIELDS);
                }
                exceptions.push((field, next as u32 - 1));
            }
        }
        Ok(Self { home, exceptions })
    }
}

/// The unread bits of a record.
pub(super) struct Reader<'a> {
    pub bits: Bits<'a>,
    pub unread: std::ops::Range<u64>,
}

impl Reader<'_> {
    fn is_done(&self) -> bool {
        self.unread.is_empty()
    }

    #[inline(always)]
    fn take(&mut self, width: u32) -> Result<u64, Damage> {
        let at = self.unread.start;
        self.unread.start += u64::from(width);
        if self.unread.start > self.unread.end {
            Err(BAD_FIELDS)
        } else {
            Ok(self.bits.field(at, width))
        }
    }

    #[inline(always)]
    fn unary(&mut self) -> Result<u64, Damage> {
        /// A peek gives at least so many bits.
        const PEEKED: u32 = 56;
        let mut zeros = 0;
        loop {
            let run = self.bits.peek(self.unread.start).trailing_zeros().min(PEEKED);
            zeros += u64::from(run);
            self.take(run + u32::from(run < PEEKED))?;
            if run < PEEKED {
                return Ok(zeros);
            }
        }
    }

    fn gamma(&mut self) -> Result<u32, Damage> {
        let width @ ..32 = self.unary()? else { return Err(BAD_FIELDS) };
        Ok(1 << width | self.take(width as u32)? as u32)
    }

    #[inline(always)]
    fn rice(&mut self, width: u32) -> Result<u64, Damage> {
        Ok(self.unary()? << width | self.take(width)?)
    }
}

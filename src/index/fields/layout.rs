//! How each document divides into fields.
//!
//! A document is a sequence of *pieces*, each a stretch of text in one field. Positions count
//! through the whole document, so a query such as `title:"red fox"` needs to know which positions
//! each piece covers.
//!
//! The layout is three lists: each document's number of pieces, each piece's field, and each
//! piece's number of positions. Lists hold only positive values, so the first two have 1 added. The
//! running sum of the first list says where a document's pieces are in the other two.

use super::table::{BAD_FIELDS, FieldId};
use crate::error::{Damage, Result};
use crate::index::container::{Section, Sections};
use crate::postings::{Codec, List, ListWriter, Role};
use crate::scratch::{Scratch, Spool};
use crate::simd::{BLOCK, Backend};

/// These lists are always in the `auto` code, whatever the code of the posting lists.
pub(super) const CODEC: Codec = Codec::Auto;

/// The most pieces in one document.
pub(crate) const MAX_FIELDS: usize = 1 << 24;

/// A stretch of a document's text in one field. A phrase never runs from one piece into the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub field: FieldId,
    /// The first position of the next piece. For the last piece, that is not recorded.
    pub end: u32,
}

pub(super) struct LayoutWriter {
    /// The pieces as they came. Their fields get their final IDs only once all are known.
    spool: Spool,
    pub pieces: u64,
}

impl LayoutWriter {
    pub fn new(scratch: &Scratch) -> Self {
        Self { spool: scratch.spool(), pieces: 0 }
    }

    pub fn add(&mut self, pieces: &[Piece]) -> Result<()> {
        self.pieces += pieces.len() as u64;
        self.spool.number(pieces.len() as u64)?;
        let mut start = 0;
        for (piece, place) in pieces.iter().zip(1..) {
            let is_last = place == pieces.len();
            self.spool.number(piece.field.into())?;
            // The last piece runs to the document's end, so it gets the cheapest size there is.
            self.spool.number(if is_last { 1 } else { (piece.end - start).max(1).into() })?;
            start = piece.end;
        }
        Ok(())
    }

    /// `final_ids` has the ID in the table of each field that was added.
    pub fn finish(
        self,
        final_ids: &[FieldId],
        has_positions: bool,
        scratch: &Scratch,
        backend: Backend,
    ) -> Result<Sections> {
        let list = |role| ListWriter::new(scratch, backend, CODEC, role);
        let [mut counts, mut fields, mut lengths] =
            [Role::Counts, Role::Plain, Role::Plain].map(list);
        let mut reader = self.spool.finish()?.reader();
        while !reader.is_done() {
            let count = reader.number()? as u32;
            counts.push(&[count + 1])?;
            for _ in 0..count {
                fields.push(&[u32::from(final_ids[reader.number()? as usize]) + 1])?;
                let length = reader.number()? as u32;
                lengths.push(&[if has_positions { length } else { 1 }])?;
            }
        }
        let lists = Section::LAYOUT.into_iter().zip([counts, fields, lengths]);
        lists.map(|(section, list)| Ok((section, list.finish_alone(scratch)?))).collect()
    }
}

/// A list, and the block of it that was read last.
#[derive(Clone)]
struct CachedList<'a> {
    list: List<'a>,
    block: Option<u64>,
    values: [u32; BLOCK],
}

impl CachedList<'_> {
    /// The value at `place`, and whether its block had to be decoded.
    #[inline(always)]
    fn get(&mut self, place: u64) -> Result<(u32, bool), Damage> {
        if place >= self.list.len {
            return Err(BAD_FIELDS);
        }
        let block = place / BLOCK as u64;
        let is_new = self.block != Some(block);
        if is_new {
            self.block = None;
            self.list.values(block, &mut self.values)?;
            self.block = Some(block);
        }
        Ok((self.values[place as usize % BLOCK], is_new))
    }
}

/// Reads documents' pieces. Neighbouring documents are the cheapest to ask for.
#[derive(Clone)]
pub(crate) struct Layouts<'a> {
    counts: CachedList<'a>,
    /// The number of the first piece of each document in the current block of counts.
    firsts: [u64; BLOCK],
    fields: CachedList<'a>,
    lengths: CachedList<'a>,
    field_count: usize,
    pieces: Vec<Piece>,
}

impl<'a> Layouts<'a> {
    pub(super) fn new(lists: [List<'a>; 3], field_count: usize) -> Box<Self> {
        let [counts, fields, lengths] =
            lists.map(|list| CachedList { list, block: None, values: [0; BLOCK] });
        Box::new(Self {
            counts,
            firsts: [0; BLOCK],
            fields,
            lengths,
            field_count,
            pieces: Vec::new(),
        })
    }

    /// The pieces of `document`. The last one ends at the last possible position.
    pub fn get(&mut self, document: u32) -> Result<&[Piece], Damage> {
        let (count, is_new) = self.counts.get(document.into())?;
        if is_new {
            let block = u64::from(document) / BLOCK as u64;
            // The skip table has the sum of the earlier counts, each of which was stored plus 1.
            let mut next = self
                .counts
                .list
                .sum_before(block)
                .unwrap_or(0)
                .saturating_sub(block * BLOCK as u64);
            for (first, &count) in self.firsts.iter_mut().zip(&self.counts.values) {
                *first = next;
                next += u64::from(count.saturating_sub(1));
            }
        }
        if count as usize > MAX_FIELDS + 1 {
            return Err(BAD_FIELDS);
        }
        let (first, mut end) = (self.firsts[document as usize % BLOCK], 0_u32);
        self.pieces.clear();
        for place in first..first + u64::from(count.saturating_sub(1)) {
            let field = self.fields.get(place)?.0.wrapping_sub(1);
            if field as usize >= self.field_count {
                return Err(BAD_FIELDS);
            }
            end = end.saturating_add(self.lengths.get(place)?.0);
            self.pieces.push(Piece { field: field as FieldId, end });
        }
        if let Some(last) = self.pieces.last_mut() {
            last.end = u32::MAX;
        }
        Ok(&self.pieces)
    }
}

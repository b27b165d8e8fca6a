//! Gathering what an index records of its fields.
//!
//! A term's marks are held in memory until it ends, when its home is chosen and its exceptions are
//! written as ranks. If it has too many postings for that, it is *common*: its home is chosen from
//! the postings so far, and its exceptions stream out to the side index.

use std::collections::{HashMap, VecDeque};

use super::groups::Grouper;
use super::keys::{FIRST_VALUE, marks_key};
use super::layout::{LayoutWriter, Piece};
use super::marks::{self, max_ranked_postings, unmark};
use super::table::{Field, FieldId, Table};
use crate::bits::packed::BitBuf;
use crate::bits::varint;
use crate::error::{Error, Result};
use crate::index::container::{Section, Sections};
use crate::index::meta::{Detail, Settings};
use crate::scratch::{Scratch, Sorter, Spool, SpoolReader};
use crate::simd::Backend;

/// The side index's lists are sorted within the budget divided by this, since the terms' runs are
/// held at the same time.
const SORTER_SHARE: usize = 4;

/// A common term's exceptions are spooled whenever this many of its marks are held.
const MAX_HELD_MARKS: usize = 4096;

/// One field of one posting.
#[derive(Clone, Copy)]
struct HeldMark {
    rank: u32,
    document: u32,
    field: FieldId,
}

/// The term whose marks are coming in.
#[derive(Default)]
struct OpenTerm {
    /// Its documents whose marks are not all here yet.
    waiting: VecDeque<u32>,
    /// How many of its documents have all their marks, which is the rank of the next.
    done: u32,
    held: Vec<HeldMark>,
    /// Its home and its exceptions, once it has turned out to be common. They wait in the spool
    /// because their keys include the term, which the caller gives only at the end.
    common: Option<(FieldId, Spool)>,
}

/// Takes all the fields and documents, and then the terms.
pub(crate) struct FieldWriter {
    /// Each field's ID in the order of arrival, which is the one that callers use.
    ids: HashMap<Field, FieldId>,
    /// The ID in the table for each of those, once the first term has come.
    final_ids: Vec<FieldId>,
    layout: Option<LayoutWriter>,
    side: Sorter,
    open: OpenTerm,
    payload: Vec<u8>,
    scratch: Scratch,
}

impl FieldWriter {
    pub(in crate::index) fn new(settings: Settings, scratch: &Scratch) -> Self {
        Self {
            ids: HashMap::new(),
            final_ids: Vec::new(),
            layout: settings.has_layout().then(|| LayoutWriter::new(scratch)),
            side: Sorter::new(&scratch.share(SORTER_SHARE)),
            open: OpenTerm::default(),
            payload: Vec::new(),
            scratch: scratch.clone(),
        }
    }

    /// The ID of a field, which is added if it is new. `name` is as
    /// [`field_name`](super::field_name) gives it.
    pub fn field(&mut self, name: &str, is_filter: bool) -> Result<FieldId> {
        let (next, field) = (self.ids.len(), Field { name: name.to_owned(), is_filter });
        if let Some(&id) = self.ids.get(&field) {
            return Ok(id);
        }
        let limit = |_| Error::limit("the number of fields", u64::from(FieldId::MAX) + 1);
        Ok(*self.ids.entry(field).or_insert(next.try_into().map_err(limit)?))
    }

    /// Adds the pieces of the next document.
    pub fn add_layout(&mut self, pieces: &[Piece]) -> Result<()> {
        self.layout.as_mut().map_or(Ok(()), |layout| layout.add(pieces))
    }

    /// Adds rising `documents` to the list of a value's `key`. They follow any that it has.
    pub fn add_to_side(&mut self, key: &[u8], documents: &[u32]) -> Result<()> {
        put_documents(&mut self.payload, documents.iter().copied());
        self.side.add(key, &self.payload)
    }

    fn table(&self) -> Vec<Field> {
        let mut fields: Vec<_> = self.ids.keys().cloned().collect();
        fields.sort_unstable();
        fields
    }

    /// Works out each field's ID in the sorted table. All the fields must have been added.
    fn settle_ids(&mut self) {
        if self.final_ids.len() < self.ids.len() {
            self.final_ids.resize(self.ids.len(), 0);
            for (field, place) in self.table().iter().zip(0..=FieldId::MAX) {
                self.final_ids[usize::from(self.ids[field])] = place;
            }
        }
    }

    /// Adds documents to the current term, by their gaps from `next` on.
    pub(in crate::index) fn add_gaps(&mut self, mut next: u32, gaps: &[u32]) {
        self.open.waiting.extend(gaps.iter().map(|gap| {
            next += gap;
            next - 1
        }));
    }

    /// Adds the [marks](super::mark) of documents that were added. `documents` is the index's
    /// total.
    pub(in crate::index) fn add_marks(&mut self, marks: &[u32], documents: u32) -> Result<()> {
        self.settle_ids();
        for (field, is_last) in marks.iter().map(|&mark| unmark(mark)) {
            let open = &mut self.open;
            let (document, field) = (open.waiting[0], self.final_ids[usize::from(field)]);
            open.held.push(HeldMark { rank: open.done, document, field });
            if !is_last {
                continue;
            }
            open.waiting.pop_front();
            open.done += 1;
            if open.done == max_ranked_postings(documents) + 1 {
                open.common = Some((home_of(&open.held), self.scratch.spool()));
            }
            if open.held.len() >= MAX_HELD_MARKS {
                self.spool_exceptions()?;
            }
        }
        Ok(())
    }

    /// Moves the held exceptions to the spool, if the term is common.
    fn spool_exceptions(&mut self) -> Result<()> {
        let OpenTerm { common: Some((home, spool)), held, .. } = &mut self.open else {
            return Ok(());
        };
        for same in exceptions(held, *home).chunk_by(|a, b| a.field == b.field) {
            put_documents(&mut self.payload, same.iter().map(|held| held.document));
            spool.number(same[0].field.into())?;
            spool.string(&self.payload)?;
        }
        held.clear();
        Ok(())
    }

    /// Ends the current term, and returns its record.
    pub(in crate::index) fn end_term(&mut self, term: &[u8]) -> Result<BitBuf> {
        self.spool_exceptions()?;
        let (home, exceptions) = match self.open.common.take() {
            Some((home, spool)) => {
                let mut reader = spool.finish()?.reader();
                while !reader.is_done() {
                    let field = reader.number()? as FieldId;
                    reader.string(&mut self.payload)?;
                    self.side.add(&marks_key(term, field), &self.payload)?;
                }
                (home, Vec::new())
            }
            None => {
                let home = home_of(&self.open.held);
                let ranks =
                    |same: &[HeldMark]| (same[0].field, same.iter().map(|it| it.rank).collect());
                let exceptions = exceptions(&self.open.held, home);
                (home, exceptions.chunk_by(|a, b| a.field == b.field).map(ranks).collect())
            }
        };
        self.open.held.clear();
        Ok(marks::write(home, &exceptions, std::mem::take(&mut self.open.done)))
    }

    /// Returns the sections of the table and the layout, and the lists of the side index.
    pub(in crate::index) fn finish(
        mut self,
        detail: Detail,
        backend: Backend,
    ) -> Result<(Sections, SideLists)> {
        self.settle_ids();
        let pieces = self.layout.as_ref().map_or(0, |layout| layout.pieces);
        let table = Table { fields: self.table(), pieces };
        let mut sections = vec![(Section::Fields, vec![self.scratch.spool_of(&table.to_bytes())?])];
        if let Some(layout) = self.layout {
            let has_positions = detail == Detail::Positions;
            sections.extend(layout.finish(
                &self.final_ids,
                has_positions,
                &self.scratch,
                backend,
            )?);
        }
        Ok((sections, SideLists(self.side, self.scratch)))
    }
}

/// The lists of the side index, in pieces.
pub(in crate::index) struct SideLists(Sorter, Scratch);

impl SideLists {
    /// Passes each piece's key and documents to `visit`, in order.
    pub fn for_each(self, mut visit: impl FnMut(&[u8], &mut [u32]) -> Result<()>) -> Result<()> {
        let (mut documents, mut payload) = (Vec::new(), Vec::new());
        let (mut grouper, mut groups) = (Grouper::default(), self.1.spool());
        self.0.finish(|key, reader| {
            take_documents(reader, &mut documents)?;
            if *key >= FIRST_VALUE[..]
                && let Some((key, documents)) = grouper.add(key, &documents)
            {
                put_documents(&mut payload, documents.into_iter());
                groups.string(&key)?;
                groups.string(&payload)?;
            }
            visit(key, &mut documents)
        })?;
        let (mut reader, mut key) = (groups.finish()?.reader(), Vec::new());
        while !reader.is_done() {
            reader.string(&mut key)?;
            take_documents(&mut reader, &mut documents)?;
            visit(&key, &mut documents)?;
        }
        grouper.finish().map_or(Ok(()), |key| visit(&key, &mut []))
    }
}

/// Sets `payload` to the number of rising `documents` and then their differences, as varints.
fn put_documents(payload: &mut Vec<u8>, documents: impl ExactSizeIterator<Item = u32>) {
    payload.clear();
    varint::put(payload, documents.len() as u64);
    let mut last = 0;
    documents.for_each(|id| varint::put(payload, (id - std::mem::replace(&mut last, id)).into()));
}

fn take_documents(reader: &mut SpoolReader, documents: &mut Vec<u32>) -> Result<()> {
    let (_size, count) = (reader.number()?, reader.number()?);
    documents.resize(count as usize, 0);
    reader.numbers(documents)?;
    (1..documents.len()).for_each(|place| documents[place] += documents[place - 1]);
    Ok(())
}

/// The field that most of the postings have. In a tie, it is the one with the lowest ID.
fn home_of(held: &[HeldMark]) -> FieldId {
    let first = held.first().map_or(0, |it| it.field);
    if held.iter().all(|it| it.field == first) {
        return first;
    }
    let mut fields: Vec<_> = held.iter().map(|it| it.field).collect();
    fields.sort_unstable();
    fields.chunk_by(|a, b| a == b).rev().max_by_key(|same| same.len()).map_or(0, |same| same[0])
}

/// The exceptions to `home`, by field and then by rank.
fn exceptions(held: &[HeldMark], home: FieldId) -> Vec<HeldMark> {
    let mut found = Vec::new();
    for posting in held.chunk_by(|a, b| a.rank == b.rank) {
        found.extend(posting.iter().filter(|it| it.field != home));
        if posting.iter().all(|it| it.field != home) {
            found.push(HeldMark { field: home, ..posting[0] });
        }
    }
    found.sort_by_key(|it| it.field);
    found
}

//! Reading which fields have a term, and the other things that an index knows of its fields.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::groups;
use super::keys::{FIRST_VALUE, Values, marks_key, marks_prefix};
use super::layout::{self, Layouts};
use super::marks::{self, Record, mark, max_ranked_postings};
use super::table::{BAD_FIELDS, Field, FieldId};
use crate::dictionary::Entry;
use crate::error::{Damage, Error, Result};
use crate::index::container::Section;
use crate::index::{Index, Term};
use crate::postings::List;
use crate::simd::BLOCK;

/// Which of a term's documents have it in one field. If the field is the term's home, they are all
/// but the exceptions. Otherwise they are the exceptions.
pub(crate) struct InField {
    pub is_home: bool,
    pub exceptions: Exceptions,
}

pub(crate) enum Exceptions {
    /// Rising ranks in the term's list. There may be none.
    Ranks(Vec<u32>),
    /// A list of the side index.
    Listed(Entry),
}

impl Index {
    /// The fields that a query can name, in the order of their names. There are none unless the
    /// index was built with [fields](crate::BuildOptions::fields) or
    /// [filter fields](crate::BuildOptions::filter_field).
    pub fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.field_table()?.named().cloned().collect())
    }

    /// Passes each term of a text field, or each value of a filter field, that starts with `prefix`
    /// to `visit`, with its number of documents. Values that are numbers come first, in numeric
    /// order, and all else is in byte order.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such field, and any that `visit` returns.
    pub fn for_each_term_in<E: From<Error>>(
        &self,
        field: &str,
        prefix: impl AsRef<[u8]>,
        mut visit: impl FnMut(&[u8], u32) -> Result<(), E>,
    ) -> Result<(), E> {
        // The walk can return only this crate's error. So the caller's is kept here, and a
        // placeholder stops the walk.
        let mut theirs = None;
        let ours = self.for_each_list_in(field, prefix.as_ref(), |term, count, _| {
            theirs = visit(term, count).err();
            if theirs.is_some() { Err(Error::Invalid(String::new())) } else { Ok(()) }
        });
        theirs.map_or_else(|| Ok(ours?), Err)
    }

    /// As [`Self::for_each_term_in`], and also passes a function that finds the documents.
    pub(crate) fn for_each_list_in(
        &self,
        field: &str,
        prefix: &[u8],
        mut visit: impl FnMut(&[u8], u32, &dyn Fn() -> Result<Vec<u32>>) -> Result<()>,
    ) -> Result<()> {
        let (id, field) = self.field_table()?.find_or_explain(field).map_err(Error::Invalid)?;
        let side = self.side()?;
        let all =
            |index: &Index, entry| Term::new(index, entry).cursor()?.collect::<Result<Vec<_>>>();
        if field.is_filter {
            let is_past = |value: &[u8]| !value.starts_with(prefix);
            return Values::of(&field.name).for_each_from(
                side,
                prefix,
                is_past,
                &mut |value, entry| visit(value, entry.documents, &|| all(side, entry)),
            );
        }
        let mut terms = self.terms(prefix)?;
        while let Some((term, entry)) = terms.next_entry()? {
            let InField { is_home, exceptions } = self.in_field(term, &entry, id)?;
            let (documents, count) = (entry.documents, exceptions.len());
            let find = || {
                let found = match &exceptions {
                    Exceptions::Ranks(ranks) => self.documents_at(&entry, ranks)?,
                    Exceptions::Listed(list) => all(side, *list)?,
                };
                let is_kept = |id: &u32| found.binary_search(id).is_err();
                Ok(if is_home {
                    all(self, entry)?.into_iter().filter(is_kept).collect()
                } else {
                    found
                })
            };
            match if is_home { documents.saturating_sub(count) } else { count } {
                0 => {}
                count => visit(term, count, &find)?,
            }
        }
        Ok(())
    }

    /// Reads a term's home and its ranked exceptions.
    fn record(&self, entry: &Entry) -> Result<Record> {
        let unread = self.extent(Section::Postings, entry.marks_extent())?;
        self.source().check(unread.clone())?;
        let (bits, fields) = (self.source().bits, self.field_table()?.fields.len());
        // An imported term may have no documents, in an index that has no text.
        let fields = fields.max(usize::from(entry.documents == 0));
        let record = Record::read(marks::Reader { bits, unread }, entry.documents, fields)?;
        let is_sound = record.exceptions.is_empty() || !self.is_common(entry);
        if is_sound { Ok(record) } else { Err(BAD_FIELDS.into()) }
    }

    /// Whether a term's exceptions are in the side index.
    fn is_common(&self, entry: &Entry) -> bool {
        entry.documents > max_ranked_postings(self.document_count())
    }

    /// Where the `term` of `entry` is in a text `field`.
    pub(crate) fn in_field(&self, term: &[u8], entry: &Entry, field: FieldId) -> Result<InField> {
        let Record { home, exceptions } = self.record(entry)?;
        let own = exceptions.into_iter().find(|it| it.0 == field);
        let ranks = own.map_or(Vec::new(), |(_, ranks)| ranks.each().collect());
        let listed =
            if self.is_common(entry) { self.side()?.entry(&marks_key(term, field))? } else { None };
        let exceptions = listed.map_or(Exceptions::Ranks(ranks), Exceptions::Listed);
        Ok(InField { is_home: field == home, exceptions })
    }

    /// The documents at some rising `ranks` of a term's list.
    pub(crate) fn documents_at(&self, entry: &Entry, ranks: &[u32]) -> Result<Vec<u32>, Damage> {
        let (list, mut block) = (self.id_list(entry)?, [0; BLOCK]);
        let mut documents = Vec::with_capacity(ranks.len());
        for same in ranks.chunk_by(|a, b| a / BLOCK as u32 == b / BLOCK as u32) {
            list.ids(u64::from(same[0]) / BLOCK as u64, &mut block)?;
            documents.extend(same.iter().map(|&rank| block[rank as usize % BLOCK]));
        }
        // Only some blocks were decoded, so a forged skip table could have put them out of order.
        if documents.is_sorted_by(|a, b| a < b) { Ok(documents) } else { Err(BAD_FIELDS) }
    }

    /// A reader of the fields of each posting of the `term` of `entry`.
    pub(crate) fn marks(&self, term: &[u8], entry: &Entry) -> Result<Marks<'_>> {
        let Record { home, exceptions } = self.record(entry)?;
        let (by_rank, next) = (!self.is_common(entry), BinaryHeap::new());
        let mut marks = Marks { home, rank: 0, by_rank, next, lists: Vec::new() };
        if by_rank {
            for (field, ranks) in exceptions {
                marks.add(field, Box::new(ranks.each().map(Ok)))?;
            }
            return Ok(marks);
        }
        let (prefix, side) = (marks_prefix(term), self.side()?);
        let mut terms = side.terms(&prefix)?;
        while let Some((key, entry)) = terms.next_entry()? {
            // A longer term can start with the same bytes.
            let Ok(field) = key[prefix.len()..].try_into().map(FieldId::from_be_bytes) else {
                continue;
            };
            if usize::from(field) >= self.field_table()?.fields.len() {
                return Err(BAD_FIELDS.into());
            }
            marks.add(field, Box::new(Term::new(side, entry).cursor()?))?;
        }
        Ok(marks)
    }

    /// Passes each key and list of the filter fields' values to `visit`.
    pub(crate) fn for_each_value(
        &self,
        mut visit: impl FnMut(&[u8], Term) -> Result<()>,
    ) -> Result<()> {
        let side = self.side()?;
        groups::for_each_value(side, &FIRST_VALUE, &|_| false, &mut |key, entry| {
            visit(key, Term::new(side, entry))
        })
    }

    /// A reader of documents' pieces, if the index has fields, and positions or stored text.
    pub(crate) fn layouts(&self) -> Result<Option<Box<Layouts<'_>>>> {
        if !self.settings().has_layout() {
            return Ok(None);
        }
        let table = self.field_table()?;
        let open = |section, len| {
            List::open(
                self.source(),
                self.backend(),
                layout::CODEC,
                self.single_list(section)?,
                len,
            )
        };
        let [counts, fields, lengths] = Section::LAYOUT;
        let counts = open(counts, self.document_count().into())?;
        let lists = [counts, open(fields, table.pieces)?, open(lengths, table.pieces)?];
        Ok(Some(Layouts::new(lists, table.fields.len())))
    }
}

impl Exceptions {
    pub fn len(&self) -> u32 {
        match self {
            Self::Ranks(ranks) => ranks.len() as u32,
            Self::Listed(entry) => entry.documents,
        }
    }
}

/// Gives the fields of a term's postings, one posting after another, by merging the exceptions of
/// all its fields.
pub(crate) struct Marks<'a> {
    home: FieldId,
    rank: u32,
    /// Whether the exceptions are ranks. Otherwise they are documents.
    by_rank: bool,
    /// The coming exceptions: a rank or a document, its field, and which of `lists` it is from.
    next: BinaryHeap<Reverse<(u32, FieldId, usize)>>,
    lists: Vec<ExceptionList<'a>>,
}

/// The rising ranks or documents of one field's exceptions.
type ExceptionList<'a> = Box<dyn Iterator<Item = Result<u32>> + 'a>;

impl<'a> Marks<'a> {
    fn add(&mut self, field: FieldId, places: ExceptionList<'a>) -> Result<()> {
        self.lists.push(places);
        self.advance(field, self.lists.len() - 1)
    }

    fn advance(&mut self, field: FieldId, list: usize) -> Result<()> {
        let next = self.lists[list].next().transpose()?;
        self.next.extend(next.map(|document| Reverse((document, field, list))));
        Ok(())
    }

    /// Appends the [marks](mark) of the next posting, which is in `document`. `ids` has the ID that
    /// each field is to have.
    pub fn append(&mut self, document: u32, ids: &[FieldId], out: &mut Vec<u32>) -> Result<()> {
        let (place, start) = (if self.by_rank { self.rank } else { document }, out.len());
        self.rank += 1;
        let mut is_at_home = true;
        while let Some(&Reverse((next, field, list))) =
            self.next.peek().filter(|it| it.0.0 <= place)
        {
            // An exception that has been passed matches none of the term's postings.
            if next < place {
                return Err(BAD_FIELDS.into());
            }
            self.next.pop();
            self.advance(field, list)?;
            is_at_home &= field != self.home;
            out.extend((field != self.home).then(|| mark(ids[usize::from(field)], false)));
        }
        out.extend(is_at_home.then(|| mark(ids[usize::from(self.home)], false)));
        // Flag the posting's last mark. If it has none, it is in no field, which is damage.
        *out[start..].last_mut().ok_or(BAD_FIELDS)? += mark(0, true);
        Ok(())
    }

    /// Checks that every posting of `term` is in a field, and every exception is a posting.
    pub(in crate::index) fn verify(mut self, term: Term, ids: &[FieldId]) -> Result<()> {
        let mut marks = Vec::new();
        for document in term.cursor()? {
            marks.clear();
            self.append(document?, ids, &mut marks)?;
        }
        if self.next.is_empty() { Ok(()) } else { Err(BAD_FIELDS.into()) }
    }
}

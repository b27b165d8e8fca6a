//! What an index gives out about its fields: their names, terms, values and layout.

use super::groups;
use super::keys::{FIRST_VALUE, Values};
use super::layout::{self, Layouts};
use super::table::Field;
use crate::error::{Error, Result};
use crate::index::container::Section;
use crate::index::{Index, Term};
use crate::postings::List;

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
        if field.is_filter {
            let all = |entry| Term::new(side, entry).cursor()?.collect();
            let is_past = |value: &[u8]| !value.starts_with(prefix);
            return Values::of(&field.name).for_each_from(
                side,
                prefix,
                is_past,
                &mut |value, entry| visit(value, entry.documents, &|| all(entry)),
            );
        }
        let mut terms = self.terms(prefix)?;
        while let Some((term, entry)) = terms.next_entry()? {
            let in_field = self.in_field(term, &entry, id)?;
            let find = || {
                let mut found = Vec::new();
                self.for_each_block_in(&entry, &in_field, |ids| found.extend(ids)).map(|()| found)
            };
            match in_field.len(&entry) {
                0 => {}
                count => visit(term, count, &find)?,
            }
        }
        Ok(())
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

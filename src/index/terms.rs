//! Looking terms up, and listing them.

use std::fmt;

use super::reader::Index;
use crate::dictionary::{Automaton, Entry, Scan};
use crate::error::{Damage, Result};
use crate::postings::Cursor;
use crate::simd::dispatch;

/// A term that an index has.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    index: &'a Index,
    pub(crate) entry: Entry,
}

impl<'a> Term<'a> {
    pub(crate) fn new(index: &'a Index, entry: Entry) -> Self {
        Self { index, entry }
    }

    /// How many documents have it.
    pub fn documents(&self) -> u32 {
        self.entry.documents
    }

    /// A cursor before the first of them.
    pub fn cursor(&self) -> Result<Cursor<'a>> {
        let occurrences = self.index.occurrences(&self.entry)?;
        Ok(Cursor::new(self.index.id_list(&self.entry)?, occurrences))
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Term").field("documents", &self.documents()).finish_non_exhaustive()
    }
}

/// Terms and their bytes, in byte order. It ends after an error.
pub struct Terms<'a> {
    index: &'a Index,
    scan: Scan<'a>,
}

impl<'a> Terms<'a> {
    /// As [`Iterator::next`], without allocating.
    pub(crate) fn next_entry(&mut self) -> Result<Option<(&[u8], Entry)>, Damage> {
        self.scan.next()
    }
}

impl<'a> Iterator for Terms<'a> {
    type Item = Result<(Vec<u8>, Term<'a>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let (index, next) = (self.index, self.scan.next().transpose()?);
        Some(next.map(|(bytes, entry)| (bytes.to_vec(), Term { index, entry })).map_err(Into::into))
    }
}

impl fmt::Debug for Terms<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Terms").finish_non_exhaustive()
    }
}

impl Index {
    /// Looks up a term exactly as it is given, without the tokenizer.
    pub fn term(&self, term: impl AsRef<[u8]>) -> Result<Option<Term<'_>>> {
        Ok(self.entry(term.as_ref())?.map(|entry| Term { index: self, entry }))
    }

    pub(crate) fn entry(&self, term: &[u8]) -> Result<Option<Entry>, Damage> {
        let (dictionary, source) = (self.dictionary()?, self.source());
        // The look-up uses no vector kernel. It is dispatched anyway, because code that is compiled
        // for a vector back end may also use that CPU's faster shift instructions.
        dispatch!(self.backend(), |_k| dictionary.get(source, term))
    }

    /// The terms that start with `prefix`; all of them for an empty one.
    pub fn terms(&self, prefix: impl AsRef<[u8]>) -> Result<Terms<'_>> {
        self.terms_from(prefix.as_ref(), &[])
    }

    /// As [`Self::terms`], but it may leave out those before `from`.
    pub(crate) fn terms_from(&self, prefix: &[u8], from: &[u8]) -> Result<Terms<'_>> {
        let scan = self.dictionary()?.scan_prefix(self.source(), prefix, from)?;
        Ok(Terms { index: self, scan })
    }

    /// Passes each term that `automaton` accepts to `visit`, and returns how many terms were read.
    pub(crate) fn for_each_match(
        &self,
        automaton: &mut impl Automaton,
        visit: &mut dyn FnMut(&[u8], Entry) -> Result<()>,
    ) -> Result<u64> {
        let (dictionary, source) = (self.dictionary()?, self.source());
        dispatch!(self.backend(), |_k| dictionary.for_each_match(source, automaton, visit))
    }
}

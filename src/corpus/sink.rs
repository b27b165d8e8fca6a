//! Where a format puts the documents and the flaws that it finds in one file.

use std::borrow::Cow;
use std::fmt::Display;
use std::io;
use std::path::Path;

use super::account::{Account, Printable, Reason};
use super::charset::Decoded;
use super::duplicates::Duplicates;
use super::labels::{Labels, NONE};
use super::unindexed::Unindexed;
use super::window::is_space;
use super::{Document, Name};
use crate::{Error, Result};

pub(super) const BINARY: Reason =
    Reason::by_rule("binary files skipped (name one as an input to learn why)");
pub(super) const BAD_BYTES: Reason =
    Reason::warning("invalid byte sequences, replaced (see --encoding)");
const NO_ID: Reason = Reason::warning("records with no ID, named PATH:LINE (see --id-field)");

pub(super) type Consumer<'a> = dyn FnMut(Document<'_>) -> Result<()> + 'a;

/// The account, and the policy on what may go into it.
#[derive(Default)]
pub(super) struct Ledger {
    pub account: Account,
    pub unindexed: Unindexed,
    pub strict: bool,
}

impl Ledger {
    /// Notes `count` occurrences, or refuses the first if it is a flaw and reading is strict.
    pub fn note(
        &mut self,
        reason: Reason<'_>,
        count: u64,
        places: impl IntoIterator<Item = impl Display>,
    ) -> Result<()> {
        let mut places = places.into_iter();
        if self.strict
            && reason.is_warning
            && let Some(place) = places.next()
        {
            let problem = format!("{} (an error under --strict)", reason.text);
            return Err(Error::input(Printable(&place.to_string()), problem));
        }
        self.account.note(reason, count, places);
        Ok(())
    }
}

pub(super) struct Sink<'a> {
    pub path: &'a str,
    pub consumer: &'a mut Consumer<'a>,
    pub ledger: &'a mut Ledger,
    /// `None` in a rehearsal.
    pub duplicates: Option<&'a mut Duplicates>,
    pub documents: u64,
}

impl Sink<'_> {
    /// A document of plain text, which starts on `line` or is the whole file.
    #[inline]
    pub fn text(&mut self, line: Option<u64>, text: &str) -> Result<()> {
        self.documents += 1;
        (self.consumer)(Document {
            id: None,
            path: self.path,
            line,
            fields: &[text],
            labels: &NONE,
        })
    }

    /// A whole file that has several fields.
    pub fn file(&mut self, fields: &[&str], labels: &Labels) -> Result<()> {
        self.documents += 1;
        (self.consumer)(Document { id: None, path: self.path, line: None, fields, labels })
    }

    /// A record that starts on `line`. A blank `id` is none.
    pub fn record(&mut self, line: u64, id: &str, fields: &[&str], labels: &Labels) -> Result<()> {
        let id = Some(id.trim_matches(is_space)).filter(|id| !id.is_empty());
        match (id, &mut self.duplicates) {
            (Some(id), Some(duplicates)) => duplicates.add(id, self.path, line)?,
            (Some(_), None) => {}
            (None, _) => self.note(NO_ID, line)?,
        }
        self.documents += 1;
        (self.consumer)(Document { id, path: self.path, line: Some(line), fields, labels })
    }

    pub fn note(&mut self, reason: Reason<'_>, line: u64) -> Result<()> {
        self.ledger.note(reason, 1, [Name::Line { path: self.path, line }])
    }

    pub fn error(&self, line: u64, problem: impl ToString) -> Error {
        Error::input(Name::Line { path: self.path, line }, problem)
    }

    /// Says in which record a file could not be read. `record` is a phrase such as `message 3`.
    pub fn read_error(&self, record: impl Display, cause: io::Error) -> Error {
        Error::io(Path::new(&format!("{}, {record}", self.path)))(cause)
    }

    /// The text of the record on `line`, once what decoding it came to is noted.
    pub fn decoded<'t>(&mut self, decoded: Decoded<'t>, line: u64) -> Result<Cow<'t, str>> {
        if let Some(encoding) = decoded.guess {
            let place = Name::Line { path: self.path, line }.to_string();
            self.ledger.account.note_encoding(encoding.name(), &place);
        }
        if decoded.has_bad_bytes {
            self.note(BAD_BYTES, line)?;
        }
        Ok(decoded.text)
    }

    pub fn note_unindexed(&mut self, field: &str, bytes: usize) {
        self.ledger.unindexed.add(field, bytes);
    }
}

//! The terms of the side index.
//!
//! ```text
//! a common term's marks   0, the term, 0xFF, the field's ID
//! a value                 the field's name, 0, TEXT, the value
//! a number                the field's name, 0, the number, its spelling unless that is the usual one
//! ```
//!
//! So a field's numbers are in numeric order, and a range of them is one stretch of the dictionary.

use super::number::Number;
use super::table::{BAD_FIELDS, FieldId};
use crate::dictionary::Entry;
use crate::error::Result;
use crate::index::Index;
use crate::text::fold_case;

/// The longest value, in bytes.
pub(crate) const MAX_VALUE: usize = 888;

/// It sorts after the first byte of every number.
const TEXT: u8 = 4;

/// The first of all the keys of values.
pub(super) const FIRST_VALUE: [u8; 1] = [1];

/// What the keys of all the marks of `term` start with.
pub(super) fn marks_prefix(term: &[u8]) -> Vec<u8> {
    [&[0], term, &[0xFF]].concat()
}

pub(super) fn marks_key(term: &[u8], field: FieldId) -> Vec<u8> {
    [&marks_prefix(term)[..], &field.to_be_bytes()].concat()
}

/// The values of one filter field.
pub(crate) struct Values {
    prefix: Vec<u8>,
}

type Visitor<'v> = dyn FnMut(&[u8], Entry) -> Result<()> + 'v;

impl Values {
    pub fn of(field: &str) -> Self {
        Self { prefix: [field.as_bytes(), &[0]].concat() }
    }

    /// A value as the index has it: without its case, or the white space around it.
    pub fn fold(value: &str) -> String {
        fold_case(value.trim())
    }

    pub fn is_number(value: &str) -> bool {
        Number::parse(value).is_some()
    }

    /// The key of a folded `value`.
    pub fn key(&self, value: &str) -> Vec<u8> {
        let Some(number) = Number::parse(value) else { return self.text_key(value.as_bytes()) };
        let mut key = self.number_key(&number);
        if number.usual_text() != value.as_bytes() {
            key.extend(value.as_bytes());
        }
        key
    }

    /// Bytes that sort as the number `value` does among numbers.
    pub fn number_of(&self, value: &str) -> Vec<u8> {
        Number::parse(value).map(|number| self.number_key(&number)).unwrap_or_default()
    }

    fn text_key(&self, value: &[u8]) -> Vec<u8> {
        [&self.prefix[..], &[TEXT], value].concat()
    }

    fn number_key(&self, number: &Number) -> Vec<u8> {
        let mut key = self.prefix.clone();
        number.write(&mut key);
        key
    }

    pub fn has_numbers(&self, side: &Index) -> Result<bool> {
        let mut terms = side.terms(&self.prefix)?;
        Ok(terms.next_entry()?.is_some_and(|(key, _)| *key < *self.text_key(b"")))
    }

    /// Passes the entry of each number from `low` to `high` to `visit`. An end that is not a number
    /// is open.
    pub fn for_each_number(
        &self,
        side: &Index,
        [low, high]: [&str; 2],
        visit: &mut Visitor,
    ) -> Result<()> {
        let (low, high) = (self.number_of(low), self.number_of(high));
        let (mut terms, texts) = (side.terms_from(&self.prefix, &low)?, self.text_key(b""));
        while let Some((key, entry)) = terms.next_entry()? {
            if *key >= *texts || *key > *high && !key.starts_with(&high) {
                break;
            }
            if *key >= *low {
                visit(&key[self.prefix.len()..], entry)?;
            }
        }
        Ok(())
    }

    /// Passes each value from `low` on in byte order, until one `is_past` the end, to `visit`. The
    /// numbers come first, in their own order.
    pub fn for_each_from(
        &self,
        side: &Index,
        low: &[u8],
        is_past: impl Fn(&[u8]) -> bool,
        visit: &mut Visitor,
    ) -> Result<()> {
        // Every number is spelt with a first byte from `+` to `9`.
        if low.first().is_none_or(|&first| first <= b'9') {
            self.for_each_number(side, ["", ""], &mut |mut key, entry| {
                let number = Number::take(&mut key).ok_or(BAD_FIELDS)?;
                let text = if key.is_empty() { &number.usual_text() } else { key };
                if text >= low && !is_past(text) { visit(text, entry) } else { Ok(()) }
            })?;
        }
        let texts = self.text_key(b"");
        let mut terms = side.terms_from(&texts, &self.text_key(low))?;
        while let Some((key, entry)) = terms.next_entry()? {
            match &key[texts.len()..] {
                text if text < low => {}
                text if is_past(text) => break,
                text => visit(text, entry)?,
            }
        }
        Ok(())
    }
}

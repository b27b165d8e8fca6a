//! Finding documents by their names, in one pass over the names for any number of them.

use std::collections::HashMap;

use super::names::Numbered;
use super::reader::Index;
use crate::error::Result;

/// The names to look for, grouped by stem. Each stem has a sorted list of pairs: a name's number,
/// and that name's index in the caller's list.
pub(super) struct WantedNames<'n>(
    HashMap<&'n str, Vec<(Option<u64>, usize)>, foldhash::fast::RandomState>,
);

impl<'n> WantedNames<'n> {
    pub fn new(names: &'n [impl AsRef<str>]) -> Self {
        let mut stems = Self(HashMap::default());
        for (given, name) in names.iter().enumerate() {
            let Numbered { stem, number, .. } = Numbered::parse(name.as_ref());
            stems.0.entry(stem).or_default().push((number, given));
        }
        stems.0.values_mut().for_each(|numbers| numbers.sort_unstable());
        stems
    }

    /// For each wanted name that `index` has, calls `note` with the name's index in the caller's
    /// list and the document, in no particular order. A run of names such as `log:1` to
    /// `log:900000` is searched in one step.
    pub fn find(&self, index: &Index, mut note: impl FnMut(usize, u32)) -> Result<()> {
        let (mut names, mut place, mut found) = (index.names()?, 0, Vec::new());
        while place < index.document_count() {
            let Numbered { stem, number: first, count } = names.at(place)?;
            let numbers = self.0.get(stem).map_or(&[][..], Vec::as_slice);
            let last = first.map(|first| first + u64::from(count) - 1);
            let from = numbers.partition_point(|&(number, _)| number < first);
            for &(number, given) in numbers[from..].iter().take_while(|it| it.0 <= last) {
                let step = number.zip(first).map_or(0, |(number, first)| number - first);
                found.push((place + step as u32, given));
            }
            place += count;
        }
        if names.places.is_none() || found.is_empty() {
            found.into_iter().for_each(|(place, given)| note(given, place));
            return Ok(());
        }
        // The file leads only from documents to places, so each document must be tried.
        for document in 0..index.document_count() {
            let place = names.place(document)?;
            let from = found.partition_point(|it| it.0 < place);
            found[from..].iter().take_while(|it| it.0 == place).for_each(|it| note(it.1, document));
        }
        Ok(())
    }
}

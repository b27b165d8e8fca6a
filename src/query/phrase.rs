//! Testing whether terms stand side by side, in documents that have them all.

use crate::error::Damage;
use crate::postings::{Cursor, Ids};
use crate::simd::{Backend, Kernels, dispatch};

/// One place in a phrase, and the terms that may fill it: several, for a prefix.
#[derive(Clone)]
pub(super) struct Place<'a> {
    pub offset: u32,
    pub cursors: Vec<Cursor<'a>>,
}

impl Place<'_> {
    /// Where the place's terms are in `document`. `merged` is room for those of several.
    #[inline(always)]
    fn positions<'s>(
        &'s mut self,
        kernels: impl Kernels,
        document: u32,
        merged: &'s mut Vec<u32>,
    ) -> Result<&'s [u32], Damage> {
        if self.cursors.len() == 1 {
            let cursor = &mut self.cursors[0];
            let found = cursor.seek_with(kernels, document)? == Some(document);
            return if found { cursor.recorded_positions() } else { Ok(&[]) };
        }
        merged.clear();
        for cursor in &mut self.cursors {
            if cursor.seek_with(kernels, document)? == Some(document) {
                merged.extend(cursor.recorded_positions()?);
            }
        }
        merged.sort_unstable();
        Ok(merged)
    }
}

#[derive(Clone)]
pub(super) struct Phrase<'a> {
    /// Rarest first, so that most documents fail before a common term's positions are read.
    places: Vec<Place<'a>>,
    /// Where the phrase may still start in the current document.
    starts: Vec<u32>,
    merged: Vec<u32>,
}

impl<'a> Phrase<'a> {
    pub fn new(mut places: Vec<Place<'a>>) -> Self {
        let documents = |cursor: &Cursor| u64::from(cursor.documents());
        places.sort_by_cached_key(|place| place.cursors.iter().map(documents).sum::<u64>());
        Self { places, starts: Vec::new(), merged: Vec::new() }
    }

    /// Appends the `candidates` that have the phrase to `out`.
    pub fn filter(
        &mut self,
        backend: Backend,
        candidates: &[u32],
        out: &mut Ids,
    ) -> Result<(), Damage> {
        dispatch!(backend, |k| {
            for &document in candidates {
                out.spare(1)[0] = document;
                out.commit(usize::from(self.matches(k, document)?));
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn matches(&mut self, kernels: impl Kernels, document: u32) -> Result<bool, Damage> {
        let starts = &mut self.starts;
        for (i, place) in self.places.iter_mut().enumerate() {
            let offset = place.offset;
            let positions = place.positions(kernels, document, &mut self.merged)?;
            if i == 0 {
                starts.clear();
                starts.extend(positions.iter().filter_map(|position| position.checked_sub(offset)));
            } else {
                keep_followed(starts, positions, offset);
            }
            if starts.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Keeps the `starts` that have one of `positions` at `offset` after them.
#[inline(always)]
fn keep_followed(starts: &mut Vec<u32>, positions: &[u32], offset: u32) {
    let (mut i, mut j, mut kept) = (0, 0, 0);
    while let (Some(&start), Some(&position)) = (starts.get(i), positions.get(j)) {
        let (wanted, position) = (u64::from(start) + u64::from(offset), u64::from(position));
        starts[kept] = start;
        kept += usize::from(wanted == position);
        (i, j) = (i + usize::from(wanted <= position), j + usize::from(position <= wanted));
    }
    starts.truncate(kept);
}

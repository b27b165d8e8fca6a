//! Which documents a merge leaves out.

use roaring::RoaringBitmap;

use crate::error::Result;
use crate::index::{Member, Numbered};
use crate::scratch::{Scratch, Sorter};

/// The documents that [`BuildOptions::merge_shards`](crate::BuildOptions::merge_shards) leaves out.
/// The default is none.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Deletion {
    documents: RoaringBitmap,
    keep_last: bool,
}

impl Deletion {
    /// Deletes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also deletes these `documents`, such as the [matches](crate::Search::to_bitmap) of a query
    /// or [those with some names](crate::Shards::find_names).
    pub fn documents(mut self, documents: impl IntoIterator<Item = u32>) -> Self {
        self.documents.extend(documents);
        self
    }

    /// Also deletes all but the last document of each name. If that one is deleted too, none is
    /// left.
    pub fn keep_last(self, keep_last: bool) -> Self {
        Self { keep_last, ..self }
    }

    /// The documents to delete from each of `members`, by that member's own IDs.
    pub(super) fn of_each(
        &self,
        members: &[Member],
        scratch: &Scratch,
    ) -> Result<Vec<RoaringBitmap>> {
        let outdated =
            if self.keep_last { outdated(members, scratch)? } else { RoaringBitmap::new() };
        let own = |member: &Member| {
            let (start, count) = (member.offset, member.index.document_count());
            let shifted = |all: &RoaringBitmap| {
                all.range(start..start + count).map(|id| id - start).collect()
            };
            let (mut deleted, places): (RoaringBitmap, RoaringBitmap) =
                (shifted(&self.documents), shifted(&outdated));
            if !places.is_empty() {
                let mut names = member.index.names()?;
                for document in 0..count {
                    if places.contains(names.place(document)?) {
                        deleted.insert(document);
                    }
                }
            }
            Ok::<_, crate::Error>(deleted)
        };
        members.iter().map(|member| member.blame(own(member))).collect()
    }
}

/// The places of the names that occur again later, found by sorting all the names so that equal
/// ones meet.
///
/// These are places among the names, and not document IDs. A reordered index may keep its names in
/// the order of its input, and that order then decides which is the last.
fn outdated(members: &[Member], scratch: &Scratch) -> Result<RoaringBitmap> {
    let (mut sorter, mut key, mut payload) = (Sorter::new(scratch), Vec::new(), Vec::new());
    for member in members {
        let mut names = member.blame(member.index.names())?;
        for place in 0..member.index.document_count() {
            let Numbered { stem, number, .. } = member.blame(names.at(place))?;
            // Only equality matters, and the sort is quickest if keys differ in their first bytes.
            key.clear();
            key.extend(crc32fast::hash(stem.as_bytes()).to_be_bytes());
            key.extend(number.unwrap_or(u64::MAX).to_be_bytes());
            key.extend(stem.as_bytes());
            sorter.add(&key, &(member.offset + place).to_le_bytes())?;
        }
    }
    let (mut outdated, mut previous) = (RoaringBitmap::new(), 0);
    key.clear();
    sorter.finish(|next, reader| {
        reader.string(&mut payload)?;
        // The sort is stable, so of two equal names the earlier comes first.
        if key == next {
            outdated.insert(previous);
        }
        next.clone_into(&mut key);
        previous = payload.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes));
        Ok(())
    })?;
    Ok(outdated)
}

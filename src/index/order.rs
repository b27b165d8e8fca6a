//! Writing the link from a reordered index's documents to their names.
//!
//! Names such as `log:1` to `log:900000` cost almost nothing in their own order, and several bytes
//! each in any other. So they may stay in their own order, with a list that gives each document's
//! *place* among them. Names with no such pattern are better moved with their documents, which
//! needs no list. The writer makes both forms and keeps the smaller. [`super::places`] reads the
//! list.

use super::names::{NameWriter, Numbered};
use super::places::{CODEC, step};
use crate::error::Result;
use crate::postings::{ListWriter, Role};
use crate::scratch::{Scratch, Spool, Spooled};
use crate::simd::{BLOCK, Backend};

pub(super) struct OrderWriter {
    places: Spool,
    documents: u32,
    /// Whether every document so far is at its own place, in which case no list is needed.
    is_identity: bool,
    /// The names in the documents' order, if they are given, in case that form is the smaller.
    moved: Option<NameWriter>,
    scratch: Scratch,
    backend: Backend,
}

/// The sections of a reordered index that say what its documents are called.
pub(super) struct Naming {
    pub names: Vec<Spooled>,
    /// The list's size in bits, and the list.
    pub order: Vec<Spooled>,
    pub has_list: bool,
}

impl OrderWriter {
    pub fn new(scratch: &Scratch, backend: Backend) -> Self {
        let (places, scratch) = (scratch.spool(), scratch.clone());
        Self { places, documents: 0, is_identity: true, moved: None, scratch, backend }
    }

    pub fn add_place(&mut self, place: u32) -> Result<()> {
        self.is_identity &= place == self.documents;
        self.documents += 1;
        self.places.number(place.into())
    }

    pub fn add_moved_name(&mut self, name: Numbered) -> Result<()> {
        self.moved.get_or_insert_with(|| NameWriter::new(&self.scratch)).add(name)
    }

    /// Takes the `names` that the places refer to, and returns the smaller form.
    pub fn finish(self, names: Vec<Spooled>) -> Result<Naming> {
        let no_list = vec![self.scratch.spool_of(&0_u64.to_le_bytes())?];
        if self.is_identity {
            return Ok(Naming { names, order: no_list, has_list: false });
        }
        let mut list = ListWriter::new(&self.scratch, self.backend, CODEC, Role::Plain);
        let (mut places, mut block) = (self.places.finish()?.reader(), [0; BLOCK]);
        for first in (0..self.documents).step_by(BLOCK) {
            let block = &mut block[..BLOCK.min((self.documents - first) as usize)];
            places.numbers(block)?;
            let mut expected = first;
            for value in block.iter_mut() {
                (*value, expected) = (step(*value, expected, self.documents), *value + 1);
            }
            list.push(block)?;
        }
        let listed = Naming { names, order: list.finish_alone(&self.scratch)?, has_list: true };
        let Some(moved) = self.moved else { return Ok(listed) };
        let moved = Naming { names: moved.finish()?, order: no_list, has_list: false };
        Ok(std::cmp::min_by_key(moved, listed, Naming::bytes))
    }
}

impl Naming {
    fn bytes(&self) -> u64 {
        self.names.iter().chain(&self.order).map(Spooled::len).sum()
    }
}

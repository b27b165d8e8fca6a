//! Sorted runs and their merge: the second half of an external merge sort (Knuth, "The Art of
//! Computer Programming", volume 3, 1973).
//!
//! A *run* is a sequence of records in the order of their keys. A record is a key and a payload,
//! each preceded by its length. The merge keeps the next record of every run in a heap, and
//! repeatedly takes the least. It is stable: records with equal keys keep their order, within a run
//! and from run to run. A build relies on that to keep each term's documents in order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::{Scratch, Spool, SpoolReader};
use crate::error::Result;

/// The budget divided by this is the limit for runs in memory, and for the buffers of a merge.
const RUNS_SHARE: usize = 4;

/// The next record of a run. The derived ordering compares the fields from the top, so it sorts by
/// key and breaks ties by run.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    /// The key's first 16 bytes, which settle nearly every comparison.
    prefix: u128,
    /// The whole key if the prefix is not all of it, else nothing.
    long: Option<Box<[u8]>>,
    run: usize,
    key: Vec<u8>,
}

impl Head {
    fn read(&mut self, reader: &mut SpoolReader) -> Result<()> {
        reader.string(&mut self.key)?;
        let (mut prefix, len) = ([0; 16], self.key.len().min(16));
        prefix[..len].copy_from_slice(&self.key[..len]);
        self.prefix = u128::from_be_bytes(prefix);
        // The prefix is padded with zeros, so it cannot tell a key that ends in a zero byte from
        // the same key without it.
        let whole = self.key.len() <= 16 && self.key.last() != Some(&0);
        self.long = (!whole).then(|| self.key.as_slice().into());
        Ok(())
    }
}

/// Passes each record of some runs to `visit` in order: its key, and a reader that is about to read
/// the payload's size.
fn merge(
    mut readers: Vec<SpoolReader>,
    mut visit: impl FnMut(&[u8], &mut SpoolReader) -> Result<()>,
) -> Result<()> {
    let mut heads = BinaryHeap::new();
    for (run, reader) in readers.iter_mut().enumerate().filter(|(_, reader)| !reader.is_done()) {
        let mut head = Box::new(Head { prefix: 0, long: None, run, key: Vec::new() });
        head.read(reader)?;
        heads.push(Reverse(head));
    }
    while let Some(mut top) = heads.peek_mut() {
        let reader = &mut readers[top.0.run];
        visit(&top.0.key, reader)?;
        if reader.is_done() { drop(PeekMut::pop(top)) } else { top.0.read(reader)? }
    }
    Ok(())
}

/// Any number of runs, in one spool, so that their number meets no limit on open files.
pub(crate) struct Runs {
    spool: Spool,
    extents: Vec<Range<u64>>,
}

impl Runs {
    pub fn new(scratch: &Scratch) -> Self {
        Self { spool: Spool::new(&scratch.dir, scratch.memory / RUNS_SHARE), extents: Vec::new() }
    }

    pub fn push(&mut self, run: &[u8]) -> Result<()> {
        self.extents.push(self.spool.len()..self.spool.len() + run.len() as u64);
        self.spool.write(run)
    }

    /// Passes each record to `visit` in order: its key, and a reader at its payload's size. The
    /// visitor must read the size and the whole payload.
    pub fn merge(
        self,
        scratch: &Scratch,
        visit: impl FnMut(&[u8], &mut SpoolReader) -> Result<()>,
    ) -> Result<()> {
        merge(self.into_readers(scratch)?, visit)
    }

    /// Opens a reader for each run. Each reader needs a buffer, so while there are too many runs
    /// for the budget, groups of them are first merged into longer ones.
    fn into_readers(mut self, scratch: &Scratch) -> Result<Vec<SpoolReader>> {
        let fan_in = (scratch.memory / RUNS_SHARE / SpoolReader::MEMORY).max(2);
        loop {
            let spooled = self.spool.finish()?;
            let open = |runs: &[Range<u64>]| runs.iter().map(|r| spooled.part(r.clone())).collect();
            if self.extents.len() <= fan_in {
                return Ok(open(&self.extents));
            }
            let mut merged = Self { spool: scratch.spool(), extents: Vec::new() };
            for group in self.extents.chunks(fan_in) {
                let (start, out) = (merged.spool.len(), &mut merged.spool);
                merge(open(group), |key, reader| {
                    let size = reader.number()?;
                    out.string(key)?;
                    out.number(size)?;
                    reader.copy(size, |bytes| out.write(bytes))
                })?;
                merged.extents.push(start..merged.spool.len());
            }
            self = merged;
        }
    }
}

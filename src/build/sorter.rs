//! Sorting records by their keys, within the memory budget.

use super::runs::{self, Run, Runs};
use crate::bits::varint;
use crate::error::Result;
use crate::scratch::{Scratch, SpoolReader};

/// Records with equal keys keep the order in which they came.
pub(crate) struct Sorter {
    scratch: Scratch,
    runs: Runs,
    /// Records as a run holds them, but in the order of their arrival.
    unsorted: Vec<u8>,
    starts: Vec<usize>,
}

impl Sorter {
    pub fn new(scratch: &Scratch) -> Self {
        let (unsorted, starts) = Default::default();
        Self { scratch: scratch.clone(), runs: Runs::new(scratch), unsorted, starts }
    }

    pub fn add(&mut self, key: &[u8], payload: &[u8]) -> Result<()> {
        self.starts.push(self.unsorted.len());
        varint::put_bytes(&mut self.unsorted, key);
        varint::put_bytes(&mut self.unsorted, payload);
        let held = self.unsorted.len() + size_of_val(&self.starts[..]);
        if held < self.scratch.memory / 8 { Ok(()) } else { self.close_run() }
    }

    fn close_run(&mut self) -> Result<()> {
        let unsorted = &self.unsorted;
        self.starts.sort_by_key(|&start| varint::take_bytes(&mut &unsorted[start..]));
        let mut run = Run::default();
        run.bytes.reserve_exact(unsorted.len());
        for start in self.starts.drain(..) {
            let mut record = &unsorted[start..];
            for part in std::iter::from_fn(|| varint::take_bytes(&mut record)).take(2) {
                varint::put_bytes(&mut run.bytes, part);
            }
        }
        self.unsorted.clear();
        self.runs.push(&run)
    }

    /// Passes each record to `visit` in order: its key, and a reader at its payload's size. The
    /// visitor must read the size and the whole payload.
    pub fn finish(
        mut self,
        visit: impl FnMut(&[u8], &mut SpoolReader) -> Result<()>,
    ) -> Result<()> {
        self.close_run()?;
        drop((self.unsorted, self.starts));
        runs::merge(self.runs.into_readers(&self.scratch)?, visit)
    }
}

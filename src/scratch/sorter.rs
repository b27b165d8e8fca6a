//! An external merge sort of records by their keys.
//!
//! Records collect in memory until they fill their share of the budget, and are then sorted into a
//! run. [`Runs`] merges the runs at the end.

use super::{Runs, Scratch, SpoolReader};
use crate::bits::varint;
use crate::error::Result;

/// Records become a run once they take the budget divided by this. Sorting them makes a copy.
const UNSORTED_SHARE: usize = 8;

/// Records with equal keys keep the order in which they came.
pub(crate) struct Sorter {
    scratch: Scratch,
    runs: Runs,
    /// Records as a run holds them, but in the order of their arrival.
    unsorted: Vec<u8>,
    /// Where each record starts in `unsorted`. Sorting moves these, and not the records.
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
        if held < self.scratch.memory / UNSORTED_SHARE { Ok(()) } else { self.close_run() }
    }

    fn close_run(&mut self) -> Result<()> {
        let unsorted = &self.unsorted;
        self.starts.sort_by_key(|&start| varint::take_bytes(&mut &unsorted[start..]));
        let mut run = Vec::with_capacity(unsorted.len());
        for start in self.starts.drain(..) {
            let mut record = &unsorted[start..];
            for part in std::iter::from_fn(|| varint::take_bytes(&mut record)).take(2) {
                varint::put_bytes(&mut run, part);
            }
        }
        self.unsorted.clear();
        self.runs.push(&run)
    }

    /// As [`Runs::merge`].
    pub fn finish(
        mut self,
        visit: impl FnMut(&[u8], &mut SpoolReader) -> Result<()>,
    ) -> Result<()> {
        self.close_run()?;
        drop((self.unsorted, self.starts));
        self.runs.merge(&self.scratch, visit)
    }
}

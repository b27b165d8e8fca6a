//! Sorted runs, and their merge.
//!
//! A run is a sequence of fragments in the order of their terms. A fragment is the term, the size
//! of the rest, the lengths of three lists, and those lists in variable bytes. Fragments of one
//! term are in the order of their documents, within a run and from run to run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use crate::bits::varint;
use crate::error::Result;
use crate::index::{Detail, IndexWriter};
use crate::scratch::{Scratch, Spool, SpoolReader};

/// Part of a term's lists, as [`IndexWriter`] takes them, but for the first gap, which is always
/// counted from the start of the index.
#[derive(Default)]
pub(crate) struct Fragment {
    pub gaps: Vec<u32>,
    pub frequencies: Vec<u32>,
    pub position_gaps: Vec<u32>,
}

/// Appends the differences of rising `values`, the first of them from -1.
pub(super) fn differences(values: &[u32], out: &mut Vec<u32>) {
    out.extend(values.first().map(|first| first + 1));
    out.extend(values.iter().skip(1).zip(values).map(|(value, before)| value - before));
}

impl Fragment {
    /// From a document for each occurrence (for each posting, at [`Detail::Docs`]) and, if there
    /// are any, their positions.
    pub(super) fn set_occurrences(&mut self, documents: &[u32], positions: &[u32], detail: Detail) {
        self.gaps.clear();
        self.frequencies.clear();
        self.position_gaps.clear();
        if detail == Detail::Docs {
            return differences(documents, &mut self.gaps);
        }
        let (mut next, mut start) = (0, 0);
        for same in documents.chunk_by(|a, b| a == b) {
            self.gaps.push(same[0] + 1 - next);
            self.frequencies.push(same.len() as u32);
            if let Some(positions) = positions.get(start..start + same.len()) {
                differences(positions, &mut self.position_gaps);
            }
            (next, start) = (same[0] + 1, start + same.len());
        }
    }
}

#[derive(Default)]
pub(crate) struct Run {
    pub bytes: Vec<u8>,
    payload: Vec<u8>,
}

impl Run {
    pub fn add(&mut self, term: &[u8], fragment: &Fragment) {
        let lists = [&fragment.gaps, &fragment.frequencies, &fragment.position_gaps];
        self.payload.clear();
        for list in lists {
            varint::put(&mut self.payload, list.len() as u64);
            varint::put_all(&mut self.payload, list);
        }
        varint::put_bytes(&mut self.bytes, term);
        varint::put_bytes(&mut self.bytes, &self.payload);
    }
}

/// The next fragment of a run. The fields are in the order of the merge.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    /// The term's first 16 bytes, which settle nearly every comparison.
    prefix: u128,
    /// The whole term if the prefix is not all of it, else nothing.
    long: Option<Box<[u8]>>,
    run: usize,
    term: Vec<u8>,
}

impl Head {
    fn read(&mut self, reader: &mut SpoolReader) -> Result<()> {
        reader.string(&mut self.term)?;
        let (mut prefix, len) = ([0; 16], self.term.len().min(16));
        prefix[..len].copy_from_slice(&self.term[..len]);
        self.prefix = u128::from_be_bytes(prefix);
        let whole = self.term.len() <= 16 && self.term.last() != Some(&0);
        self.long = (!whole).then(|| self.term.as_slice().into());
        Ok(())
    }
}

/// Passes each fragment of some runs to `visit` in order: its term, and a reader at its size.
pub(super) fn merge(
    mut readers: Vec<SpoolReader>,
    mut visit: impl FnMut(&[u8], &mut SpoolReader) -> Result<()>,
) -> Result<()> {
    let mut heads = BinaryHeap::new();
    for (run, reader) in readers.iter_mut().enumerate().filter(|(_, reader)| !reader.is_done()) {
        let mut head = Box::new(Head { prefix: 0, long: None, run, term: Vec::new() });
        head.read(reader)?;
        heads.push(Reverse(head));
    }
    while let Some(mut top) = heads.peek_mut() {
        let reader = &mut readers[top.0.run];
        visit(&top.0.term, reader)?;
        if reader.is_done() { drop(PeekMut::pop(top)) } else { top.0.read(reader)? }
    }
    Ok(())
}

/// All the runs of a build, in one spool, so that their number meets no limit on open files.
pub(crate) struct Runs {
    spool: Spool,
    extents: Vec<Range<u64>>,
}

impl Runs {
    pub fn new(scratch: &Scratch) -> Self {
        Self { spool: Spool::new(&scratch.dir, scratch.memory / 4), extents: Vec::new() }
    }

    pub fn push(&mut self, run: &Run) -> Result<()> {
        self.extents.push(self.spool.len()..self.spool.len() + run.bytes.len() as u64);
        self.spool.write(&run.bytes)
    }

    /// Merges groups of runs until the budget has room for a reader of each.
    pub fn into_readers(mut self, scratch: &Scratch) -> Result<Vec<SpoolReader>> {
        let fan_in = (scratch.memory / 4 / SpoolReader::MEMORY).max(2);
        loop {
            let spooled = self.spool.finish()?;
            let open = |runs: &[Range<u64>]| runs.iter().map(|r| spooled.part(r.clone())).collect();
            if self.extents.len() <= fan_in {
                return Ok(open(&self.extents));
            }
            let mut merged = Self { spool: scratch.spool(), extents: Vec::new() };
            for group in self.extents.chunks(fan_in) {
                let (start, out) = (merged.spool.len(), &mut merged.spool);
                merge(open(group), |term, reader| {
                    let size = reader.number()?;
                    out.string(term)?;
                    out.number(size)?;
                    reader.copy(size, |bytes| out.write(bytes))
                })?;
                merged.extents.push(start..merged.spool.len());
            }
            self = merged;
        }
    }

    /// Gives every term to `writer`.
    pub fn write(self, scratch: &Scratch, writer: &mut IndexWriter) -> Result<()> {
        let (mut open, mut values) = (None::<Vec<u8>>, [0; 4096]);
        merge(self.into_readers(scratch)?, |term, reader| {
            match &mut open {
                Some(open) if open == term => {}
                Some(open) => writer.end_term(open).map(|()| term.clone_into(open))?,
                None => open = Some(term.to_vec()),
            }
            reader.number()?;
            let mut base = writer.next_document();
            let lists = [
                IndexWriter::add_gaps,
                IndexWriter::add_frequencies,
                IndexWriter::add_position_gaps,
            ];
            for add in lists {
                let mut left = reader.number()? as usize;
                while left > 0 {
                    let values = &mut values[..left.min(4096)];
                    reader.numbers(values)?;
                    values[0] -= std::mem::take(&mut base);
                    add(writer, values)?;
                    left -= values.len();
                }
            }
            Ok(())
        })?;
        open.map_or(Ok(()), |term| writer.end_term(&term))
    }
}

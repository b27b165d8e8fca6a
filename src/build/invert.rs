//! From a batch of text to sorted runs.
//!
//! Each token appends its term's number to a log, and a counting sort by term turns the log into
//! lists. That is two sequential passes, where a list per term would be a cache miss per token.

use super::batch::Batch;
use super::runs::{Fragment, Run};
use super::vocabulary::Vocabulary;
use crate::index::{Detail, Settings};
use crate::text::{Kind, Scan};

/// How many places of each kind of finding are kept.
const PLACES: usize = 3;

/// How often something was found, and its first few places.
#[derive(Default)]
pub(super) struct Finding {
    pub count: u64,
    pub places: Vec<String>,
}

impl Finding {
    fn add(&mut self, count: u64, batch: &Batch, index: u32) {
        self.count += count;
        if count > 0 && self.places.len() < PLACES {
            self.places.push(batch.place(index).to_string());
        }
    }

    pub fn append(&mut self, later: Self) {
        self.count += later.count;
        self.places.extend(later.places);
        self.places.truncate(PLACES);
    }
}

#[derive(Default)]
pub(super) struct Inverted {
    pub runs: Vec<Run>,
    /// Each document's tokens, if the index records them.
    pub lengths: Vec<u32>,
    /// The tokens that were too long.
    pub skipped: Finding,
    /// The documents that have no terms.
    pub empty: Finding,
}

/// Buffers that are reused from batch to batch.
#[derive(Default)]
pub(super) struct Inverter {
    vocabulary: Vocabulary,
    /// A term for each posting, or for each token if frequencies are wanted. The first `logged`
    /// slots are in use.
    log: Vec<u32>,
    logged: usize,
    log_positions: Vec<u32>,
    /// Where each document ends in the log.
    ends: Vec<u32>,
    /// The log's documents and positions, by term.
    documents: Vec<u32>,
    positions: Vec<u32>,
}

impl Inverter {
    /// Ends a run whenever its memory passes `budget`, and at the end of the batch.
    pub fn invert(&mut self, batch: &Batch, settings: Settings, budget: usize) -> Inverted {
        let (mut scan, mut out) = (Scan::of(&batch.text, settings.tokenizer), Inverted::default());
        for index in 0..batch.len() {
            let start = self.logged;
            let skipped = match settings.detail {
                Detail::Docs => self.read::<false, false>(&mut scan, batch, index),
                Detail::Freqs => self.read::<true, false>(&mut scan, batch, index),
                Detail::Positions => self.read::<true, true>(&mut scan, batch, index),
            };
            self.ends.push(self.logged as u32);
            if settings.detail > Detail::Docs {
                out.lengths.push((self.logged - start) as u32);
            }
            out.skipped.add(skipped, batch, index);
            out.empty.add(u64::from(self.logged == start), batch, index);
            let memory = self.vocabulary.memory() + 10 * (self.logged + self.log_positions.len());
            if memory > budget || index + 1 == batch.len() {
                let first = batch.first + index + 1 - self.ends.len() as u32;
                out.runs.push(self.sort(first, settings.detail));
            }
        }
        out
    }

    /// Logs one document, and returns how many of its tokens were too long.
    #[inline(always)]
    fn read<const EVERY_TOKEN: bool, const POSITIONS: bool>(
        &mut self,
        scan: &mut Scan,
        batch: &Batch,
        index: u32,
    ) -> u64 {
        let (mut position, mut skipped) = (0, 0);
        for field in batch.fields(index) {
            let end = scan.run(
                &batch.text,
                field,
                position,
                #[inline(always)]
                |token| {
                    if token.kind == Kind::TooLong {
                        skipped += 1;
                        return;
                    }
                    let number = self.vocabulary.number(token.term);
                    let word = &mut self.vocabulary.words[number as usize];
                    // A repeat is written too and then overwritten, which spares a branch.
                    let counts = EVERY_TOKEN || word.last_document != index;
                    (word.last_document, word.count) = (index, word.count + u32::from(counts));
                    if self.logged >= self.log.len() {
                        std::hint::cold_path();
                        self.log.resize(self.logged + (1 << 14), 0);
                    }
                    self.log[self.logged] = number;
                    self.logged += usize::from(counts);
                    if POSITIONS {
                        self.log_positions.push(token.position);
                    }
                },
            );
            // An unused position keeps phrases from running into the next field.
            position = end.saturating_add(1);
        }
        skipped
    }

    /// Turns the log, whose first document is `first`, into a run, and empties it.
    fn sort(&mut self, first: u32, detail: Detail) -> Run {
        let order = self.vocabulary.sorted();
        let (mut next, mut total) = (vec![0; order.len()], 0);
        for &number in &order {
            next[number as usize] = total;
            total += self.vocabulary.words[number as usize].count;
        }
        self.documents.resize(self.logged, 0);
        self.positions.resize(self.log_positions.len(), 0);
        let mut start = 0;
        for (&end, document) in self.ends.iter().zip(first..=u32::MAX) {
            for (at, &number) in (start..).zip(&self.log[start..end as usize]) {
                let slot = next[number as usize] as usize;
                next[number as usize] += 1;
                self.documents[slot] = document;
                if let Some(&position) = self.log_positions.get(at) {
                    self.positions[slot] = position;
                }
            }
            start = end as usize;
        }

        let (mut run, mut fragment, mut start) = (Run::default(), Fragment::default(), 0);
        for &number in &order {
            let end = next[number as usize] as usize;
            let positions = self.positions.get(start..end).unwrap_or_default();
            fragment.set_occurrences(&self.documents[start..end], positions, detail);
            self.vocabulary.term(number).with_bytes(|term| run.add(term, &fragment));
            start = end;
        }
        self.vocabulary.clear();
        self.log_positions.clear();
        self.ends.clear();
        self.logged = 0;
        run
    }
}

//! The choices for a comparison, and the order of its work.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use super::coders::{self, CODERS, Model};
use super::histogram::Histogram;
use super::occurrences::Occurrences;
use super::queries::Queries;
use super::report::Report;
use super::sample::Sample;
use super::selection::Selection;
use super::{dictionary, indexed, standalone};
use crate::{BuildOptions, Codec, Index, Result, ScratchFolder, threads};

/// How to compare codes.
#[derive(Clone, Default)]
#[must_use]
pub struct Comparison {
    min_length: u32,
    temp_dir: Option<PathBuf>,
    progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
}

impl Comparison {
    /// The defaults: every list, and the system's folder for temporary files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves out the lists that have fewer postings than this.
    pub fn min_length(self, min_length: u32) -> Self {
        Self { min_length, ..self }
    }

    /// Sets where the index is written in other codes, one at a time.
    pub fn temp_dir(self, dir: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(dir.into()), ..self }
    }

    /// Calls `progress` with the steps done and their total, from any thread.
    pub fn on_progress(self, progress: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    /// Measures every code on `index`.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) if no list is long enough, and
    /// [`Error::Limit`](crate::Error::Limit) if one has over 2^28
    /// postings, since a list is held whole.
    pub fn run(&self, index: &Index) -> Result<Report> {
        let step = self.stepper(2 + Codec::ALL.len() + 2 * CODERS.len());
        let selection = Selection::new(index, self.min_length)?;
        let mut gaps = Histogram::default();
        selection.for_each_list(|_, ids| gaps.extend(coders::gaps(ids)))?;
        let model = Model::new(index.document_count(), &gaps);
        let (sample, queries) = (Sample::draw(&selection)?, Queries::draw(&selection)?);
        let mut occurrences = Occurrences::count(&selection)?;
        step();

        let parent = self.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        let dir = ScratchFolder::new_in(parent)?;
        let mut codes = Vec::new();
        for &codec in Codec::ALL {
            let recoded = (codec != index.codec()).then(|| {
                let path = dir.path().join("recoded.gdx");
                BuildOptions::new().codec(codec).threads(index.threads()).merge([index], &path)?;
                Index::open(&path)
            });
            let recoded = recoded.transpose()?.map(|other| other.with_backend(index.backend()));
            let selection = selection.of(recoded.as_ref().unwrap_or(index));
            codes.push(indexed::measure(&selection, &sample, &queries, dir.path())?);
            occurrences.measure(&selection)?;
            step();
        }

        // Sizing shares the cores. Timing waits until they are idle.
        let sizes = threads::map(threads::count(index.threads()), CODERS.len() as u64, |coder| {
            let (_, make) = CODERS[coder as usize];
            standalone::size(&mut *make(&model), &selection).inspect(|_| step())
        });
        for (&coder, sizes) in CODERS.iter().zip(sizes.into_iter().collect::<Result<Vec<_>>>()?) {
            codes.push(standalone::measure(coder, &model, sizes, &sample)?);
            step();
        }
        codes.sort_by_key(|row| row.bits);

        let dictionary = dictionary::measure(index)?;
        step();
        let [frequencies, positions] = occurrences.finish();
        let (gaps, lengths) = (gaps.distribution(), selection.classes);
        Ok(Report { gaps, lengths, codes, dictionary, frequencies, positions })
    }

    /// A function that reports one more of `total` steps as done.
    fn stepper(&self, total: usize) -> impl Fn() + Sync {
        // Held during the call, so that the reports come in order.
        let done = Mutex::new(0);
        move || {
            if let (Some(progress), Ok(mut done)) = (&self.progress, done.lock()) {
                *done += 1;
                progress(*done, total as u64);
            }
        }
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Comparison");
        out.field("min_length", &self.min_length).field("temp_dir", &self.temp_dir);
        out.finish_non_exhaustive()
    }
}

//! A query that is ready to be ranked.

use std::fmt;

use roaring::RoaringBitmap;

use super::best::Hit;
use super::bm25::{Bm25, Scorer};
use super::explain::{Explanation, explain};
use super::prune::Pruner;
use crate::error::{Error, Result};
use crate::index::{Detail, Index};
use crate::query::{Query, Scoring, Search, Shape};

impl Index {
    /// Prepares to rank the matches of `query` by BM25.
    ///
    /// ```
    /// use gapdex::{BuildOptions, Detail, Index, Query};
    /// # let dir = tempfile::tempdir().unwrap();
    /// # let path = dir.path().join("farm.gdx");
    ///
    /// let mut builder = BuildOptions::new().detail(Detail::Freqs).create(&path)?;
    /// builder.add("first", "a red hen")?;
    /// builder.add("second", "the red fox")?;
    /// builder.finish()?;
    ///
    /// let index = Index::open(&path)?;
    /// let hits = index.rank(&Query::any_word("Which fox is red?"))?.top(10)?;
    /// assert_eq!(Vec::from_iter(hits.iter().map(|hit| hit.id)), [1, 0]);
    /// # Ok::<(), gapdex::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NotRecorded`] unless the index has frequencies, and those of [`Self::search`].
    pub fn rank(&self, query: &Query) -> Result<Ranking<'_>> {
        if self.detail() == Detail::Docs {
            return Err(Error::not_recorded("frequencies to rank by", "--detail freqs"));
        }
        let search = self.search(query)?;
        let (terms, shape) = self.scoring_terms(query)?;
        Ok(Ranking { index: self, search, terms, shape, bm25: Bm25::default() })
    }
}

/// A query whose matches can be put in the order of their scores. It runs on the calling thread.
///
/// A score is the sum, over the query's terms that are not negated, of
///
/// ```text
/// ln(1 + (N - df + 0.5) / (df + 0.5)) * tf / (tf + k1 * (1 - b + b * length / mean length))
/// ```
///
/// The words of a phrase score as words, and so does each term that a prefix or a pattern stands
/// for. Fields and filters decide what matches, and never change a score.
#[derive(Clone)]
#[must_use]
pub struct Ranking<'a> {
    index: &'a Index,
    search: Search<'a>,
    terms: Vec<Scoring>,
    shape: Shape,
    bm25: Bm25,
}

impl<'a> Ranking<'a> {
    /// Scores with these settings.
    pub fn bm25(self, bm25: Bm25) -> Self {
        Self { bm25, ..self }
    }

    /// Keeps only the matches that are in `documents`.
    pub fn within(self, documents: &'a RoaringBitmap) -> Self {
        Self { search: self.search.within(documents), shape: Shape::OTHER, ..self }
    }

    /// Keeps only the matches that are not in `documents`.
    pub fn without(self, documents: &'a RoaringBitmap) -> Self {
        Self { search: self.search.without(documents), shape: Shape::OTHER, ..self }
    }

    /// The `count` best matches, or all if there are fewer. The best comes first, and ties go to the
    /// lower ID.
    pub fn top(&self, count: usize) -> Result<Vec<Hit>> {
        if count == 0 || self.search.is_hopeless() {
            return Ok(Vec::new());
        }
        let Shape { is_union, is_intersection } = self.shape;
        let tester = (!is_union && !is_intersection).then(|| self.search.clone().into_tester());
        let scorer = Scorer::new(self.index, self.bm25)?;
        let mut pruner = Pruner::new(self.index, scorer, &self.terms, tester, count)?;
        if is_union {
            pruner.raise_bar_for_union();
        }
        Ok(pruner.run()?)
    }

    /// How a document's score comes about, term by term, whether or not the document matches.
    ///
    /// # Errors
    /// [`Error::Invalid`] if there is no such document.
    pub fn explain(&self, document: u32) -> Result<Explanation> {
        explain(self.index, &Scorer::new(self.index, self.bm25)?, &self.terms, document)
    }
}

impl fmt::Debug for Ranking<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranking").field("bm25", &self.bm25).finish_non_exhaustive()
    }
}

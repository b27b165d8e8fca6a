//! The counts that BM25 takes from a whole collection, for ranking one that no process holds whole.

use std::collections::BTreeMap;
use std::ops::AddAssign;

/// What one query's scores depend on, beyond the documents themselves.
///
/// A score depends on how common each term is, so indexes that rank alone give scores that cannot
/// be compared. Add up their statistics and give the sum to each. Every score is then exactly that
/// of the indexes' merge, and the best of all are among the best of each.
///
/// ```
/// use gapdex::{BuildOptions, Detail, Index, Query, Statistics};
/// # let dir = tempfile::tempdir().unwrap();
/// let build = |file: &str, texts: &[&str]| {
///     let path = dir.path().join(file);
///     let mut builder = BuildOptions::new().detail(Detail::Freqs).create(&path)?;
///     texts.iter().try_for_each(|text| builder.add("note", text).map(drop))?;
///     builder.finish()?;
///     Index::open(&path)
/// };
/// let (here, there) = (build("here.gdx", &["red fox"])?, build("there.gdx", &["a red hen"])?);
/// let whole = build("whole.gdx", &["red fox", "a red hen"])?;
///
/// let (query, mut sum) = (Query::any_word("red fox"), Statistics::default());
/// sum += &here.rank(&query)?.statistics();
/// sum += &there.rank(&query)?.statistics();
/// assert_eq!(here.rank(&query)?.among(&sum)?.top(1)?, whole.rank(&query)?.top(1)?);
/// # Ok::<(), gapdex::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The number of documents.
    pub documents: u64,
    /// The sum of their lengths, in tokens.
    pub tokens: u64,
    /// How many documents have each term that scores.
    pub terms: BTreeMap<Vec<u8>, u64>,
}

impl AddAssign<&Self> for Statistics {
    fn add_assign(&mut self, other: &Self) {
        self.documents = self.documents.saturating_add(other.documents);
        self.tokens = self.tokens.saturating_add(other.tokens);
        for (term, &documents) in &other.terms {
            let sum = self.terms.entry(term.clone()).or_default();
            *sum = sum.saturating_add(documents);
        }
    }
}

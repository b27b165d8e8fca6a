//! The forms in which a caller gets a query's matches.

use std::borrow::Cow;
use std::fmt;

use roaring::RoaringBitmap;

use super::algebra::{Nodes, Plan};
use super::node::{Found, Kind, Node};
use super::plan::Planner;
use super::steps::Steps;
use super::tester::Tester;
use super::tree::Query;
use super::workspace::Workspace;
use crate::error::Result;
use crate::index::Index;
use crate::postings::{Ids, WINDOW};
use crate::simd::Backend;

/// A window that lacks fewer documents than this is smaller as runs than as bits.
const FEW_HOLES: u64 = 2048;

impl Index {
    /// Parses `query` in the default [`Syntax`](super::Syntax) and prepares it.
    pub fn query(&self, query: &str) -> Result<Search<'_>> {
        self.search(&query.parse()?)
    }

    /// Looks up the terms of `query`, and plans the search.
    pub fn search(&self, query: &Query) -> Result<Search<'_>> {
        let plan = Planner::new(self).plan(&*query.resolve(self)?)?;
        let nodes = Nodes { documents: self.document_count().into() };
        Ok(Search { plan, nodes, backend: self.backend(), threads: self.threads(), parallel: true })
    }
}

/// A query that is ready to run. Its matches come as a count, a list, a bitmap or an iterator,
/// always in the order of their IDs.
#[derive(Clone)]
#[must_use]
pub struct Search<'a> {
    plan: Plan<'a>,
    nodes: Nodes,
    backend: Backend,
    threads: usize,
    parallel: bool,
}

impl<'a> Search<'a> {
    /// Keeps only the matches that are in `documents`.
    pub fn within(self, documents: &'a RoaringBitmap) -> Self {
        let filter = Plan::from(self.nodes.set(Cow::Borrowed(documents)));
        self.and(filter)
    }

    /// Keeps only the matches that are not in `documents`, such as those that were deleted.
    ///
    /// ```
    /// # let dir = tempfile::tempdir().unwrap();
    /// # let path = dir.path().join("farm.gdx");
    /// # let mut builder = gapdex::IndexBuilder::create(&path)?;
    /// # builder.add("first", "red fox")?;
    /// # builder.add("second", "red hen")?;
    /// # builder.finish()?;
    /// # let index = gapdex::Index::open(&path)?;
    /// let deleted = gapdex::roaring::RoaringBitmap::from([0]);
    /// assert_eq!(index.query("red")?.without(&deleted).to_vec()?, [1]);
    /// # Ok::<(), gapdex::Error>(())
    /// ```
    pub fn without(self, documents: &'a RoaringBitmap) -> Self {
        let filter = Plan::from(self.nodes.set(Cow::Borrowed(documents)));
        self.and(!filter)
    }

    fn and(self, filter: Plan<'a>) -> Self {
        Self { plan: self.nodes.and(vec![self.plan, filter], Vec::new()), ..self }
    }

    /// Whether a heavy query may use [several threads](crate#threads); it may by default. A light
    /// one never does.
    pub fn parallel(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }

    /// The number of matches.
    pub fn count(self) -> Result<u64> {
        let threads = self.threads();
        let Self { plan: Plan { node, negated }, nodes, backend, .. } = self;
        let (known, rest) = split_known(nodes, node);
        let mut count = known;
        if let Some(rest) = rest {
            let add = |sum: &mut u64, found: Found, space: &mut Workspace| {
                *sum += found.into_count(space)
            };
            count += Steps::new(rest, nodes, backend).fold(threads, add)?.iter().sum::<u64>();
        }
        Ok(if negated { nodes.documents.saturating_sub(count) } else { count })
    }

    /// The matches.
    pub fn to_vec(self) -> Result<Vec<u32>> {
        let threads = self.threads();
        let mut parts = self.steps().fold(threads, |all: &mut Vec<u32>, found, space| {
            let ids = found.into_ids(space);
            all.extend_from_slice(&ids);
            space.recycle_ids(ids);
        })?;
        Ok(if parts.len() == 1 { parts.swap_remove(0) } else { parts.concat() })
    }

    /// The matches, compressed.
    pub fn to_bitmap(self) -> Result<RoaringBitmap> {
        let threads = self.threads();
        let parts = self.steps().fold(threads, |all: &mut RoaringBitmap, found, space| {
            if let Found::Marked(window) = &found {
                let bytes: Vec<_> = window.words().iter().map(|word| word.to_le_bytes()).collect();
                let mut piece =
                    RoaringBitmap::from_lsb0_bytes(window.range().start, bytes.as_flattened());
                // A tiny index can have billions of documents, and `NOT` can match them all.
                if piece.len() + FEW_HOLES > WINDOW.into() {
                    piece.optimize();
                }
                *all |= piece;
                found.recycle(space);
            } else {
                let ids = found.into_ids(space);
                all.extend(ids.iter());
                space.recycle_ids(ids);
            }
        })?;
        Ok(parts.into_iter().reduce(|all, part| all | part).unwrap_or_default())
    }

    /// The matches, found as they are asked for, on this thread: stopping early saves the rest of
    /// the work.
    pub fn iter(self) -> Matches<'a> {
        let steps = self.steps();
        Matches { space: Workspace::new(steps.backend), steps, next: 0, ids: Ids::default(), at: 0 }
    }

    fn threads(&self) -> usize {
        if self.parallel { self.threads } else { 1 }
    }

    fn steps(self) -> Steps<'a> {
        Steps::new(self.nodes.positive(self.plan), self.nodes, self.backend)
    }

    /// Whether the dictionary alone shows that nothing matches.
    pub(crate) fn is_hopeless(&self) -> bool {
        self.plan.node.most == 0 && !self.plan.negated
    }

    pub(crate) fn into_tester(self) -> Tester<'a> {
        Tester::new(self.nodes.positive(self.plan), self.backend)
    }
}

/// Splits a count into what the dictionary knows and what must be searched for. Of a union, the
/// longest list counts in full, and serves only to filter the others.
fn split_known(nodes: Nodes, node: Node<'_>) -> (u64, Option<Node<'_>>) {
    match node.kind {
        _ if node.most == 0 => (0, None),
        _ if node.is_exact => (node.most, None),
        Kind::Or(mut parts) if parts[0].is_exact => {
            let longest = parts.remove(0);
            let known = longest.most;
            let rest = vec![nodes.or(parts).into(), !Plan::from(longest)];
            (known, Some(nodes.and(rest, Vec::new()).node))
        }
        _ => (0, Some(node)),
    }
}

/// The matches of a [`Search`], in order. It ends after an error.
pub struct Matches<'a> {
    steps: Steps<'a>,
    space: Workspace,
    next: u32,
    ids: Ids,
    at: usize,
}

impl Iterator for Matches<'_> {
    type Item = Result<u32>;

    #[inline]
    fn next(&mut self) -> Option<Result<u32>> {
        while self.at == self.ids.len() {
            let step = std::mem::replace(&mut self.next, self.steps.len());
            if step == self.next {
                return None;
            }
            let ids = match self.steps.find(step, &mut self.space) {
                Ok(found) => found.into_ids(&mut self.space),
                Err(damage) => return Some(Err(damage.into())),
            };
            self.space.recycle_ids(std::mem::replace(&mut self.ids, ids));
            (self.next, self.at) = (step + 1, 0);
        }
        self.at += 1;
        Some(Ok(self.ids[self.at - 1]))
    }
}

impl std::iter::FusedIterator for Matches<'_> {}

impl<'a> IntoIterator for Search<'a> {
    type Item = Result<u32>;
    type IntoIter = Matches<'a>;

    fn into_iter(self) -> Matches<'a> {
        self.iter()
    }
}

impl fmt::Debug for Search<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search").finish_non_exhaustive()
    }
}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").finish_non_exhaustive()
    }
}

//! The best matches of a query by BM25, exactly as if every match had been scored.
//!
//! `query/` says what matches and which terms score. Here `prune` passes over the documents that
//! cannot be among the best, by the bounds of their blocks, and has the rest scored.
//!
//! A sum of floats depends on its order. Every path adds a document's terms from the rarest to the
//! commonest, so equal documents tie exactly, on any back end and whatever was pruned.

mod best;
mod bm25;
mod candidates;
mod explain;
mod list;
mod prune;
mod ranking;
mod rare;
mod statistics;
mod stretch;
mod topics;

pub use best::Hit;
pub use bm25::Bm25;
pub use explain::{Explanation, TermScore};
pub use ranking::Ranking;
pub use statistics::Statistics;
pub use topics::Topic;

//! Finding an order of documents that makes the gaps in their lists small.
//!
//! A list stores the gaps between document IDs, and a gap of `g` costs roughly `log2(g)` bits. If
//! the documents that share a term get neighbouring IDs, most of its gaps are tiny and a few are
//! huge, which costs fewer bits than gaps of even size.
//!
//! This folder turns lists into a permutation, and knows nothing of files; `build::renumber`
//! applies the result. [`bisect()`] puts similar documents in the same half, then the same quarter,
//! and so on. [`mirror()`] then reverses each of those stretches if that shortens the gaps at its
//! ends.
//!
//! All the arithmetic is in integers, and every tie is broken by a document's number. So the order
//! is the same on any CPU and with any number of threads.

mod bisect;
mod log;
mod mirror;
mod rows;
mod tree;
mod workers;

pub(crate) use bisect::bisect;
pub(crate) use mirror::mirror;
pub(crate) use rows::Rows;
pub(crate) use workers::Workers;

/// The most documents, and the most postings, that are ordered at once. Their places fit 32 bits.
pub(crate) const MAX_ITEMS: u64 = 1 << 30;

/// The memory that ordering takes for each document, term and posting. A posting is held twice:
/// once in a node of the bisection, and once in the half that it goes to.
pub(crate) const BYTES_PER_DOCUMENT: u64 = 40;
pub(crate) const BYTES_PER_TERM: u64 = 24;
pub(crate) const BYTES_PER_POSTING: u64 = 8;

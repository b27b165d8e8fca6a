//! From a term to its lists: front-coded, Huffman-compressed, and searched in place.
//!
//! Terms lie in small buckets. A look-up finds its bucket by binary search over the first eight
//! bytes of each bucket's first term, and decodes that bucket alone.

mod column;
mod entry;
mod matching;
mod reader;
mod term;
mod writer;

pub(crate) use entry::{Entry, NewEntry, Shape};
pub(crate) use matching::Automaton;
pub(crate) use reader::{Dictionary, Scan};
pub(crate) use writer::DictionaryWriter;

/// The longest term that an index can hold, in bytes.
pub(crate) const MAX_TERM: usize = 1024;

/// The most terms that the format allows in a bucket.
const MAX_BUCKET: u64 = 16;

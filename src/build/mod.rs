//! From documents to an index.
//!
//! Batches of text are inverted side by side, each into a sorted run. The runs hold consecutive
//! documents, so merging them joins a term's lists end to end. Memory follows the size of a
//! batch, and never that of the corpus, the vocabulary or a list.

mod batch;
mod builder;
mod draft;
mod field_map;
mod invert;
mod labels;
mod merge;
mod options;
mod renumber;
mod runs;
mod vocabulary;

pub use builder::IndexBuilder;
pub use merge::Deletion;
pub use options::BuildOptions;

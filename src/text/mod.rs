//! From text to terms. An index records its [`Tokenizer`], and its queries use the same one.

mod language;
mod normalize;
mod scan;
#[cfg(test)]
mod tests;
mod tokenizer;

pub use language::Language;
pub(crate) use scan::{Kind, Scan, Term};
pub use tokenizer::{Tokenizer, WordRule};

/// The longest token that is indexed, in bytes.
pub(crate) const MAX_TOKEN: usize = 255;

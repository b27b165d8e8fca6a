//! From text to terms. An index records its [`Tokenizer`], and its queries use the same one.

mod escapes;
mod forms;
mod language;
mod normalize;
mod scan;
#[cfg(test)]
mod tests;
mod token;
mod tokenizer;

pub use language::Language;
pub(crate) use normalize::{fold, fold_case, is_in_word, is_symbol, is_unspaced};
pub(crate) use scan::Scan;
pub(crate) use token::{Kind, Term};
pub(crate) use tokenizer::Rules;
pub use tokenizer::{Tokenizer, WordRule};

/// The longest token that is indexed, in bytes.
pub(crate) const MAX_TOKEN: usize = 255;

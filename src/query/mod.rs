//! From text to a tree, to a plan for one index, to documents.

mod advise;
mod algebra;
mod foreign;
mod hint;
mod lex;
mod node;
mod parse;
mod phrase;
mod plan;
mod search;
mod set;
mod snippet;
mod steps;
mod tree;
mod union;
mod words;
mod workspace;

pub use hint::{Hint, HintKind};
pub use parse::Syntax;
pub use search::{Matches, Search};
pub use snippet::{Highlighter, Snippet};
pub use tree::Query;

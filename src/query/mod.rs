//! From text to a tree, to a plan for one index, to documents.

mod advise;
mod algebra;
mod compose;
mod expand;
mod filter;
mod foreign;
mod hint;
mod hits;
mod lex;
mod listed;
mod node;
mod parse;
mod pattern;
mod phrase;
mod plan;
mod proximity;
mod scoring;
mod search;
mod set;
mod snippet;
mod spans;
mod spelling;
mod steps;
mod tester;
mod tree;
mod union;
mod words;
mod workspace;

pub use hint::{Hint, HintKind};
pub use parse::Syntax;
pub(crate) use scoring::{Scoring, Shape};
pub use search::{Matches, Search};
pub use snippet::{Highlighter, Snippet};
pub(crate) use tester::Tester;
pub use tree::Query;

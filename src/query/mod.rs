//! Answering a query: from its text to a tree, to a plan for one index, to documents.
//!
//! An index holds, for each term, the sorted list of the documents that have it. `red AND fox` is
//! therefore the intersection of two lists, and `red OR fox` their union. The work is to compute
//! those while decoding as little of each list as possible.
//!
//! | Stage | Modules |
//! |---|---|
//! | Text becomes a tree, which knows no index | `lex`, `parse`, `compose`, `tree` |
//! | Words become terms, and terms become lists | `reconcile`, `words`, `pattern`, `expand` |
//! | The tree becomes a plan | `plan`, `algebra`, `cost`, `union`, `filter`, `proximity` |
//! | The plan runs, a range at a time | `steps`, `node`, `set`, `decoded` |
//! | Positions are tested | `phrase`, `nearby`, `spans` |
//! | The caller gets the matches | `search`, `part` |
//! | A ranking learns what scores and what matches | `scoring`, `tester` |
//! | The user gets snippets and hints | `snippet`, `hits`, `advise`, `foreign`, `spelling` |
//!
//! To see how compressed lists are searched, read `algebra` and then `node`.

mod advise;
mod algebra;
mod compose;
mod cost;
mod decoded;
mod expand;
mod filter;
mod foreign;
mod hint;
mod hits;
mod lex;
mod nearby;
mod node;
mod parse;
mod part;
mod pattern;
mod phrase;
mod plan;
mod proximity;
mod reconcile;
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
pub(crate) use scoring::{ScoringList, ScoringTerm, ScoringTerms, Shape};
pub use search::{Matches, Search};
pub use snippet::{Highlighter, Snippet};
pub(crate) use tester::Tester;
pub use tree::Query;

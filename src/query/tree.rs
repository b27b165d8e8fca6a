//! A query as a tree. It knows no index, so its words are not yet terms.

use std::ops::{Not, Range};
use std::sync::Arc;

use crate::error::Error;

/// The deepest nesting of groups and negations, which bounds every recursion over a tree.
pub(super) const MAX_DEPTH: usize = 200;

/// How a leaf's text is to be matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Word,
    Prefix,
    Phrase,
    /// Part of plain text, where mere punctuation is no error.
    Plain,
}

/// A stretch of a query's text.
#[derive(Clone, Debug)]
pub(super) struct Leaf {
    pub query: Arc<str>,
    pub span: Range<usize>,
    pub form: Form,
    /// Whether it bypasses the tokenizer.
    pub exact: bool,
}

impl Leaf {
    pub fn text(&self) -> &str {
        &self.query[self.span.clone()]
    }

    /// Where each stretch between white space is in the query.
    pub fn words(&self) -> impl Iterator<Item = Range<usize>> {
        self.text().split_whitespace().map(|word| {
            let start = word.as_ptr().addr() - self.query.as_ptr().addr();
            start..start + word.len()
        })
    }

    pub fn error(&self, problem: impl ToString) -> Error {
        let quote =
            |c: Option<char>| c.filter(|_| self.form == Form::Phrase).map_or(0, char::len_utf8);
        let start = self.span.start - quote(self.query[..self.span.start].chars().next_back());
        let end = self.span.end + quote(self.query[self.span.end..].chars().next());
        Error::query(&self.query, start..end, problem)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Leaf(Leaf),
    Term(Vec<u8>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    /// The leaf, if the index has it as a term; otherwise what its text means as syntax.
    TermOr(Leaf, Box<Expr>),
    /// What is left of a tree that was combined beyond the limit.
    TooDeep,
}

impl Expr {
    /// Passes each leaf and term to `visit`, in order, and says whether it is negated.
    pub fn for_each_operand<'e>(&'e self, negated: bool, visit: &mut dyn FnMut(&'e Self, bool)) {
        match self {
            Self::Leaf(_) | Self::Term(_) => visit(self, negated),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().for_each(|part| part.for_each_operand(negated, visit));
            }
            Self::Not(inner) => inner.for_each_operand(!negated, visit),
            Self::TermOr(_, inner) => inner.for_each_operand(negated, visit),
            Self::TooDeep => {}
        }
    }
}

/// A boolean query, ready for [`Index::search`](crate::Index::search) on any index.
///
/// Parse one, or combine parts, which keeps users' text from being read as syntax:
///
/// ```
/// use gapdex::Query;
///
/// let typed: Query = "(red OR blue) fox".parse()?;
/// let restricted = Query::all([typed, !Query::term("draft")]);
/// # Ok::<(), gapdex::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) root: Expr,
    pub(super) depth: usize,
}

impl Query {
    /// The documents that have `term`, exactly as it is given.
    pub fn term(term: impl AsRef<[u8]>) -> Self {
        Self { root: Expr::Term(term.as_ref().to_vec()), depth: 0 }
    }

    /// The documents that match every one of `queries`: all documents, if there are none.
    pub fn all(queries: impl IntoIterator<Item = Self>) -> Self {
        Self::combine(queries, Expr::And)
    }

    /// The documents that match any of `queries`.
    pub fn any(queries: impl IntoIterator<Item = Self>) -> Self {
        Self::combine(queries, Expr::Or)
    }

    fn combine(
        queries: impl IntoIterator<Item = Self>,
        join: impl FnOnce(Vec<Expr>) -> Expr,
    ) -> Self {
        let (parts, depths): (Vec<_>, Vec<_>) =
            queries.into_iter().map(|q| (q.root, q.depth)).unzip();
        let depth = depths.into_iter().max().unwrap_or(0) + 1;
        Self { root: if depth > MAX_DEPTH { Expr::TooDeep } else { join(parts) }, depth }
    }
}

impl Not for Query {
    type Output = Self;

    /// The documents that do not match.
    fn not(self) -> Self {
        Self::combine([self], |parts| Expr::Not(Box::new(Expr::And(parts))))
    }
}

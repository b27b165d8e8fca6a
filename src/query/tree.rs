//! A query as a tree. It knows no index, so its words are not yet terms.
//!
//! `parse` builds a tree from text, and `compose` from a program's calls. Each leaf points into the
//! query's text, so that an error found later, against an index, can still show its place.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Error;

/// The deepest nesting of groups and negations, which bounds every recursion over a tree.
pub(super) const MAX_DEPTH: usize = 200;

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„' | '‟' | '«' | '»' | '＂')
}

/// How a leaf's text is to be matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Word,
    Prefix,
    Phrase,
    /// Plain text, all the words of which are needed. Punctuation that stands alone is ignored.
    Plain,
    /// Plain text, any term of which will do.
    Any,
    /// A word with `?` or `*` in it.
    Wildcard,
    Regex,
    /// Any term within so many edits.
    Fuzzy(u8),
}

impl Form {
    pub fn is_pattern(self) -> bool {
        matches!(self, Self::Wildcard | Self::Regex | Self::Fuzzy(_))
    }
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
    /// A leaf that is all of `text`.
    pub fn whole(text: &str, form: Form) -> Self {
        Self { query: text.into(), span: 0..text.len(), form, exact: false }
    }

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

    /// An error that points at this leaf, including a phrase's quotes.
    pub fn error(&self, problem: impl ToString) -> Error {
        let quote = |c: Option<char>| {
            c.filter(|&c| self.form == Form::Phrase && is_quote(c)).map_or(0, char::len_utf8)
        };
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
    /// Words, phrases and patterns that stand side by side.
    Sequence(Vec<Leaf>),
    Near(Box<Near>),
    /// The inner query, in the field that the leaf names.
    Field(Leaf, Box<Expr>),
    /// The values of a filter field between two ends. An open end is an empty [`Form::Prefix`]. The
    /// last leaf is the whole range, for errors.
    Range(Box<[Leaf; 2]>, Leaf),
    /// Text with a colon, whose meaning depends on an index's fields.
    Unresolved(Box<Unresolved>),
    /// Parts that a program combined in a way that has no meaning.
    Invalid(&'static str),
    /// Stands for a tree that a program nested deeper than [`MAX_DEPTH`]. Searching for it is an
    /// error.
    TooDeep,
}

/// `a NEAR/3 b` or `a PRE/3 b`.
#[derive(Clone, Debug)]
pub(super) struct Near {
    pub sides: [Expr; 2],
    pub reach: Reach,
    /// The operator, for errors.
    pub operator: Leaf,
}

/// How near the two sides of a proximity operator must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Reach {
    /// The most words between them.
    pub distance: u32,
    /// Whether the first side must come first.
    pub is_ordered: bool,
}

/// Text that is parsed again for each index, because `title:fox` names a field only if the index
/// has fields.
#[derive(Clone, Debug)]
pub(super) struct Unresolved {
    pub whole: Leaf,
    pub is_extended: bool,
    /// What it means in an index with no fields, unless it is in the extended syntax.
    pub plain: Option<Expr>,
}

/// A word, term, phrase or pattern of a tree, and where it stands.
#[derive(Clone, Copy)]
pub(super) struct Operand<'e> {
    pub expr: &'e Expr,
    pub is_negated: bool,
    pub field: Option<&'e Leaf>,
    /// The proximity operator that it is part of, and on which side.
    pub near: Option<(&'e Near, usize)>,
}

impl Expr {
    /// Passes each operand to `visit`, in order.
    pub fn for_each_operand<'e>(&'e self, visit: &mut dyn FnMut(Operand<'e>)) {
        Operand { expr: self, is_negated: false, field: None, near: None }.descend(visit);
    }
}

impl<'e> Operand<'e> {
    fn descend(self, visit: &mut dyn FnMut(Self)) {
        match self.expr {
            Expr::Leaf(_) | Expr::Term(_) | Expr::Sequence(_) | Expr::Range(..) => visit(self),
            Expr::And(parts) | Expr::Or(parts) => {
                parts.iter().for_each(|expr| Self { expr, ..self }.descend(visit));
            }
            Expr::Not(expr) => Self { expr, is_negated: !self.is_negated, ..self }.descend(visit),
            Expr::TermOr(_, expr) => Self { expr, ..self }.descend(visit),
            Expr::Field(name, expr) => Self { expr, field: Some(name), ..self }.descend(visit),
            Expr::Near(near) => {
                for (side, expr) in near.sides.iter().enumerate() {
                    Self { expr, near: Some((near, side)), ..self }.descend(visit);
                }
            }
            Expr::Unresolved(_) | Expr::Invalid(_) | Expr::TooDeep => {}
        }
    }
}

/// A query, ready for [`Index::search`](crate::Index::search) on any index.
///
/// Parse one, or combine parts, which keeps users' text from being read as syntax:
///
/// ```
/// use gapdex::Query;
///
/// let typed: Query = "(red OR blue) fox".parse()?;
/// let restricted = Query::all([
///     typed,
///     Query::phrase("annual report").in_field("title"),
///     Query::range(Some("1990"), None).in_field("year"),
///     !Query::term("draft"),
/// ]);
/// # Ok::<(), gapdex::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) root: Expr,
    pub(super) depth: usize,
    /// Whether any part is [`Expr::Unresolved`].
    pub(super) is_unresolved: bool,
}

impl Query {
    pub(super) fn of(root: Expr) -> Self {
        Self { root, depth: 0, is_unresolved: false }
    }
}

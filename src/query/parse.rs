//! From text to a tree. `NOT` binds tightest, then `AND`, then `OR`.

use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use super::lex::{Lexer, Symbol};
use super::tree::{Expr, Form, Leaf, MAX_DEPTH, Query};
use crate::error::{Error, Result};

/// How to read a query's text.
///
/// ```
/// // From a search box: every word is needed, and nothing is an operator.
/// let query = gapdex::Syntax::new().words(true).parse("to be OR NOT (to be")?;
/// # Ok::<(), gapdex::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Syntax {
    words: bool,
    exact: bool,
}

impl Syntax {
    /// The longest query, in bytes.
    pub const MAX_BYTES: usize = 4 << 20;

    /// The whole query language, with words passed through the index's tokenizer.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the text as plain words, all of which are needed.
    pub fn words(self, words: bool) -> Self {
        Self { words, ..self }
    }

    /// Looks terms up as they are typed. A query that is one of the index's terms means that
    /// term, even if it looks like syntax.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Parses `text`.
    ///
    /// # Errors
    /// [`Error::Query`], with the place of the fault.
    pub fn parse(self, text: &str) -> Result<Query> {
        if text.len() > Self::MAX_BYTES {
            return Err(Error::limit("the query's length in bytes", Self::MAX_BYTES as u64));
        }
        let (query, words): (Arc<str>, _) = (text.into(), text.trim());
        if words.is_empty() {
            return Err(Error::query(text, 0..0, "the query is empty"));
        }
        let start = text.len() - text.trim_start().len();
        let (span, exact) = (start..start + words.len(), self.exact);
        let whole =
            || Leaf { query: Arc::clone(&query), span: span.clone(), form: Form::Plain, exact };
        if self.words {
            return Ok(Query { root: Expr::Leaf(whole()), depth: 0 });
        }
        let parsed = Parser::run(&query, exact);
        if !exact || words.contains(char::is_whitespace) {
            return parsed;
        }
        Ok(match parsed {
            Ok(Query { root, depth }) => Query { root: Expr::TermOr(whole(), root.into()), depth },
            Err(_) => Query { root: Expr::Leaf(whole()), depth: 0 },
        })
    }
}

impl FromStr for Query {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Syntax::new().parse(text)
    }
}

struct Parser<'a> {
    query: &'a Arc<str>,
    exact: bool,
    lexer: Lexer<'a>,
    symbol: Symbol,
    span: Range<usize>,
    /// The span of the symbol before, which is at fault when its operand is missing.
    previous: Range<usize>,
    deepest: usize,
}

fn join(mut parts: Vec<Expr>, many: fn(Vec<Expr>) -> Expr) -> Expr {
    if parts.len() == 1 { parts.swap_remove(0) } else { many(parts) }
}

impl<'a> Parser<'a> {
    fn run(query: &'a Arc<str>, exact: bool) -> Result<Query> {
        let mut lexer = Lexer::new(query);
        let (symbol, span) = lexer.next()?;
        let mut parser = Self { query, exact, lexer, symbol, span, previous: 0..0, deepest: 0 };
        let root = parser.any(0)?;
        if parser.symbol != Symbol::End {
            return Err(parser.error(parser.span.clone(), "this parenthesis closes nothing"));
        }
        Ok(Query { root, depth: parser.deepest })
    }

    fn error(&self, span: Range<usize>, problem: impl ToString) -> Error {
        Error::query(self.query, span, problem)
    }

    fn advance(&mut self) -> Result<()> {
        let (symbol, span) = self.lexer.next()?;
        (self.symbol, self.previous) = (symbol, std::mem::replace(&mut self.span, span));
        Ok(())
    }

    fn any(&mut self, depth: usize) -> Result<Expr> {
        let mut parts = vec![self.all(depth)?];
        while self.symbol == Symbol::Or {
            self.advance()?;
            parts.push(self.all(depth)?);
        }
        Ok(join(parts, Expr::Or))
    }

    fn all(&mut self, depth: usize) -> Result<Expr> {
        let first = self.operand(depth)?;
        if matches!(self.symbol, Symbol::Or | Symbol::Close | Symbol::End) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while !matches!(self.symbol, Symbol::Or | Symbol::Close | Symbol::End) {
            if self.symbol == Symbol::And {
                self.advance()?;
            }
            parts.push(self.operand(depth)?);
        }
        Ok(Expr::And(parts))
    }

    fn operand(&mut self, depth: usize) -> Result<Expr> {
        let mut negated = false;
        while matches!(self.symbol, Symbol::Not | Symbol::Plus) {
            negated ^= self.symbol == Symbol::Not;
            self.advance()?;
        }
        let span = self.span.clone();
        let operand = match self.symbol {
            Symbol::Leaf(form) => {
                Expr::Leaf(Leaf { query: Arc::clone(self.query), span, form, exact: self.exact })
            }
            Symbol::Open => self.group(depth + 1)?,
            _ => return Err(self.missing_operand()),
        };
        self.advance()?;
        Ok(if negated { Expr::Not(operand.into()) } else { operand })
    }

    /// Parses from an opening parenthesis up to its partner.
    fn group(&mut self, depth: usize) -> Result<Expr> {
        let opening = self.span.clone();
        if depth > MAX_DEPTH {
            return Err(self.error(opening, format!("groups nest over the limit of {MAX_DEPTH}")));
        }
        self.deepest = self.deepest.max(depth);
        self.advance()?;
        let inner = self.any(depth)?;
        if self.symbol != Symbol::Close {
            return Err(self.error(opening, "this parenthesis is never closed"));
        }
        Ok(inner)
    }

    fn missing_operand(&self) -> Error {
        let (before, here) = (&self.query[self.previous.clone()], &self.query[self.span.clone()]);
        match (before, self.symbol) {
            ("(" | "（", Symbol::Close) => {
                self.error(self.previous.start..self.span.end, "these parentheses are empty")
            }
            ("(" | "（", Symbol::End) => {
                self.error(self.previous.clone(), "this parenthesis is never closed")
            }
            ("", Symbol::Close) => self.error(self.span.clone(), "this parenthesis closes nothing"),
            ("" | "(" | "（", _) => {
                self.error(self.span.clone(), format!("{here} needs a word before it"))
            }
            _ => self.error(self.previous.clone(), format!("{before} needs a word after it")),
        }
    }
}

//! gapdex, through its public interface.

use anyhow::Result;
use gapdex::{Index, Query, Search};

use crate::queries::Expr;

fn translate(expr: &Expr) -> Result<Query> {
    let each = |parts: &[Expr]| parts.iter().map(translate).collect::<Result<Vec<_>>>();
    Ok(match expr {
        Expr::Term(term) => Query::term(term),
        Expr::And(parts) => Query::all(each(parts)?),
        Expr::Or(parts) => Query::any(each(parts)?),
        Expr::Without(kept, removed) => Query::all([translate(kept)?, !translate(removed)?]),
        Expr::Phrase(words) => format!("\"{}\"", words.join(" ")).parse()?,
    })
}

/// On one thread.
pub fn search<'a>(index: &'a Index, expr: &Expr) -> Result<Search<'a>> {
    Ok(index.search(&translate(expr)?)?.parallel(false))
}

//! gapdex, through its public interface.

use anyhow::Result;
use gapdex::{Index, Query, Search};

use crate::queries::Expr;

pub fn translate(expr: &Expr) -> Result<Query> {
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

/// The number of hits among the `top` best, and the last one's score.
pub fn rank(index: &Index, expr: &Expr, top: usize) -> Result<(u64, f64)> {
    let hits = index.rank(&translate(expr)?)?.top(top)?;
    Ok((hits.len() as u64, hits.last().map_or(0.0, |hit| hit.score)))
}

//! Roaring bitmaps that are already in memory, behind a hash map.

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::Result;
use gapdex::roaring::{MultiOps, RoaringBitmap};
use gapdex::{Index, Query};

use crate::queries::Expr;

#[derive(Default)]
pub struct Roaring(HashMap<String, RoaringBitmap>);

impl Roaring {
    /// Loads the terms that `expr` needs. They are not run-optimized, which is faster here.
    pub fn load(&mut self, index: &Index, expr: &Expr) -> Result<()> {
        for term in expr.terms() {
            if !self.0.contains_key(term) {
                self.0.insert(term.to_owned(), index.search(&Query::term(term))?.to_bitmap()?);
            }
        }
        Ok(())
    }

    pub fn matches(&self, expr: &Expr) -> Cow<'_, RoaringBitmap> {
        match expr {
            Expr::Term(term) => Cow::Borrowed(&self.0[term]),
            Expr::And(parts) => Cow::Owned(self.each(parts).iter().map(|b| &**b).intersection()),
            Expr::Or(parts) => Cow::Owned(self.each(parts).iter().map(|b| &**b).union()),
            Expr::Without(a, b) => Cow::Owned(&*self.matches(a) - &*self.matches(b)),
            Expr::Phrase(_) => unreachable!("bitmaps have no positions"),
        }
    }

    /// Copies the IDs out in bulk, which is several times as fast as iterating over them.
    pub fn collect(&self, expr: &Expr) -> Vec<u32> {
        let matches = self.matches(expr);
        let mut ids = vec![0; matches.len() as usize];
        let len = matches.iter().next_many(&mut ids).len();
        ids.truncate(len);
        ids
    }

    /// Smallest first.
    fn each(&self, parts: &[Expr]) -> Vec<Cow<'_, RoaringBitmap>> {
        let mut bitmaps: Vec<_> = parts.iter().map(|part| self.matches(part)).collect();
        bitmaps.sort_by_cached_key(|bitmap| bitmap.len());
        bitmaps
    }

    /// The last operation only counts, and builds no bitmap.
    pub fn count(&self, expr: &Expr) -> u64 {
        let (Expr::And(parts) | Expr::Or(parts)) = expr else {
            let Expr::Without(a, b) = expr else { return self.matches(expr).len() };
            return self.matches(a).difference_len(&self.matches(b));
        };
        let bitmaps = self.each(parts);
        let (largest, others) = bitmaps.split_last().expect("a query has words");
        let all = others.iter().map(|bitmap| &**bitmap);
        match (expr, others) {
            (_, []) => largest.len(),
            (Expr::And(_), [other]) => other.intersection_len(largest),
            (Expr::And(_), _) => all.intersection().intersection_len(largest),
            (_, [other]) => other.union_len(largest),
            _ => all.union().union_len(largest),
        }
    }
}

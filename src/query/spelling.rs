//! Telling a user which words are in no document, and what they may have meant.
//!
//! The suggestions come from the index's own dictionary: of the terms within one or two edits, the
//! one that is in the most documents.

use std::collections::BTreeMap;
use std::ops::Range;

use super::hint::{Hint, HintKind, MAX_HINTS, quote};
use super::pattern::Pattern;
use super::tree::{Expr, Form, Leaf, Query};
use super::words::{Readings, Slot};
use crate::error::Result;
use crate::index::{Index, Scope, Shards};

/// For each number of edits, the fewest characters that a word must have for it to be tried. Any
/// short word is a few edits from many others.
const SHORTEST: [(u8, usize); 2] = [(1, 3), (2, 6)];

/// A term that is one edit further away is named instead if it is in so many times more documents.
/// The nearer one is then probably a typing error of the corpus.
const MORE_COMMON: u64 = 50;

/// A word of a query that no document has.
struct Missing {
    text: String,
    span: Range<usize>,
    slots: Vec<Slot>,
}

impl Index {
    /// The words of `query`, as they were typed, that no document has. Negated ones are left out.
    pub fn missing_words(&self, query: &Query) -> Result<Vec<String>> {
        self.scope().missing_words(query)
    }

    /// For each of the [missing words](Self::missing_words), a hint that names the nearest common
    /// term, if there is one. That takes a search of the dictionary, so ask only if nothing
    /// matched.
    pub fn spelling_hints(&self, query: &Query) -> Result<Vec<Hint>> {
        self.scope().spelling_hints(query)
    }
}

impl Shards {
    /// As [`Index::missing_words`].
    pub fn missing_words(&self, query: &Query) -> Result<Vec<String>> {
        self.scope().missing_words(query)
    }

    /// As [`Index::spelling_hints`].
    pub fn spelling_hints(&self, query: &Query) -> Result<Vec<Hint>> {
        self.scope().spelling_hints(query)
    }
}

impl Scope<'_> {
    fn missing_words(self, query: &Query) -> Result<Vec<String>> {
        Ok(self.missing(query)?.into_iter().map(|word| word.text).collect())
    }

    fn spelling_hints(self, query: &Query) -> Result<Vec<Hint>> {
        let mut hints = Vec::new();
        for Missing { text, span, slots } in self.missing(query)?.into_iter().take(MAX_HINTS) {
            if let [slot] = &slots[..]
                && slot.is_single()
                && let Some(term) = self.nearest(&String::from_utf8_lossy(&slot.term))?
            {
                let message =
                    format!("{} is in no document; did you mean {}?", quote(&text), quote(&term));
                hints.push(Hint { kind: HintKind::Spelling, span, message });
            }
        }
        Ok(hints)
    }

    fn nearest(self, word: &str) -> Result<Option<String>> {
        let (mut best, mut to_beat) = (None, 0);
        for (edits, _) in SHORTEST.into_iter().filter(|it| word.chars().count() >= it.1) {
            let leaf = Leaf::whole(word, Form::Fuzzy(edits));
            // A word can be too long to be fuzzy.
            let Ok(pattern) = Pattern::new(&leaf, word.to_owned(), false) else { break };
            let mut near = BTreeMap::<_, u64>::new();
            for member in self.members() {
                member.blame(pattern.for_each_term(member.index, &mut |term, entry| {
                    *near.entry(term.to_vec()).or_default() += u64::from(entry.documents);
                    Ok(())
                }))?;
            }
            for (term, documents) in near {
                if documents > to_beat {
                    (best, to_beat) =
                        (Some(String::from_utf8_lossy(&term).into_owned()), documents);
                }
            }
            // The next round allows one more edit, so its terms must be far more common to win.
            to_beat *= MORE_COMMON;
        }
        Ok(best)
    }

    fn missing(self, query: &Query) -> Result<Vec<Missing>> {
        let (root, mut operands) = (query.resolve(self)?, Vec::new());
        root.for_each_operand(&mut |operand| {
            operands.extend(
                (!operand.is_negated && !self.is_filter(operand.field)).then_some(operand.expr),
            );
        });
        let mut missing = Vec::new();
        let mut test = |text: String, span, readings: Readings| {
            let found =
                readings.iter().map(|slots| self.has_all(slots)).collect::<Result<Vec<_>>>()?;
            if !found.is_empty() && !found.contains(&true) {
                missing.push(Missing { text, span, slots: readings.latest().to_vec() });
            }
            Ok::<_, crate::Error>(())
        };
        for operand in operands {
            let leaves = match operand {
                Expr::Leaf(leaf) => std::slice::from_ref(leaf),
                Expr::Sequence(leaves) => leaves,
                Expr::Term(term)
                    if let Some(readings) = Readings::of(operand, self.tokenizer())? =>
                {
                    test(String::from_utf8_lossy(term).into_owned(), 0..0, readings)?;
                    continue;
                }
                _ => continue,
            };
            for leaf in leaves.iter().filter(|leaf| !leaf.form.is_pattern()) {
                let star = if leaf.form == Form::Prefix { "*" } else { "" };
                for span in leaf.words() {
                    let word = &leaf.query[span.clone()];
                    test(
                        format!("{word}{star}"),
                        span,
                        Readings::new(leaf, word, self.tokenizer())?,
                    )?;
                }
            }
        }
        Ok(missing)
    }

    fn has_all(self, slots: &[Slot]) -> Result<bool> {
        for slot in slots {
            let expands = match &slot.prefix {
                Some(prefix) => {
                    self.any(|index| Ok(index.terms(prefix)?.next_entry()?.is_some()))?
                }
                None => false,
            };
            if !expands && !self.has_term(&slot.term)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

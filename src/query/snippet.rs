//! Showing a user why a document matched, or why none did.

use std::collections::HashMap;
use std::ops::Range;

use super::tree::Query;
use super::words::{Slot, for_each_wanted_word};
use crate::error::Result;
use crate::index::Index;
use crate::text::{Scan, Tokenizer};

/// The hits of one document that are weighed; later ones cannot be in its snippet.
const MAX_HITS: usize = 1000;

impl Index {
    /// The words of `query`, as they were typed, that no document has. Negated ones are left out.
    pub fn missing_words(&self, query: &Query) -> Result<Vec<String>> {
        let mut words = Vec::new();
        for_each_wanted_word(&query.root, self.tokenizer(), |text, readings| {
            words.push((text.to_owned(), readings));
        });
        let mut missing = Vec::new();
        for (text, readings) in words {
            let found = readings.iter().map(|slots| self.has_all(slots));
            let found = found.collect::<Result<Vec<_>>>()?;
            missing.extend((!found.is_empty() && !found.contains(&true)).then_some(text));
        }
        Ok(missing)
    }

    fn has_all(&self, slots: &[Slot]) -> Result<bool> {
        for slot in slots {
            let expands = match &slot.prefix {
                Some(prefix) => self.terms(prefix)?.next().transpose()?.is_some(),
                None => false,
            };
            if !expands && self.term(&slot.term)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A maker of snippets for the matches of `query`.
    pub fn highlighter(&self, query: &Query) -> Highlighter {
        let (mut terms, mut prefixes) = (HashMap::new(), Vec::new());
        for_each_wanted_word(&query.root, self.tokenizer(), |_, readings| {
            for slot in readings.iter().flatten().cloned() {
                let next = terms.len();
                let number = *terms.entry(slot.term).or_insert(next);
                prefixes.extend(slot.prefix.map(|prefix| (prefix, number)));
            }
        });
        Highlighter { tokenizer: self.tokenizer(), terms, prefixes }
    }
}

/// Finds a query's words in text, as the index's tokenizer sees them.
///
/// ```
/// # let dir = tempfile::tempdir().unwrap();
/// # let path = dir.path().join("shown.gdx");
/// let mut builder = gapdex::BuildOptions::new().store(true).create(&path)?;
/// builder.add("a", "The quick\n  red Fox")?;
/// builder.finish()?;
///
/// let index = gapdex::Index::open(&path)?;
/// let snippet = index.highlighter(&"fox".parse()?).snippet(&index.texts()?.get(0)?, 80);
/// assert_eq!(snippet.text, "The quick red Fox");
/// assert_eq!(&snippet.text[snippet.highlights[0].clone()], "Fox");
/// # Ok::<(), gapdex::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Highlighter {
    tokenizer: Tokenizer,
    /// Each with the number of the query's term that it stands for.
    terms: HashMap<Vec<u8>, usize>,
    prefixes: Vec<(Vec<u8>, usize)>,
}

/// A stretch of a document on one line. It is the user's text, and is not escaped.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Snippet {
    /// The text, with white space collapsed and `…` where it was cut.
    pub text: String,
    /// The bytes of `text` that matched, in order and apart.
    pub highlights: Vec<Range<usize>>,
}

impl Highlighter {
    /// About `width` characters of a document's `fields`, where the most of the words are.
    pub fn snippet(&self, fields: &[&str], width: usize) -> Snippet {
        let words: Vec<_> = fields.iter().flat_map(|field| field.split_whitespace()).collect();
        let text = words.join(" ");
        let hits = self.hits(&text);
        let after =
            |at: usize, n| text[at..].char_indices().nth(n).map_or(text.len(), |(i, _)| at + i);
        let before = |at: usize, n| text[..at].char_indices().rev().nth(n).map_or(0, |(i, _)| i);

        let variety = |first: usize| {
            let end = after(hits[first].0.start, width - width / 4);
            let near = hits[first..].iter().take_while(|(span, _)| span.end <= end);
            let mut terms: Vec<_> = near.map(|&(_, term)| term).collect();
            terms.sort_unstable();
            terms.dedup();
            terms.len()
        };
        let best = (0..hits.len()).rev().max_by_key(|&first| variety(first));
        let anchor = best.map_or(0..0, |first| hits[first].0.clone());
        let mut start = before(anchor.start, width / 4).min(before(text.len(), width));
        let mut end = after(start, width).max(anchor.end);
        // Cut between words, where the script has spaces.
        if start > 0 {
            start += text[start..anchor.start].find(' ').map_or(0, |space| space + 1);
        }
        if end < text.len() {
            let last_space = text[anchor.end..end].rfind(' ').map(|space| anchor.end + space);
            end = last_space.filter(|&space| end - space < 32).unwrap_or(end);
        }

        let mut snippet = Snippet::default();
        snippet.text.extend((start > 0).then_some('…'));
        for (span, _) in hits.iter().filter(|(span, _)| start <= span.start && span.end <= end) {
            let [from, to] = [span.start, span.end].map(|at| at - start + snippet.text.len());
            match snippet.highlights.last_mut() {
                Some(last) if from <= last.end => last.end = last.end.max(to),
                _ => snippet.highlights.push(from..to),
            }
        }
        snippet.text.push_str(&text[start..end]);
        snippet.text.extend((end < text.len()).then_some('…'));
        snippet
    }

    fn hits(&self, text: &str) -> Vec<(Range<usize>, usize)> {
        let mut hits = Vec::new();
        Scan::new(self.tokenizer).run(text, 0..text.len(), 0, |token| {
            let number = token.term.with_bytes(|term| {
                let by_prefix =
                    || self.prefixes.iter().find(|(prefix, _)| term.starts_with(prefix));
                self.terms.get(term).or_else(|| by_prefix().map(|(_, number)| number)).copied()
            });
            hits.extend(
                number.filter(|_| hits.len() < MAX_HITS).map(|number| (token.span, number)),
            );
        });
        hits
    }
}

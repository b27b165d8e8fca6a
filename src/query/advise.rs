//! Finding the hints for a query, by comparing each word as it was typed with its terms.
//!
//! Hints never change a search. They explain a surprising result, such as `C++` matching every
//! document that has `c`.

use std::ops::Range;

use super::hint::{Hint, HintKind, MAX_HINTS, quote};
use super::lex::{classify, is_star};
use super::tree::{Expr, Form, Leaf, Query};
use super::words::{Readings, Slot, ends_in_prefix};
use super::{filter, foreign};
use crate::error::Result;
use crate::index::{Detail, Index, Scope, Shards, Values};
use crate::text::{MAX_TOKEN, WordRule, is_symbol, is_unspaced};

/// The most hints about filters' patterns, and about their ranges. It leaves room for the words.
const MAX_FILTER_HINTS: usize = MAX_HINTS / 3;

impl Index {
    /// Says where `query` probably means something else than was intended. An ordinary query gets
    /// no hints, and any query at most ten.
    ///
    /// ```
    /// # let dir = tempfile::tempdir().unwrap();
    /// # let path = dir.path().join("code.gdx");
    /// # let mut builder = gapdex::IndexBuilder::create(&path)?;
    /// # builder.add("a", "C and C++")?;
    /// # builder.finish()?;
    /// # let index = gapdex::Index::open(&path)?;
    /// let hints = index.hints(&"C++".parse()?)?;
    /// assert_eq!(hints[0].kind, gapdex::HintKind::Symbols);
    /// assert!(hints[0].to_string().starts_with("`C++` was searched for as `c`"));
    /// # Ok::<(), gapdex::Error>(())
    /// ```
    pub fn hints(&self, query: &Query) -> Result<Vec<Hint>> {
        self.scope().hints(query)
    }
}

impl Shards {
    /// As [`Index::hints`].
    pub fn hints(&self, query: &Query) -> Result<Vec<Hint>> {
        self.scope().hints(query)
    }
}

impl Scope<'_> {
    fn hints(self, query: &Query) -> Result<Vec<Hint>> {
        let mut patterns = Vec::new();
        let (root, mut leaves, mut ranges) = (query.resolve(self)?, Vec::new(), Vec::new());
        root.for_each_operand(&mut |operand| match (operand.expr, operand.field) {
            (Expr::Range(ends, whole), Some(field)) if filter::is_numeric(ends) => {
                ranges.push((field, whole))
            }
            (Expr::Leaf(leaf), field) if self.is_filter(field) => {
                patterns.extend(pattern_as_value(leaf))
            }
            (Expr::Leaf(leaf), _) if !leaf.form.is_pattern() => leaves.push(leaf),
            _ => {}
        });
        let mut hints = Vec::from_iter(leaves.first().and_then(|leaf| topic_id(&leaf.query)));
        hints.extend(patterns.into_iter().take(MAX_FILTER_HINTS));
        for (field, whole) in ranges.into_iter().take(MAX_FILTER_HINTS) {
            hints.extend(self.range_of_no_numbers(field, whole)?);
        }
        for leaf in leaves.iter().filter(|leaf| !leaf.exact) {
            for span in leaf.words() {
                if let Some(hint) = self.hint_for(leaf, span)?
                    && hints.iter().all(|known| known.message != hint.message)
                {
                    hints.push(hint);
                }
                if hints.len() == MAX_HINTS {
                    return Ok(hints);
                }
            }
        }
        // A lower-case `and`, as in `rock and roll`, gets a hint only if the query finds nothing.
        let is_operator = |leaf: &&&Leaf| {
            let is = |name| leaf.text().eq_ignore_ascii_case(name);
            leaf.form == Form::Word && (is("and") || is("or") || is("not"))
        };
        if let Some(leaf) = leaves.iter().find(is_operator).filter(|_| leaves.len() > 1)
            && self.search(query)?.iter().next().transpose()?.is_none()
        {
            let message =
                format!("`{}` was searched for as a word; operators are in capitals", leaf.text());
            hints.push(Hint { kind: HintKind::Operator, span: leaf.span.clone(), message });
        }
        Ok(hints)
    }

    /// `date:[2024 TO *]` finds no date, since 2024 is a number and `2024-03-01` is not.
    fn range_of_no_numbers(self, field: &Leaf, range: &Leaf) -> Result<Option<Hint>> {
        let Some((_, field)) = self.field_table()?.find(field.text()) else { return Ok(None) };
        let message = format!(
            "{} was searched for as numbers, and {} has none; put quotes around an end to \
             compare text",
            quote(range.text()),
            field.name
        );
        let hint = Hint { kind: HintKind::Range, span: range.span.clone(), message };
        let values = Values::of(&field.name);
        let has_numbers =
            |index: &Index| Ok(index.settings().fields && values.has_numbers(index.side()?)?);
        Ok((!self.any(has_numbers)?).then_some(hint))
    }

    fn hint_for(self, leaf: &Leaf, span: Range<usize>) -> Result<Option<Hint>> {
        let (word, after) = (&leaf.query[span.clone()], &leaf.query[span.end..]);
        // Most words are plain lower-case letters, which need no hint and so no look-up.
        if word.len() <= MAX_TOKEN && word.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return Ok(None);
        }
        let readings = Readings::new(leaf, word, self.tokenizer())?;
        let slots = readings.latest();
        let foreign = || match leaf.form {
            Form::Word | Form::Prefix => foreign::recognise(word, after),
            Form::Phrase if ends_in_prefix(leaf, word) => foreign::pattern(word),
            // Only a phrase's last word can be a prefix, so any other star counts as a wildcard.
            Form::Phrase if word.ends_with(is_star) => foreign::pattern("a*b"),
            Form::Phrase => foreign::pattern(word),
            _ => None,
        };
        let found = if !self.has_term(word.as_bytes())? {
            foreign().or_else(|| self.lost_in_tokenizing(word, slots))
        } else if self.is_changed(leaf, word)? {
            Some((HintKind::Exact, "the index has it as typed, and --exact finds that".into()))
        } else {
            foreign().filter(|_| self.tokenizer().rule == WordRule::Unicode)
        };
        Ok(found.map(|(kind, advice)| {
            let terms: Vec<_> =
                slots.iter().map(|slot| String::from_utf8_lossy(&slot.term)).collect();
            let what = match kind {
                HintKind::TooLong => "matches nothing".to_owned(),
                _ if terms.is_empty() => "was left out".to_owned(),
                _ => format!("was searched for as {}", quote(&terms.join(" "))),
            };
            Hint { kind, span, message: format!("{} {what}; {advice}", quote(word)) }
        }))
    }

    /// Whether the tokenizer makes other terms of `word`. Stemming does not count, because one
    /// word is often another's stem.
    fn is_changed(self, leaf: &Leaf, word: &str) -> Result<bool> {
        let readings = Readings::new(leaf, word, self.tokenizer().stem(None))?;
        Ok(!readings.iter().any(|slots| matches!(slots, [only] if only.term == word.as_bytes())))
    }

    /// Advice for a `word` whose terms leave out something that matters: order, symbols, or all of
    /// it.
    fn lost_in_tokenizing(self, word: &str, slots: &[Slot]) -> Option<(HintKind, String)> {
        if slots.iter().any(|slot| slot.term.len() > MAX_TOKEN) {
            return Some((HintKind::TooLong, format!("no word over {MAX_TOKEN} bytes is indexed")));
        }
        if self.tokenizer().rule != WordRule::Unicode {
            return None;
        }
        // The parts of `don't`, and overlapping pairs of characters, are seldom in one document by
        // chance, so they need no warning.
        let is_one_word = |c: char| c.is_alphabetic() || matches!(c, '\'' | '’');
        let inside = word.trim_matches(|c: char| !c.is_alphanumeric());
        let is_apart = !inside.chars().all(is_one_word) && !inside.chars().all(is_unspaced);
        if slots.len() > 1 && is_apart && self.detail() < Detail::Positions {
            let advice = "these may be anywhere in a document, in any order, unless the index is \
                          built with --detail positions";
            return Some((HintKind::Unordered, advice.into()));
        }
        // A symbol between two terms leaves them side by side, which is nearly as good.
        let (before, after) =
            word.split_once(inside).filter(|_| !inside.is_empty()).unwrap_or((word, ""));
        let has_symbol = before == "." || before.contains(is_symbol) || after.contains(is_symbol);
        let advice = "symbols are indexed only with --tokenizer whitespace";
        has_symbol.then(|| (HintKind::Symbols, advice.into()))
    }
}

/// A filter's value that would be a pattern in the extended syntax.
fn pattern_as_value(leaf: &Leaf) -> Option<Hint> {
    let is_bare = matches!(leaf.form, Form::Word | Form::Prefix) && !leaf.text().is_empty();
    let (form, _) = classify(&leaf.query, leaf.span.clone()).ok().filter(|_| is_bare)?;
    let message =
        format!("{} was searched for as it stands; a pattern needs --extended", quote(leaf.text()));
    form.is_pattern().then(|| Hint { kind: HintKind::Pattern, span: leaf.span.clone(), message })
}

/// A line of a file of topics, such as `101<TAB>red fox`.
fn topic_id(query: &str) -> Option<Hint> {
    let (id, text) = query.split_once('\t')?;
    let is_id = id.contains(|c: char| c.is_ascii_digit()) && !id.contains(' ');
    (is_id && !text.trim().is_empty()).then(|| Hint {
        kind: HintKind::TopicId,
        span: 0..id.len(),
        message: format!(
            "{} was searched for as a word; if it is a topic's ID, cut it off or use --topics",
            quote(id)
        ),
    })
}

//! From the text of a leaf to the terms that an index's tokenizer makes of it.
//!
//! A query must be tokenized as the documents were, or it would ask for terms that no list has. One
//! typed word can give several terms: `x-ray` gives `x` and `ray`. Each becomes a *slot*, a place
//! in a phrase that one term, or any of several, can fill.

use std::collections::HashSet;
use std::sync::Arc;

use super::lex::{is_star, is_wild};
use super::pattern::{Pattern, fold_literals};
use super::tree::{Expr, Form, Leaf};
use crate::error::Result;
use crate::text::{
    Kind, Rules, Scan, Tokenizer, WordRule, fold, fold_case, is_in_word, is_unspaced,
};

/// One term of a word or phrase.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub term: Vec<u8>,
    /// Its distance from the first slot, in positions.
    pub offset: u32,
    /// How many positions it covers: two for a pair of characters, and otherwise one.
    pub width: u32,
    /// Set if any term that starts with these bytes can fill the slot. Unlike `term`, they are not
    /// stemmed.
    pub prefix: Option<Vec<u8>>,
    /// If any term that fits a pattern will do, that pattern. `term` is then empty.
    pub pattern: Option<Arc<Pattern>>,
}

impl Slot {
    fn new(term: Vec<u8>, offset: u32) -> Self {
        Self { term, offset, width: 1, prefix: None, pattern: None }
    }

    /// Whether only its own term can fill it.
    pub fn is_single(&self) -> bool {
        self.prefix.is_none() && self.pattern.is_none()
    }
}

/// The positions that a phrase of these `slots` covers.
pub(super) fn length(slots: &[Slot]) -> u32 {
    slots.last().map_or(0, |last| last.offset + last.width)
}

/// The terms that a word or phrase needs side by side, under each version of the rules.
///
/// The first reading applies to every document. The second applies only to those that the second
/// rules indexed, so an older document is found exactly as it always was.
pub(super) struct Readings {
    pub first: Vec<Slot>,
    /// `None` if it is the same as the first, or if the index has no such documents.
    pub second: Option<Vec<Slot>>,
}

impl Readings {
    /// Reads `text`, which is a leaf or one word of it.
    pub fn new(leaf: &Leaf, text: &str, tokenizer: Tokenizer) -> Result<Self> {
        if leaf.form.is_pattern() {
            return Ok(Self { first: pattern_slots(leaf, tokenizer)?, second: None });
        }
        let first = slots(leaf, text, tokenizer.with_rules(Rules::First));
        let may_differ = !leaf.exact && tokenizer.may_differ_from_first_rules(text);
        let second = may_differ.then(|| slots(leaf, text, tokenizer)).filter(|own| *own != first);
        Ok(Self { first, second })
    }

    /// Reads each word of plain text on its own.
    pub fn of_each_word(leaf: &Leaf, tokenizer: Tokenizer) -> impl Iterator<Item = Result<Self>> {
        leaf.text().split_whitespace().map(move |word| Self::new(leaf, word, tokenizer))
    }

    /// Reads a term, a leaf or a sequence whole. Anything else has no readings.
    pub fn of(expr: &Expr, tokenizer: Tokenizer) -> Result<Option<Self>> {
        Ok(Some(match expr {
            Expr::Term(term) => Self { first: vec![Slot::new(term.clone(), 0)], second: None },
            Expr::Leaf(leaf) => Self::new(leaf, leaf.text(), tokenizer)?,
            Expr::Sequence(leaves) => {
                let (mut first, mut second) = (Vec::new(), Vec::new());
                for leaf in leaves {
                    let own = Self::new(leaf, leaf.text(), tokenizer)?;
                    append(&mut first, &own.first);
                    append(&mut second, own.latest());
                }
                Self { second: (second != first).then_some(second), first }
            }
            _ => return Ok(None),
        }))
    }

    /// The readings that have any terms, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &[Slot]> {
        let both = [&self.first].into_iter().chain(&self.second);
        both.map(Vec::as_slice).filter(|slots| !slots.is_empty())
    }

    /// The slots of the latest reading, and those of the first whose terms it lacks.
    pub fn into_slots(self) -> Vec<Slot> {
        let Some(mut slots) = self.second else { return self.first };
        let known: HashSet<_> = slots.iter().map(|slot| &slot.term).collect();
        let more: Vec<_> = self.first.into_iter().filter(|it| !known.contains(&it.term)).collect();
        slots.extend(more);
        slots
    }

    /// The reading by the index's latest rules.
    pub fn latest(&self) -> &[Slot] {
        self.second.as_ref().unwrap_or(&self.first)
    }
}

/// Adds `more` slots after the end of a phrase.
fn append(slots: &mut Vec<Slot>, more: &[Slot]) {
    let start = length(slots);
    slots.extend(more.iter().map(|slot| Slot { offset: start + slot.offset, ..slot.clone() }));
}

fn tokenize(text: &str, tokenizer: Tokenizer, mut emit: impl FnMut(Slot)) {
    Scan::joining(tokenizer).run(text, 0..text.len(), 0, |token| {
        // A pair implies its two characters, and variants exist only so that a query finds them.
        if !matches!(token.kind, Kind::Character { paired: true } | Kind::Variant) {
            let slot = Slot::new(token.term.with_bytes(<[u8]>::to_vec), token.position);
            emit(Slot { width: 1 + u32::from(token.kind == Kind::Pair), ..slot });
        }
    });
}

/// Whether `text` is a phrase, or the end of one, whose last word has a star.
pub(super) fn ends_in_prefix(leaf: &Leaf, text: &str) -> bool {
    let text = text.trim_end();
    let stem = text.trim_end_matches(is_star);
    let is_in_word = |c: char| !c.is_whitespace() && !c.is_ascii_punctuation();
    leaf.form == Form::Phrase
        && stem.len() < text.len()
        && stem.ends_with(is_in_word)
        && leaf.text().trim_end().ends_with(text)
}

fn slots(leaf: &Leaf, text: &str, tokenizer: Tokenizer) -> Vec<Slot> {
    let mut slots = Vec::with_capacity(1);
    if leaf.exact {
        let words = text.split_whitespace().zip(0..);
        slots.extend(words.map(|(term, offset)| Slot::new(term.into(), offset)));
    } else {
        tokenize(text, tokenizer, |slot| slots.push(slot));
    }
    // If the index's terms can have stars, a star inside quotes is taken as it stands.
    let drops_stars = !leaf.exact && tokenizer.rule == WordRule::Unicode;
    let is_prefix = leaf.form == Form::Prefix || drops_stars && ends_in_prefix(leaf, text);
    if is_prefix && let Some(last) = slots.last_mut() {
        last.prefix = Some(last.term.clone());
        if !leaf.exact && tokenizer.stem.is_some() {
            tokenize(text, tokenizer.stem(None), |slot| last.prefix = Some(slot.term));
        }
    }
    slots
}

/// The slots of a pattern. Its letters are folded as the index's are, but only a fuzzy word is
/// stemmed: the others are not whole words.
fn pattern_slots(leaf: &Leaf, tokenizer: Tokenizer) -> Result<Vec<Slot>> {
    let cuts_words = !leaf.exact && tokenizer.rule == WordRule::Unicode;
    let fold = |text: &str| {
        let text = if cuts_words { fold_case(text) } else { text.to_owned() };
        if tokenizer.fold_accents && !leaf.exact { fold(&text) } else { text }
    };
    let slot = |text: String| {
        let pattern = Some(Arc::new(Pattern::new(leaf, text, cuts_words)?));
        Ok::<_, crate::Error>(Slot { pattern, ..Slot::new(Vec::new(), 0) })
    };
    match leaf.form {
        Form::Regex => return Ok(vec![slot(fold_literals(leaf.text(), fold))?]),
        Form::Wildcard if !cuts_words => return Ok(vec![slot(fold(leaf.text()))?]),
        _ => {}
    }
    if cuts_words && leaf.text().contains(is_unspaced) {
        let problem = "this script is indexed in pairs of characters, which no pattern can span";
        return Err(leaf.error(problem));
    }
    if let Form::Fuzzy(_) = leaf.form {
        return match &slots(leaf, leaf.text(), tokenizer)[..] {
            [] => Ok(Vec::new()),
            [only] => Ok(vec![slot(String::from_utf8_lossy(&only.term).into_owned())?]),
            _ => Err(leaf.error("edits apply to one word, and this is several")),
        };
    }
    // As in any word, punctuation splits the pattern into terms that must stand side by side.
    let mut all = Vec::new();
    for part in leaf.text().split(|c| !is_in_word(c) && !is_wild(c)) {
        let own = if part.contains(is_wild) {
            vec![slot(fold(part))?]
        } else {
            slots(leaf, part, tokenizer)
        };
        append(&mut all, &own);
    }
    Ok(all)
}

//! From the text of a leaf to the terms that an index's tokenizer makes of it.

use super::lex::is_star;
use super::tree::{Expr, Form, Leaf};
use crate::text::{Kind, Rules, Scan, Tokenizer, WordRule};

/// One term of a word or phrase.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub term: Vec<u8>,
    /// Its distance from the first, in positions.
    pub offset: u32,
    /// If any term that starts so will do, that start. It differs from `term` by not being stemmed.
    pub prefix: Option<Vec<u8>>,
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
    pub fn new(leaf: &Leaf, text: &str, tokenizer: Tokenizer) -> Self {
        let first = slots(leaf, text, tokenizer.with_rules(Rules::First));
        let may_differ = !leaf.exact && tokenizer.may_differ_from_first_rules(text);
        let second = may_differ.then(|| slots(leaf, text, tokenizer)).filter(|own| *own != first);
        Self { first, second }
    }

    pub fn of_term(term: &[u8]) -> Self {
        Self { first: vec![Slot { term: term.to_vec(), offset: 0, prefix: None }], second: None }
    }

    /// The readings that have any terms, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &[Slot]> {
        let both = [&self.first].into_iter().chain(&self.second);
        both.map(Vec::as_slice).filter(|slots| !slots.is_empty())
    }

    /// The reading by the index's latest rules.
    pub fn latest(&self) -> &[Slot] {
        self.second.as_ref().unwrap_or(&self.first)
    }
}

fn tokenize(text: &str, tokenizer: Tokenizer, mut emit: impl FnMut(Slot)) {
    Scan::joining(tokenizer).run(text, 0..text.len(), 0, |token| {
        if !matches!(token.kind, Kind::Character { paired: true } | Kind::Variant) {
            let term = token.term.with_bytes(<[u8]>::to_vec);
            emit(Slot { term, offset: token.position, prefix: None });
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
        let slot = |(term, offset): (&str, _)| Slot { term: term.into(), offset, prefix: None };
        slots.extend(text.split_whitespace().zip(0..).map(slot));
    } else {
        tokenize(text, tokenizer, |slot| slots.push(slot));
    }
    // Where a star can be part of a term, quotes are the way to ask for it.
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

/// Passes each word of a tree that is not negated to `visit`, with its readings.
pub(super) fn for_each_wanted_word(
    root: &Expr,
    tokenizer: Tokenizer,
    mut visit: impl FnMut(&str, Readings),
) {
    root.for_each_operand(false, &mut |operand, negated| match operand {
        _ if negated => {}
        Expr::Leaf(leaf) if leaf.form == Form::Prefix => {
            visit(&format!("{}*", leaf.text()), Readings::new(leaf, leaf.text(), tokenizer));
        }
        Expr::Leaf(leaf) => {
            for word in leaf.text().split_whitespace() {
                visit(word, Readings::new(leaf, word, tokenizer));
            }
        }
        Expr::Term(term) => visit(&String::from_utf8_lossy(term), Readings::of_term(term)),
        _ => {}
    });
}

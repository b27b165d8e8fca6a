//! The choices that decide what a term is.
//!
//! This module only holds them. `scan` does the work, and so [`Tokenizer::terms`] is defined there.

use std::fmt;

use super::language::Language;
use crate::named::named_enum;

named_enum! {
    /// What counts as a word.
    #[derive(Default)]
    WordRule, "tokenizer" {
        /// A run of letters, digits and marks, in NFKC and case-folded. Scripts written without
        /// spaces give each character and each pair of characters.
        #[default]
        Unicode = "unicode",
        /// Whatever stands between ASCII white space, unchanged. It suits text that is already
        /// tokenized.
        Whitespace = "whitespace",
    }
}

/// The version of the rules by which text becomes terms. An index records it for each document,
/// and a released version never changes. `docs/tokenizing.md` lists the differences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rules {
    First = 1,
    #[default]
    Second = 2,
}

impl Rules {
    pub fn from_number(number: u64) -> Option<Self> {
        [Self::First, Self::Second].into_iter().find(|&rules| rules as u64 == number)
    }
}

/// How text becomes terms.
///
/// Two tokenizers are equal if they have the same options, which is when their indexes can be
/// merged. The one that an older index gives follows that index's version of the rules.
///
/// ```
/// use gapdex::{Language, Tokenizer};
///
/// assert_eq!(Tokenizer::new().terms("Fußball-Cafés"), ["fussball", "cafés"]);
/// let loose = Tokenizer::new().fold_accents(true).stem(Language::English);
/// assert_eq!(loose.terms("Cafés"), ["cafe"]);
/// ```
#[derive(Clone, Copy, Debug, Default, Eq)]
#[must_use]
pub struct Tokenizer {
    pub(crate) rule: WordRule,
    pub(crate) fold_accents: bool,
    pub(crate) stem: Option<Language>,
    pub(crate) rules: Rules,
}

impl PartialEq for Tokenizer {
    fn eq(&self, other: &Self) -> bool {
        (self.rule, self.fold_accents, self.stem) == (other.rule, other.fold_accents, other.stem)
    }
}

impl Tokenizer {
    /// Unicode words, with their accents and endings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what counts as a word.
    pub fn rule(self, rule: WordRule) -> Self {
        Self { rule, ..self }
    }

    /// Makes `é` and `e` the same letter.
    pub fn fold_accents(self, fold_accents: bool) -> Self {
        Self { fold_accents, ..self }
    }

    /// Reduces words to their stems.
    pub fn stem(self, language: impl Into<Option<Language>>) -> Self {
        Self { stem: language.into(), ..self }
    }

    pub(crate) fn with_rules(self, rules: Rules) -> Self {
        Self { rules, ..self }
    }

    /// False if the first rules are sure to make the same terms of `text` as this does.
    pub(crate) fn may_differ_from_first_rules(self, text: &str) -> bool {
        let is_plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        self.rules != Rules::First && (!is_plain || self.fold_accents && self.stem.is_some())
    }
}

impl fmt::Display for Tokenizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.rule)?;
        if self.fold_accents {
            write!(f, ", accents folded")?;
        }
        self.stem.map_or(Ok(()), |language| write!(f, ", {language} stems"))
    }
}

//! The choices that decide what a term is.

use std::fmt;

use super::language::Language;
use super::scan::{Kind, Scan};
use crate::named::named_enum;

named_enum! {
    /// What counts as a word.
    #[derive(Default)]
    WordRule, "tokenizer" {
        /// A run of letters, digits and marks, in NFKC and case-folded. Scripts written without
        /// spaces give each character and each pair of characters.
        #[default]
        Unicode = "unicode",
        /// Whatever stands between ASCII white space, unchanged: for text that is already tokenized.
        Whitespace = "whitespace",
    }
}

/// How text becomes terms.
///
/// ```
/// use gapdex::{Language, Tokenizer};
///
/// assert_eq!(Tokenizer::new().terms("Fußball-Cafés"), ["fussball", "cafés"]);
/// let loose = Tokenizer::new().fold_accents(true).stem(Language::English);
/// assert_eq!(loose.terms("Cafés"), ["cafe"]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Tokenizer {
    pub(crate) rule: WordRule,
    pub(crate) fold_accents: bool,
    pub(crate) stem: Option<Language>,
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

    /// The terms under which `text` is indexed, in order.
    pub fn terms(self, text: &str) -> Vec<String> {
        let mut terms = Vec::new();
        Scan::new(self).run(text, 0..text.len(), 0, |token| {
            if token.kind != Kind::TooLong {
                terms
                    .push(token.term.with_bytes(|term| String::from_utf8_lossy(term).into_owned()));
            }
        });
        terms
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

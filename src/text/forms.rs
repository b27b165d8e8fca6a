//! From a word to its terms: folding its accents, stemming it, or both.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_stemmers::Stemmer;

use super::MAX_TOKEN;
use super::language::Language;
use super::normalize::{fold, strip_accents};
use super::tokenizer::{Rules, Tokenizer};

/// The words of Debian's Greek dictionary on which the stemmer panics, and the one other that is
/// known. Catching a panic is not enough for real words: it prints, and some hosts abort on it.
const UNSTEMMABLE_GREEK: [&str; 6] =
    ["ανευρετε", "αντιθετε", "ανυπερθετε", "εμπυρετε", "ισαισα", "παγαινετε"];

pub(super) struct Forms {
    tokenizer: Tokenizer,
    stemmer: Option<Stemmer>,
}

impl Forms {
    pub fn new(tokenizer: Tokenizer) -> Self {
        Self { tokenizer, stemmer: tokenizer.stem.map(Language::stemmer) }
    }

    /// The term of `word`, which may be empty. Any variants of it are added to `variants`.
    pub fn term<'w>(&self, word: &'w str, variants: &mut Vec<String>) -> Cow<'w, str> {
        let owned_stem = |word: &str| self.stem(word).into_owned();
        match (self.tokenizer.fold_accents, self.tokenizer.rules) {
            (true, Rules::First) if !word.is_ascii() => owned_stem(&strip_accents(word)).into(),
            (true, Rules::Second) => {
                // A stemmer knows endings by their accents, so it comes first. The variants serve
                // a query that is typed without accents, or is read by the first rules.
                let stem = self.stem(word);
                if word.is_ascii() && stem.is_ascii() {
                    return stem;
                }
                let (bare, plain) = (strip_accents(word), fold(word));
                variants.extend((bare != plain).then(|| owned_stem(&bare)));
                variants.push(owned_stem(&plain));
                fold(&stem).into()
            }
            _ => self.stem(word),
        }
    }

    /// A word that has no stem stands for itself.
    fn stem<'w>(&self, word: &'w str) -> Cow<'w, str> {
        let Some(stemmer) = self.stemmer.as_ref().filter(|_| word.len() <= MAX_TOKEN) else {
            return word.into();
        };
        // Greek stems have no accents, so a word that fails loses its own.
        let is_greek = self.tokenizer.stem == Some(Language::Greek);
        let unstemmed = || if is_greek { strip_accents(word).into() } else { Cow::from(word) };
        if is_greek && word.ends_with(['ε', 'α']) && UNSTEMMABLE_GREEK.contains(&&*unstemmed()) {
            return unstemmed();
        }
        match catch_unwind(AssertUnwindSafe(|| stemmer.stem(word))) {
            Ok(stem) if stem.is_empty() => word.into(),
            Ok(stem) => stem,
            Err(_) => unstemmed(),
        }
    }
}

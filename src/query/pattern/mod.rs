//! Wildcards, regular expressions and fuzzy words, as automata over terms.
//!
//! An automaton reads a term a byte at a time, and can tell as soon as no continuation could match.
//! The dictionary is sorted, so all the terms that start with those bytes lie together and are
//! skipped at once.

mod fuzzy;
mod regex;

use std::hash::{Hash, Hasher};

use self::fuzzy::Fuzzy;
pub(super) use self::regex::fold_literals;
use self::regex::{Regex, Runner};
use super::tree::{Form, Leaf};
use crate::dictionary::{Automaton, Entry};
use crate::error::Result;
use crate::index::Index;

/// Two patterns are equal if they have the same form and text.
#[derive(Debug)]
pub(super) struct Pattern {
    /// Where it was written, for errors.
    leaf: Leaf,
    text: String,
    machine: Machine,
}

#[derive(Debug)]
enum Machine {
    Regex(Box<Regex>),
    Fuzzy(Box<Fuzzy>),
}

/// A pattern that is ready to test terms.
pub(super) enum Matcher<'p> {
    Regex(Box<Runner<'p>>),
    Fuzzy(&'p Fuzzy),
}

impl Pattern {
    /// The pattern of `leaf`, whose text in the index's spelling is `text`.
    pub fn new(leaf: &Leaf, text: String, ignores_case: bool) -> Result<Self> {
        let machine = match leaf.form {
            Form::Fuzzy(edits) => {
                Machine::Fuzzy(Fuzzy::new(&text, edits).map_err(|it| leaf.error(it))?.into())
            }
            Form::Regex => Machine::Regex(Regex::parse(leaf, &text, ignores_case)?.into()),
            _ => Machine::Regex(Regex::wildcard(leaf, &text)?.into()),
        };
        Ok(Self { leaf: leaf.clone(), text, machine })
    }

    pub fn matcher(&self) -> Matcher<'_> {
        match &self.machine {
            Machine::Regex(regex) => Matcher::Regex(Box::new(regex.runner())),
            Machine::Fuzzy(fuzzy) => Matcher::Fuzzy(fuzzy),
        }
    }

    /// Passes each term of `index` that fits to `visit`, and returns how many terms were read.
    pub fn for_each_term(
        &self,
        index: &Index,
        visit: &mut dyn FnMut(&[u8], Entry) -> Result<()>,
    ) -> Result<u64> {
        let mut matcher = self.matcher();
        let read = match &mut matcher {
            Matcher::Regex(runner) => index.for_each_match(&mut **runner, visit),
            Matcher::Fuzzy(fuzzy) => index.for_each_match(fuzzy, visit),
        };
        self.check(&matcher).and(read)
    }

    /// Fails if `matcher` ran out of memory, and so refused terms that may fit.
    pub fn check(&self, matcher: &Matcher) -> Result<()> {
        match matcher {
            Matcher::Regex(runner) if runner.has_given_up => Err(self.leaf.error(regex::TOO_LARGE)),
            _ => Ok(()),
        }
    }
}

impl Matcher<'_> {
    pub fn accepts(&mut self, term: &[u8]) -> bool {
        match self {
            Self::Regex(runner) => runner.accepts(term),
            Self::Fuzzy(fuzzy) => fuzzy.accepts(term),
        }
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        (self.leaf.form, &self.text, self.leaf.exact)
            == (other.leaf.form, &other.text, other.leaf.exact)
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

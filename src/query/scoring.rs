//! Which terms of a query add to a document's score, and whether they alone decide what matches.

use hashbrown::HashMap;

use super::expand::Expander;
use super::tree::{Expr, Form, Query};
use super::words::{Readings, Slot};
use crate::dictionary::Entry;
use crate::error::Result;
use crate::index::Index;

type Map<K, V> = HashMap<K, V, foldhash::fast::RandomState>;

/// A term of the index that the query asks for.
#[derive(Clone)]
pub(crate) struct Scoring {
    pub term: Vec<u8>,
    pub entry: Entry,
    /// How often the query does so.
    pub times: u32,
    /// If true, every match has the term.
    pub is_required: bool,
}

/// What is known of the matches of a query, or of part of one.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    /// They are the documents that have any of its terms.
    pub is_union: bool,
    /// They are the documents that have all of them.
    pub is_intersection: bool,
}

impl Shape {
    pub const OTHER: Self = Self { is_union: false, is_intersection: false };
    const UNION: Self = Self { is_union: true, is_intersection: false };
    const TERM: Self = Self { is_union: true, is_intersection: true };

    /// The shape of the union, or else the intersection, of `parts`.
    fn of(is_union: bool, parts: impl Iterator<Item = Result<Self>>) -> Result<Self> {
        let (mut all, mut count) = (Self::TERM, 0);
        for part in parts {
            let part = part?;
            all.is_union &= part.is_union;
            all.is_intersection &= part.is_intersection;
            count += 1;
        }
        Ok(match count {
            0 => Self::OTHER,
            1 => all,
            _ if is_union => Self { is_intersection: false, ..all },
            _ => Self { is_union: false, ..all },
        })
    }
}

/// Where in the tree a part stands.
#[derive(Clone, Copy)]
struct Place {
    is_negated: bool,
    is_filter: bool,
    /// Whether every match of the whole query matches this part.
    is_required: bool,
}

struct Collector<'a> {
    index: &'a Index,
    terms: Map<Vec<u8>, (Entry, u32, bool)>,
    /// How often the query has each prefix or pattern, so that each is expanded once.
    expansions: Map<Slot, u32>,
}

impl Index {
    /// The terms that score, rarest first. `query` must be one that [`Self::search`] accepts.
    pub(crate) fn scoring_terms(&self, query: &Query) -> Result<(Vec<Scoring>, Shape)> {
        let mut all = Collector { index: self, terms: Map::default(), expansions: Map::default() };
        let root = Place { is_negated: false, is_filter: false, is_required: true };
        let shape = all.part(&*query.resolve(self)?, root)?;
        let mut expander = Expander::new(self);
        for (slot, times) in std::mem::take(&mut all.expansions) {
            expander.for_each_term(&slot, &mut |_, term, entry| {
                all.add(term.to_vec(), entry, times, false);
                Ok(())
            })?;
        }
        let scoring =
            |(term, (entry, times, is_required))| Scoring { term, entry, times, is_required };
        let mut terms: Vec<_> = all.terms.into_iter().map(scoring).collect();
        terms.sort_unstable_by(|a, b| {
            (a.entry.documents, &a.term).cmp(&(b.entry.documents, &b.term))
        });
        Ok((terms, shape))
    }
}

impl Collector<'_> {
    fn part(&mut self, expr: &Expr, place: Place) -> Result<Shape> {
        let (index, optional) = (self.index, Place { is_required: false, ..place });
        match expr {
            Expr::And(parts) => Shape::of(false, parts.iter().map(|part| self.part(part, place))),
            Expr::Or(parts) => {
                let place = if parts.len() == 1 { place } else { optional };
                Shape::of(true, parts.iter().map(|part| self.part(part, place)))
            }
            Expr::Not(inner) => {
                self.part(inner, Place { is_negated: !place.is_negated, ..optional })?;
                Ok(Shape::OTHER)
            }
            Expr::Field(name, inner) => {
                self.part(inner, Place { is_filter: index.is_filter(Some(name)), ..place })?;
                Ok(Shape::OTHER)
            }
            Expr::Near(near) => {
                near.sides.iter().try_for_each(|side| self.part(side, place).map(drop))?;
                Ok(Shape::OTHER)
            }
            Expr::TermOr(leaf, otherwise) => match index.entry(leaf.text().as_bytes())? {
                Some(_) => self.part(&Expr::Term(leaf.text().into()), place),
                None => self.part(otherwise, place),
            },
            _ if place.is_negated || place.is_filter => Ok(Shape::OTHER),
            Expr::Leaf(leaf) if leaf.form == Form::Any => {
                self.word(Readings::new(leaf, leaf.text(), index.tokenizer())?, optional)?;
                Ok(Shape::UNION)
            }
            Expr::Leaf(leaf) if leaf.form == Form::Plain => {
                let words = leaf.text().split_whitespace();
                let words = words.map(|word| Readings::new(leaf, word, index.tokenizer()));
                let words =
                    words.filter(|word| !word.as_ref().is_ok_and(|it| it.iter().count() == 0));
                Shape::of(false, words.map(|word| self.word(word?, place)))
            }
            _ => Readings::of(expr, index.tokenizer())?
                .map_or(Ok(Shape::OTHER), |readings| self.word(readings, place)),
        }
    }

    /// Adds the terms of a word, a pattern or a phrase.
    fn word(&mut self, readings: Readings, place: Place) -> Result<Shape> {
        let is_certain = readings.second.is_none();
        let shape = match &readings.first[..] {
            [slot] if is_certain && slot.is_single() => Shape::TERM,
            [_] if is_certain => Shape::UNION,
            _ => Shape::OTHER,
        };
        for slot in readings.into_slots() {
            if !slot.is_single() {
                *self.expansions.entry(Slot { offset: 0, ..slot }).or_default() += 1;
            } else if let Some(entry) = self.index.entry(&slot.term)? {
                self.add(slot.term, entry, 1, place.is_required && is_certain);
            }
        }
        Ok(shape)
    }

    fn add(&mut self, term: Vec<u8>, entry: Entry, times: u32, is_required: bool) {
        let known = self.terms.entry(term).or_insert((entry, 0, false));
        (known.1, known.2) = (known.1.saturating_add(times), known.2 | is_required);
    }
}

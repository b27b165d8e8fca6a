//! Which terms of a query add to a document's score, and whether they alone decide what matches.
//!
//! This is what `rank` needs to know of a query. It reads the scoring terms' lists in any case. If
//! the query is just their union or their intersection, those lists also say what matches, and no
//! plan has to run beside the ranking.

use hashbrown::HashMap;

use super::expand::Expander;
use super::tree::{Expr, Form, Query};
use super::words::{Readings, Slot};
use crate::dictionary::Entry;
use crate::error::Result;
use crate::index::Scope;

type Map<K, V> = HashMap<K, V, foldhash::fast::RandomState>;

/// A term that the query asks for.
#[derive(Clone)]
pub(crate) struct ScoringTerm {
    pub term: Vec<u8>,
    /// How many documents have it, in all the files.
    pub documents: u64,
    /// How often the query asks for it.
    pub times: u32,
    /// If true, every match has the term.
    pub is_required: bool,
}

/// One file's list of a term.
#[derive(Clone, Copy)]
pub(crate) struct ScoringList {
    /// The term's place among those that score.
    pub term: usize,
    pub entry: Entry,
}

#[derive(Clone)]
pub(crate) struct ScoringTerms {
    /// Rarest first.
    pub terms: Vec<ScoringTerm>,
    /// The lists of each file, in that order.
    pub files: Vec<Vec<ScoringList>>,
    pub shape: Shape,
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

/// How often a query has a slot, and whether every match fills it.
#[derive(Clone, Copy, Default)]
struct Demand {
    times: u32,
    is_required: bool,
}

struct Collector<'a> {
    scope: Scope<'a>,
    /// Counts the query's patterns against their limit. It looks nothing up.
    budget: Expander<'a>,
    terms: Map<Vec<u8>, Demand>,
    /// The prefixes and patterns, so that each is expanded once.
    expansions: Map<Slot, u32>,
}

impl Scope<'_> {
    /// The terms that score. If the shape is not [`Shape::OTHER`], the query is known to be valid,
    /// so the caller need not plan a search to find its errors.
    pub(crate) fn scoring_terms(self, query: &Query) -> Result<ScoringTerms> {
        let (budget, terms, expansions) =
            (Expander::new(self.member(0).index), Map::default(), Map::default());
        let mut all = Collector { scope: self, budget, terms, expansions };
        let root = Place { is_negated: false, is_filter: false, is_required: true };
        let shape = all.part(&*query.reconcile(self)?, root)?;
        let mut found = Found::look_up(self, all.terms)?;
        found.expand(self, all.expansions)?;
        Ok(found.counted(shape))
    }
}

/// Terms and their lists, in the order in which they were met.
struct Found {
    terms: Vec<ScoringTerm>,
    files: Vec<Vec<ScoringList>>,
}

impl Found {
    fn look_up(scope: Scope, wanted: Map<Vec<u8>, Demand>) -> Result<Self> {
        let scoring = |(term, Demand { times, is_required })| ScoringTerm {
            term,
            documents: 0,
            times,
            is_required,
        };
        let terms: Vec<_> = wanted.into_iter().map(scoring).collect();
        let files = scope.map(|member| {
            let mut lists = Vec::with_capacity(terms.len());
            for (term, scoring) in terms.iter().enumerate() {
                lists.extend(
                    member.index.entry(&scoring.term)?.map(|entry| ScoringList { term, entry }),
                );
            }
            Ok(lists)
        })?;
        Ok(Self { terms, files })
    }

    /// Adds the terms that each prefix and pattern stands for, in every file.
    fn expand(&mut self, scope: Scope, expansions: Map<Slot, u32>) -> Result<()> {
        if expansions.is_empty() {
            return Ok(());
        }
        let mut expanders: Vec<_> = scope.members().map(|it| Expander::new(it.index)).collect();
        // For each term, its place and the number of the last slot that it filled.
        let mut known: Map<_, _> = self
            .terms
            .iter()
            .enumerate()
            .map(|(place, it)| (it.term.clone(), (place, 0)))
            .collect();
        for ((slot, times), number) in expansions.into_iter().zip(1u32..) {
            // A term that was known before this slot already has its list in every file.
            let earlier = self.terms.len();
            for ((member, expander), lists) in
                scope.members().zip(&mut expanders).zip(&mut self.files)
            {
                member.blame(expander.for_each_term(&slot, &mut |_, term, entry| {
                    let (place, last) = known.entry(term.to_vec()).or_insert_with(|| {
                        let term = term.to_vec();
                        self.terms.push(ScoringTerm {
                            term,
                            documents: 0,
                            times: 0,
                            is_required: false,
                        });
                        (self.terms.len() - 1, 0)
                    });
                    // Several files may have the term, but the slot asks for it only once.
                    if std::mem::replace(last, number) != number {
                        self.terms[*place].times = self.terms[*place].times.saturating_add(times);
                    }
                    lists
                        .extend((*place >= earlier).then_some(ScoringList { term: *place, entry }));
                    Ok(())
                }))?;
            }
        }
        Ok(())
    }

    fn counted(self, shape: Shape) -> ScoringTerms {
        let Self { mut terms, files } = self;
        for ScoringList { term, entry } in files.iter().flatten() {
            terms[*term].documents = terms[*term].documents.saturating_add(entry.documents.into());
        }
        ScoringTerms { terms, files, shape }.sorted()
    }
}

impl ScoringTerms {
    /// Puts the rarest term first, which is the order in which scores are added.
    pub fn sorted(self) -> Self {
        let Self { terms, mut files, shape } = self;
        let mut terms: Vec<_> = terms.into_iter().enumerate().collect();
        terms
            .sort_unstable_by(|(_, a), (_, b)| (a.documents, &a.term).cmp(&(b.documents, &b.term)));
        let mut places = vec![0; terms.len()];
        terms.iter().enumerate().for_each(|(new, &(old, _))| places[old] = new);
        for lists in &mut files {
            lists.iter_mut().for_each(|list| list.term = places[list.term]);
            lists.sort_unstable_by_key(|list| list.term);
        }
        Self { terms: terms.into_iter().map(|(_, term)| term).collect(), files, shape }
    }
}

impl Collector<'_> {
    fn part(&mut self, expr: &Expr, place: Place) -> Result<Shape> {
        let (scope, optional) = (self.scope, Place { is_required: false, ..place });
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
                self.part(inner, Place { is_filter: scope.is_filter(Some(name)), ..place })?;
                Ok(Shape::OTHER)
            }
            Expr::Near(near) => {
                near.sides.iter().try_for_each(|side| self.part(side, place).map(drop))?;
                Ok(Shape::OTHER)
            }
            Expr::TermOr(leaf, otherwise) => match scope.has_term(leaf.text().as_bytes())? {
                true => self.part(&Expr::Term(leaf.text().into()), place),
                false => self.part(otherwise, place),
            },
            _ if place.is_negated || place.is_filter => Ok(Shape::OTHER),
            Expr::Leaf(leaf) if leaf.form == Form::Any => {
                let readings = Readings::new(leaf, leaf.text(), scope.tokenizer())?;
                let shape = if readings.iter().count() > 0 { Shape::UNION } else { Shape::OTHER };
                self.word(readings, optional).map(|_| shape)
            }
            Expr::Leaf(leaf) if leaf.form == Form::Plain => {
                let words = Readings::of_each_word(leaf, scope.tokenizer());
                let words =
                    words.filter(|word| !word.as_ref().is_ok_and(|it| it.iter().count() == 0));
                Shape::of(false, words.map(|word| self.word(word?, place)))
            }
            _ => Readings::of(expr, scope.tokenizer())?
                .map_or(Ok(Shape::OTHER), |readings| self.word(readings, place)),
        }
    }

    /// Adds the terms of a word, a pattern or a phrase.
    fn word(&mut self, readings: Readings, place: Place) -> Result<Shape> {
        // With two readings, which terms a match has depends on the rules that indexed it.
        let is_certain = readings.second.is_none();
        let shape = match &readings.first[..] {
            [slot] if is_certain && slot.is_single() => Shape::TERM,
            [_] if is_certain => Shape::UNION,
            _ => Shape::OTHER,
        };
        for slot in readings.into_slots() {
            if slot.is_single() {
                let demand = self.terms.entry(slot.term).or_default();
                demand.times += 1;
                demand.is_required |= place.is_required && is_certain;
            } else {
                self.budget.count_patterns(slot.pattern.iter().count())?;
                *self.expansions.entry(Slot { offset: 0, ..slot }).or_default() += 1;
            }
        }
        Ok(shape)
    }
}

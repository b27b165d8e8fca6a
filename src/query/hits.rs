//! Finding where a query's words, phrases and patterns are in a piece of text.
//!
//! This serves `snippet`. An index records positions in words and not in bytes, if it records them
//! at all, so the text is tokenized again and its tokens are matched against the query.

use std::collections::HashMap;
use std::ops::Range;

use super::pattern::Matcher;
use super::tree::{Expr, Form, Operand, Query, Reach};
use super::words::{Readings, Slot, length};
use crate::error::Result;
use crate::index::{Detail, Scope, field_name};
use crate::text::{Scan, Tokenizer};

/// A phrase that a query asks for. A word is a phrase of one place.
#[derive(Clone, Debug)]
struct Wanted {
    /// Each place's offset, and its number among the distinct slots.
    places: Vec<(u32, usize)>,
    length: u32,
    field: Option<String>,
    /// The proximity operator that it is part of, by its number, and on which side.
    near: Option<(usize, usize)>,
}

/// Everything that a query asks for, except what it negates.
#[derive(Clone, Debug, Default)]
pub(super) struct Sought {
    tokenizer: Tokenizer,
    wanted: Vec<Wanted>,
    slots: HashMap<Slot, usize>,
    /// The numbers of the slots that each term fills exactly, and not by a prefix or a pattern.
    by_term: HashMap<Vec<u8>, Vec<usize>>,
    reaches: Vec<Reach>,
}

/// One place in a text where something wanted is.
pub(super) struct Hit {
    /// Which of the wanted things it is.
    pub wanted: usize,
    /// The bytes of each of its words.
    pub words: Vec<Range<usize>>,
    positions: Range<u32>,
}

impl Hit {
    pub fn span(&self) -> Range<usize> {
        self.words[0].start..self.words[self.words.len() - 1].end
    }
}

impl Sought {
    /// A part of `query` that `index` cannot read is left out, as a search would report it.
    pub fn new(index: Scope, query: &Query) -> Self {
        let mut sought = Self { tokenizer: index.tokenizer(), ..Self::default() };
        let Ok(root) = query.resolve(index) else { return sought };
        let mut last_near = None;
        root.for_each_operand(&mut |operand| {
            // The operands of one operator come together, so a new address means a new operator.
            if let Some((near, _)) = operand.near
                && last_near.replace(near).is_none_or(|last| !std::ptr::eq(last, near))
            {
                sought.reaches.push(near.reach);
            }
            if !operand.is_negated && !index.is_filter(operand.field) {
                let _ = sought.add(operand, index.detail() == Detail::Positions);
            }
        });
        sought
    }

    fn add(&mut self, operand: Operand, has_positions: bool) -> Result<()> {
        let readings: Vec<_> = match operand.expr {
            Expr::Leaf(leaf) if leaf.form == Form::Plain && operand.near.is_none() => {
                Readings::of_each_word(leaf, self.tokenizer).collect::<Result<_>>()?
            }
            other => Readings::of(other, self.tokenizer)?.into_iter().collect(),
        };
        // Without positions, or where any will do, the terms of a word may be anywhere.
        let is_any = matches!(operand.expr, Expr::Leaf(leaf) if leaf.form == Form::Any);
        let most = if has_positions && !is_any { usize::MAX } else { 1 };
        for slots in readings.iter().flat_map(Readings::iter).flat_map(|slots| slots.chunks(most)) {
            let first = slots[0].offset;
            let places =
                slots.iter().map(|slot| (slot.offset - first, self.number(slot))).collect();
            self.wanted.push(Wanted {
                places,
                length: length(slots) - first,
                field: operand.field.map(|name| field_name(name.text())),
                near: operand.near.map(|(_, side)| (self.reaches.len() - 1, side)),
            });
        }
        Ok(())
    }

    /// The number of `slot` among the distinct slots, which is assigned when it is first seen.
    fn number(&mut self, slot: &Slot) -> usize {
        let next = self.slots.len();
        let number = *self.slots.entry(Slot { offset: 0, ..slot.clone() }).or_insert(next);
        if number == next {
            self.by_term.entry(slot.term.clone()).or_default().push(number);
        }
        number
    }

    pub fn len(&self) -> usize {
        self.wanted.len()
    }

    pub fn finder(&self) -> Finder<'_> {
        let slots = || self.slots.iter().map(|(slot, &number)| (slot, number));
        Finder {
            sought: self,
            prefixes: slots().filter_map(|(slot, n)| Some((slot.prefix.as_deref()?, n))).collect(),
            patterns: slots()
                .filter_map(|(slot, n)| Some((slot.pattern.as_ref()?.matcher(), n)))
                .collect(),
        }
    }
}

pub(super) struct Finder<'s> {
    sought: &'s Sought,
    prefixes: Vec<(&'s [u8], usize)>,
    patterns: Vec<(Matcher<'s>, usize)>,
}

impl Finder<'_> {
    /// The hits in the `piece` of `text`, which belongs to `field` if that is known, in order.
    pub fn hits(&mut self, text: &str, piece: Range<usize>, field: Option<&str>) -> Vec<Hit> {
        let tokens = self.tokens(text, piece);
        let word_at = |number: usize, position: u32| {
            let own: &Vec<(u32, Range<usize>)> = tokens.get(&number)?;
            Some(own[own.binary_search_by_key(&position, |it| it.0).ok()?].1.clone())
        };
        let mut hits = Vec::new();
        for (number, wanted) in self.sought.wanted.iter().enumerate() {
            if field.zip(wanted.field.as_deref()).is_some_and(|(own, other)| own != other) {
                continue;
            }
            for &(start, _) in tokens.get(&wanted.places[0].1).into_iter().flatten() {
                let words =
                    wanted.places.iter().map(|&(offset, slot)| word_at(slot, start + offset));
                let positions = start..start + wanted.length;
                hits.extend(words.collect::<Option<_>>().map(|words| Hit {
                    wanted: number,
                    words,
                    positions,
                }));
            }
        }
        hits.sort_by_key(|hit| hit.positions.start);
        self.keep_those_in_reach(&mut hits);
        hits
    }

    /// The position and the bytes of each token that can fill each slot.
    fn tokens(
        &mut self,
        text: &str,
        piece: Range<usize>,
    ) -> HashMap<usize, Vec<(u32, Range<usize>)>> {
        let mut tokens: HashMap<_, Vec<_>> = HashMap::new();
        Scan::new(self.sought.tokenizer).run(text, piece, 0, |token| {
            token.term.with_bytes(|term| {
                let own = self.sought.by_term.get(term).into_iter().flatten().copied();
                let by_prefix =
                    self.prefixes.iter().filter(|it| term.starts_with(it.0)).map(|it| it.1);
                let by_pattern =
                    self.patterns.iter_mut().filter_map(|it| it.0.accepts(term).then_some(it.1));
                for slot in own.chain(by_prefix).chain(by_pattern) {
                    tokens.entry(slot).or_default().push((token.position, token.span.clone()));
                }
            });
        });
        tokens.values_mut().for_each(|own| own.sort_by_key(|it| it.0));
        tokens
    }

    /// Drops each hit on one side of a proximity operator that has no hit of the other side in
    /// reach.
    fn keep_those_in_reach(&self, hits: &mut Vec<Hit>) {
        let Sought { wanted, reaches, .. } = self.sought;
        let mut sides: HashMap<_, Vec<_>> = HashMap::new();
        for hit in hits.iter() {
            if let Some(near) = wanted[hit.wanted].near {
                sides.entry(near).or_default().push(hit.positions.clone());
            }
        }
        let longest = sides.values().flatten().map(Range::len).max().unwrap_or(0) as u32;
        hits.retain(|Hit { wanted: number, positions: own, .. }| {
            let Some((operator, side)) = wanted[*number].near else { return true };
            let Reach { distance, is_ordered } = reaches[operator];
            let others = sides.get(&(operator, 1 - side)).map_or(&[][..], Vec::as_slice);
            // The other side's hits are sorted by their starts, so only those that start from
            // `earliest` to `latest` need be tried.
            let earliest = match (is_ordered, side) {
                (true, 0) => own.end,
                _ => own.start.saturating_sub(distance).saturating_sub(longest),
            };
            let latest =
                if is_ordered && side == 1 { own.start } else { own.end.saturating_add(distance) };
            let nearby = &others[others.partition_point(|other| other.start < earliest)..];
            nearby.iter().take_while(|other| other.start <= latest).any(|other| {
                other.end.saturating_add(distance) >= own.start
                    && !(is_ordered && side == 1 && other.end > own.start)
            })
        });
    }
}

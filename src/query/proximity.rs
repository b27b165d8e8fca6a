//! Planning the tests of positions: phrases, and `NEAR` and `PRE`.
//!
//! A phrase is planned as the intersection of its terms, with a test of positions attached. This
//! module picks the test: the vectorized one in `phrase` where it applies, and the general one in
//! `spans` otherwise.

use super::algebra::Plan;
use super::expand::Expander;
use super::node::Positional;
use super::phrase::{Phrase, Place, Word};
use super::spans::{Alternative, Spans, Stream};
use super::tree::Reach;
use super::words::{Slot, length};
use crate::dictionary::Entry;
use crate::error::Result;
use crate::index::{Detail, FieldId};

/// [`Phrase`] asks each term of a place about every candidate. With more terms than this in one
/// place, the heap of a [`Stream`] is quicker.
const FEW_TERMS: usize = 8;

/// A phrase on one side of a proximity operator, and the field that it must be in.
pub(super) type Choice = (Vec<Slot>, Option<FieldId>);

/// The documents that have all of `slots`: as a phrase if the index has positions, and anywhere if
/// it has none.
pub(super) fn side_by_side<'a>(expander: &mut Expander<'a>, slots: &[Slot]) -> Result<Plan<'a>> {
    match slots {
        [] => return Ok(expander.nodes.nothing().into()),
        [slot] => return expander.slot(slot).map(Plan::from),
        _ => {}
    }
    let (mut parts, mut places) = (Vec::new(), Vec::new());
    let has_positions = expander.index.detail() == Detail::Positions;
    for slot in slots {
        let entries = if has_positions { expander.entries(slot)? } else { Vec::new() };
        let node = match &entries[..] {
            [entry] if slot.is_single() => expander.term(&slot.term, entry),
            _ => expander.slot(slot),
        };
        parts.push(node?.into());
        places.push((slot.offset, entries));
    }
    let mut tests = Vec::new();
    let sizes = || places.iter().map(|(_, entries)| entries.len());
    // `Phrase` needs a place with a single term to lead it.
    let is_simple = sizes().min() <= Some(1) && sizes().max() <= Some(FEW_TERMS);
    if has_positions && is_simple {
        let place = |(offset, entries): &(u32, Vec<Entry>)| {
            let words = entries.iter().map(|entry| expander.positions(entry).map(Word::new));
            Ok(Place { offset: *offset, words: words.collect::<Result<_>>()? })
        };
        tests.push(Positional::Phrase(Phrase::new(
            places.iter().map(place).collect::<Result<_>>()?,
        )));
    }
    // `Phrase` knows nothing of fields. A simple phrase in a field gets both tests, so that the
    // fast one leaves few documents for the slow one.
    if has_positions && (!is_simple || expander.field.is_some()) {
        let only = alternative(expander, places, length(slots), expander.field)?;
        let layouts = if only.field.is_some() { expander.index.layouts()? } else { None };
        tests.push(Positional::Spans(Spans::new([vec![only], Vec::new()], None, layouts)));
    }
    Ok(expander.nodes.and(parts, tests))
}

/// The test that one of the first `sides` is within `reach` of one of the second.
pub(super) fn near<'a>(
    expander: &mut Expander<'a>,
    sides: [Vec<Choice>; 2],
    reach: Reach,
) -> Result<Positional<'a>> {
    let [first, second] = sides.map(|choices| side(expander, choices));
    Ok(Positional::Spans(Spans::new([first?, second?], Some(reach), expander.index.layouts()?)))
}

fn side<'a>(expander: &mut Expander<'a>, mut choices: Vec<Choice>) -> Result<Vec<Alternative<'a>>> {
    // Single words of one field share a stream, so that even a long list of them costs little for
    // each document.
    let word_in = |(slots, field): &Choice| (length(slots) == 1).then_some(*field);
    choices.sort_by_key(word_in);
    let mut alternatives = Vec::new();
    for same in choices.chunk_by(|a, b| word_in(a).is_some() && word_in(a) == word_in(b)) {
        let (slots, field) = &same[0];
        let mut places: Vec<_> = slots.iter().map(|slot| (slot.offset, Vec::new())).collect();
        for (slots, _) in same {
            for (slot, (_, entries)) in slots.iter().zip(&mut places) {
                entries.extend(expander.entries(slot)?);
            }
        }
        alternatives.push(alternative(expander, places, length(slots), *field)?);
    }
    Ok(alternatives)
}

fn alternative<'a>(
    expander: &Expander<'a>,
    mut places: Vec<(u32, Vec<Entry>)>,
    length: u32,
    field: Option<FieldId>,
) -> Result<Alternative<'a>> {
    // The rarest place goes first, so that most documents fail before a common one is read.
    places
        .sort_by_key(|(_, entries)| entries.iter().map(|it| u64::from(it.documents)).sum::<u64>());
    let place = |(offset, entries): &(u32, Vec<Entry>)| {
        let terms = entries.iter().map(|entry| expander.positions(entry));
        Ok((*offset, Stream::new(terms.collect::<Result<_>>()?)))
    };
    Ok(Alternative { places: places.iter().map(place).collect::<Result<_>>()?, length, field })
}

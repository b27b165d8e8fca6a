//! What each list holds of a stretch of documents, and the most that it can add there.

use std::ops::Range;

use super::bm25::Scorer;
use super::list::List;
use super::rare::Rare;
use crate::error::Damage;

/// A stretch is cut into about so many pieces. More would save levels, but each piece that is
/// passed over costs a search in every list.
pub(super) const PIECES: usize = 8;

/// A stretch with no more blocks of any proposing list than this, and no more rare documents, is
/// scored as it is. Tighter bounds would not repay the cost of finding them.
const FEW_BLOCKS: usize = 4;
const FEW_RARE: usize = 32;

/// The query's terms in the order in which they are added. Number 0 is all the rare ones, and the
/// others are the lists.
pub(super) struct Sources<'a> {
    pub scorer: Scorer<'a>,
    pub rare: Rare,
    pub lists: Vec<List<'a>>,
}

/// One source's share of a stretch.
#[derive(Clone)]
pub(super) struct Part {
    /// Its blocks, or its rare documents, that have not been cut off.
    pub items: Range<usize>,
    /// How many of them one piece may take.
    piece: usize,
    /// The most that it adds to a score.
    pub ceiling: f64,
    /// The most that all later sources add.
    pub later: f64,
}

impl Sources<'_> {
    pub fn is_required(&self, source: usize) -> bool {
        source.checked_sub(1).map_or(self.rare.is_required, |list| self.lists[list].is_required)
    }

    #[inline(always)]
    fn part(&self, source: usize, items: Range<usize>) -> Part {
        let (ceiling, few) = match source.checked_sub(1) {
            Some(list) => (self.lists[list].ceiling(&self.scorer, items.clone()), FEW_BLOCKS),
            None => {
                let higher = |most: f64, &score: &f64| if score > most { score } else { most };
                (self.rare.all.scores()[items.clone()].iter().fold(0.0, higher), FEW_RARE)
            }
        };
        Part { piece: items.len().div_ceil(PIECES).max(few), items, ceiling, later: 0.0 }
    }

    /// The parts of the stretch of all documents.
    pub fn whole(&self) -> Vec<Part> {
        let blocks = self.lists.iter().map(|list| list.postings.blocks());
        let sizes = [self.rare.all.len()].into_iter().chain(blocks).enumerate();
        let mut parts: Vec<_> = sizes.map(|(source, size)| self.part(source, 0..size)).collect();
        add_up(&mut parts);
        parts
    }

    /// Cuts the documents before `end` off a stretch's `parts`, and makes `piece` theirs.
    #[inline(always)]
    pub fn cut(&self, parts: &mut [Part], end: u32, piece: &mut Vec<Part>) {
        piece.clear();
        for (source, Part { items, .. }) in parts.iter_mut().enumerate() {
            let first = items.start;
            let last = match source.checked_sub(1).map(|list| &self.lists[list].postings) {
                Some(postings) => {
                    // A block that lies across the cut belongs to both sides.
                    let block = postings.block_of(items.clone(), end - 1);
                    let is_spent = block < items.end && postings.end_of(block) <= end;
                    items.start = block + usize::from(is_spent);
                    items.end.min(block + 1)
                }
                None => {
                    items.start +=
                        self.rare.all.ids()[items.clone()].partition_point(|&id| id < end);
                    items.start
                }
            };
            piece.push(self.part(source, first..last));
        }
        add_up(piece);
    }

    /// Where the next piece of a stretch must end, if any of `parts` has more than a piece left.
    /// What is left starts at `start`.
    #[inline(always)]
    pub fn next_cut(&self, parts: &[Part], start: u32) -> Result<u32, Damage> {
        let mut cut = u32::MAX;
        for (source, part) in parts.iter().enumerate().filter(|(_, it)| it.items.len() > it.piece) {
            let next = part.items.start + part.piece;
            cut = cut.min(match source.checked_sub(1) {
                Some(list) => self.lists[list].postings.end_of(next - 1),
                None => self.rare.all.ids()[next],
            });
        }
        if cut > start { Ok(cut) } else { Err(Damage::Malformed("a skip table is out of order")) }
    }
}

#[inline(always)]
fn add_up(parts: &mut [Part]) {
    let mut later = 0.0;
    for part in parts.iter_mut().rev() {
        part.later = later;
        later += part.ceiling;
    }
}

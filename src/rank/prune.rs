//! Finding the best documents while scoring few of them.
//!
//! This is MaxScore (Turtle and Flood, 1995) with a bound for each block (Ding and Suel, 2011), run
//! from the top down. In a stretch of documents, the commonest terms together cannot lift a document
//! over the bar, so only the others propose candidates. If none is left to propose, the stretch is
//! passed over whole. If they have many blocks, it is cut into pieces, whose bounds are tighter.

use std::ops::Range;

use super::best::Best;
use super::bm25::{Scorer, Weighted};
use super::candidates::{Candidates, Sheet};
use super::list::List;
use super::rare::Rare;
use super::stretch::{PIECES, Part, Sources};
use crate::error::Damage;
use crate::index::Member;
use crate::query::Tester;
use crate::simd::dispatch;

/// Merging candidates takes a pass for each source, so more sources than this use a [`Sheet`].
const MOST_MERGED: usize = 8;

/// Up to so many are merged even where a sheet would fit.
const ALWAYS_MERGED: usize = 2;

/// A piece has at least so many documents for each source, up to a sheet's worth, so that the
/// visits to the sources never outweigh the scoring.
const DOCUMENTS_PER_SOURCE: usize = 64;

/// The matches that are listed at a time, where the query proposes the candidates.
const MATCHES_PER_PIECE: u64 = 512;

/// Who proposes the candidates in a stretch.
#[derive(Clone, Copy)]
enum Lead {
    /// So many of the first sources.
    Sources(usize),
    /// The query itself, of which no more than so many documents match.
    Query(u64),
}

pub(super) struct Pruner<'a, 'b> {
    sources: Sources<'a>,
    documents: u32,
    offset: u32,
    /// Says what matches, unless the terms alone do.
    tester: Option<Tester<'a>>,
    /// The sources up to the first that every match has. No later one need propose.
    most_leading: usize,
    best: &'b mut Best,
    candidates: Candidates,
    spare: [Candidates; 2],
    sheet: Option<Box<Sheet>>,
    spare_parts: Vec<Vec<Part>>,
}

impl<'a, 'b> Pruner<'a, 'b> {
    /// The terms come in two parts: those that are [rare](Rare::count), and the others.
    pub fn new(
        Member { index, offset, .. }: Member<'a>,
        scorer: Scorer<'a>,
        (rare, common): (&[Weighted], &[Weighted]),
        tester: Option<Tester<'a>>,
        best: &'b mut Best,
    ) -> Result<Self, Damage> {
        let mut lists = Vec::with_capacity(common.len());
        for term in common {
            lists.push(List::new(index, term)?);
        }
        let sources = Sources { scorer, rare: Rare::new(index, &scorer, rare)?, lists };
        let required = (0..common.len()).find(|&source| sources.is_required(source));
        Ok(Self {
            sources,
            documents: index.document_count(),
            tester,
            most_leading: 1 + required.unwrap_or(common.len()),
            offset,
            best,
            candidates: Candidates::default(),
            spare: Default::default(),
            sheet: None,
            spare_parts: Vec::new(),
        })
    }

    /// Starts the bar at a score that one source alone gives to enough documents. This holds only
    /// if every document of every term matches.
    pub fn raise_bar_for_union(&mut self) {
        let (Sources { scorer, rare, lists }, best) = (&self.sources, &mut self.best);
        rare.reached_by(best.wanted()).into_iter().for_each(|score| best.raise_bar(score));
        for list in lists {
            if let Some(score) = list.reached_by(scorer, best.wanted(), best.bar) {
                best.raise_bar(score);
            }
        }
    }

    /// Offers the best of the file.
    pub fn run(mut self) -> Result<(), Damage> {
        let mut parts = self.sources.whole();
        self.search(0..self.documents, &mut parts)
    }

    /// Offers the best of a stretch. A piece is at most half of it, which bounds the recursion.
    fn search(&mut self, stretch: Range<u32>, parts: &mut [Part]) -> Result<(), Damage> {
        let (mut start, size) = (stretch.start, stretch.len());
        let narrowest = (DOCUMENTS_PER_SOURCE * parts.len()).min(Sheet::WIDTH);
        // The bar rises from piece to piece, so the lead is chosen anew for each.
        while start < stretch.end
            && let Some(lead) = self.lead(parts)
        {
            let (cut, widest) = match lead {
                Lead::Sources(count) => {
                    let widest = if count > MOST_MERGED { Sheet::WIDTH } else { usize::MAX };
                    (self.sources.next_cut(&parts[..count], start)?, widest)
                }
                Lead::Query(most) => {
                    let widest = MATCHES_PER_PIECE * u64::from(self.documents) / most.max(1);
                    (u32::MAX, widest.try_into().unwrap_or(usize::MAX))
                }
            };
            let width = ((cut - start) as usize).min(widest.max(size / PIECES)).max(narrowest);
            if start == stretch.start && width >= size {
                return self.score(stretch, parts, lead);
            }
            let width = width.min((size / 2).max(narrowest)).min((stretch.end - start) as usize);
            let (end, mut piece) =
                (start + width as u32, self.spare_parts.pop().unwrap_or_default());
            dispatch!(self.sources.scorer.backend, |_k| self.sources.cut(parts, end, &mut piece));
            self.search(start..end, &mut piece)?;
            self.spare_parts.push(piece);
            start = end;
        }
        Ok(())
    }

    /// `None` if no document of the stretch can be among the best.
    fn lead(&self, parts: &[Part]) -> Option<Lead> {
        let is_lacking = |(source, part): (usize, &Part)| {
            part.items.is_empty() && self.sources.is_required(source)
        };
        let can_pass = |part: &&Part| part.ceiling + part.later > self.best.bar;
        let count = parts[..self.most_leading].iter().take_while(can_pass).count();
        if count == 0 || parts.iter().enumerate().any(is_lacking) {
            return None;
        }
        let Some(tester) = &self.tester else { return Some(Lead::Sources(count)) };
        let lists = self.sources.lists[..count - 1].iter();
        let postings: u64 = lists.map(|list| u64::from(list.documents)).sum();
        let is_cheaper = tester.most() * (parts.len() as u64) < postings;
        let asks_query = is_cheaper || self.best.takes_any();
        Some(if asks_query { Lead::Query(tester.most()) } else { Lead::Sources(count) })
    }

    /// Scores the candidates of a stretch, and offers those that pass the bar.
    fn score(&mut self, stretch: Range<u32>, parts: &[Part], lead: Lead) -> Result<(), Damage> {
        self.candidates.truncate(0);
        let (done, bar) = (self.propose(stretch, parts, lead)?, self.best.bar);
        let Self { sources: Sources { scorer, lists, .. }, candidates, .. } = self;
        for (list, part) in lists[done - 1..].iter_mut().zip(&parts[done..]) {
            if candidates.is_empty() {
                return Ok(());
            }
            if !part.items.is_empty() {
                list.add_to(scorer, bar - part.later, candidates)?;
            }
        }
        // The query is asked last, since a phrase costs more than a score.
        if let (Lead::Sources(_), Some(tester)) = (lead, &mut self.tester) {
            candidates.keep_over(bar);
            candidates.keep_only(tester.filter(candidates.ids())?);
        }
        self.best.offer(self.offset, candidates.ids(), candidates.scores());
        Ok(())
    }

    /// Finds the candidates, and returns how many sources have been added to their scores.
    fn propose(
        &mut self,
        stretch: Range<u32>,
        parts: &[Part],
        lead: Lead,
    ) -> Result<usize, Damage> {
        let Self { sources: Sources { scorer, rare, lists }, candidates, spare, .. } = self;
        let Lead::Sources(count) = lead else {
            if let Some(tester) = &mut self.tester {
                candidates.start_from(tester.list(stretch)?, scorer)?;
            }
            rare.score(parts[0].items.clone(), candidates);
            return Ok(1);
        };
        let present = || parts[..count].iter().enumerate().filter(|(_, it)| !it.items.is_empty());
        if let [.., lead, next] = &mut lists[..count.min(parts.len() - 1)]
            && let Some(part) = parts.get(count)
            && parts[..count - 1].iter().all(|earlier| earlier.items.is_empty())
            && let floor = self.best.bar - part.later
            && (next.is_required || parts[count - 1].ceiling <= floor)
        {
            lead.propose_with((next, part.ceiling), scorer, stretch, floor, candidates)?;
            return Ok(count + 1);
        }
        let use_sheet = stretch.len() <= Sheet::WIDTH && present().count() > ALWAYS_MERGED;
        let mut sheet = use_sheet.then(|| self.sheet.get_or_insert_with(Sheet::new));
        let ([own, united], mut earlier) = (spare, 0.0);
        for (source, part) in present() {
            // A document that gets less than this here cannot pass, so its score may stay too low.
            let floor = self.best.bar - (earlier + part.later);
            earlier += part.ceiling;
            own.truncate(0);
            match source.checked_sub(1) {
                Some(list) => lists[list].propose(scorer, stretch.clone(), floor, own)?,
                None => own.extend_from(floor, &rare.all, part.items.clone()),
            }
            match &mut sheet {
                Some(sheet) => dispatch!(scorer.backend, |_k| sheet.add(stretch.start, own)),
                None if candidates.is_empty() => std::mem::swap(candidates, own),
                None if own.is_empty() => {}
                None => {
                    united.unite(candidates, own);
                    std::mem::swap(candidates, united);
                }
            }
        }
        if let Some(sheet) = sheet {
            dispatch!(scorer.backend, |_k| sheet.drain(stretch.start, candidates));
        }
        if present().count() > 1 {
            dispatch!(scorer.backend, |_k| candidates
                .keep_over(self.best.bar - parts[count - 1].later));
        }
        Ok(count)
    }
}

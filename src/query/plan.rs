//! From a tree to a plan for one index: words become terms, and terms become lists.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::algebra::{Nodes, Plan};
use super::node::{Kind, Node};
use super::phrase::{Phrase, Place, Word};
use super::tree::{Expr, Form, Leaf, MAX_DEPTH};
use super::union::TermUnion;
use super::words::{Readings, Slot};
use crate::dictionary::Entry;
use crate::error::{Damage, Error, Result};
use crate::index::{Detail, Index};
use crate::postings::{Positions, Scanner};
use crate::text::Rules;

/// The most lists that one query keeps open, each of which takes a kilobyte or three. Rare terms
/// in a union or a prefix do not count.
const MAX_LISTS: usize = 250_000;

pub(super) struct Planner<'a> {
    index: &'a Index,
    nodes: Nodes,
    lists: usize,
    /// Inside an intersection that is known to be empty. Its other parts are still read, for their
    /// errors, but their terms are not looked up.
    hopeless: bool,
    /// Each prefix is expanded once, however often it occurs. With its node is its count of lists.
    prefixes: HashMap<Slot, (Node<'a>, usize)>,
}

impl<'a> Planner<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self {
            index,
            nodes: Nodes { documents: index.document_count().into() },
            lists: 0,
            hopeless: false,
            prefixes: HashMap::new(),
        }
    }

    pub fn plan(&mut self, expr: &Expr) -> Result<Plan<'a>> {
        match expr {
            Expr::Leaf(leaf) => self.leaf(leaf),
            Expr::Term(term) => self.term(term).map(Plan::from),
            Expr::Not(inner) => Ok(!self.plan(inner)?),
            Expr::And(parts) => self.all(parts),
            Expr::Or(parts) => self.any(parts),
            Expr::TermOr(leaf, otherwise) => match self.index.entry(leaf.text().as_bytes())? {
                Some(entry) => self.scan(&entry).map(Plan::from),
                None => self.plan(otherwise),
            },
            Expr::TooDeep => Err(Error::limit("the query's nesting", MAX_DEPTH as u64)),
        }
    }

    fn all(&mut self, parts: &[Expr]) -> Result<Plan<'a>> {
        let (outside, mut plans) = (self.hopeless, Vec::with_capacity(parts.len()));
        for part in distinct(parts) {
            let plan = self.plan(part)?;
            self.hopeless |= plan.node.most == 0 && !plan.negated;
            plans.push(plan);
        }
        self.hopeless = outside;
        Ok(self.nodes.and(plans, Vec::new()))
    }

    fn any(&mut self, parts: &[Expr]) -> Result<Plan<'a>> {
        let (mut terms, mut others) = (TermUnion::new(self.index), Vec::new());
        for part in distinct(parts) {
            let readings = match part {
                Expr::Leaf(leaf) => Some(Readings::new(leaf, leaf.text(), self.index.tokenizer())),
                Expr::Term(term) => Some(Readings::of_term(term)),
                _ => None,
            };
            match readings.as_ref().filter(|all| all.second.is_none()).map(Readings::latest) {
                Some([slot @ Slot { prefix: None, .. }]) => {
                    self.expand(slot, |entry| terms.add(entry))?
                }
                _ => others.push(!self.plan(part)?),
            }
        }
        let terms = Plan::from(self.union(terms)?);
        if others.is_empty() {
            return Ok(terms);
        }
        others.push(!terms);
        Ok(!self.nodes.and(others, Vec::new()))
    }

    fn leaf(&mut self, leaf: &Leaf) -> Result<Plan<'a>> {
        let tokenizer = self.index.tokenizer();
        let no_words = || match leaf.text() {
            "&&" | "&" | "||" | "|" | "!" => leaf.error("the operators are AND, OR and NOT"),
            _ => leaf.error("there is no word here; only letters and digits are indexed"),
        };
        if leaf.form != Form::Plain {
            let readings = Readings::new(leaf, leaf.text(), tokenizer);
            let fewest_terms = readings.iter().map(<[Slot]>::len).min().ok_or_else(no_words)?;
            if fewest_terms > 1
                && leaf.form == Form::Phrase
                && self.index.detail() < Detail::Positions
            {
                return Err(leaf.error("a phrase needs an index built with --detail positions"));
            }
            return self.either(&readings);
        }
        let (mut parts, mut seen) = (Vec::new(), HashSet::new());
        for word in leaf.text().split_whitespace().filter(|&word| seen.insert(word)) {
            let readings = Readings::new(leaf, word, tokenizer);
            if readings.iter().next().is_some() {
                parts.push(self.either(&readings)?);
            }
        }
        if parts.is_empty() { Err(no_words()) } else { Ok(self.nodes.and(parts, Vec::new())) }
    }

    /// The documents that match a reading which applies to them.
    fn either(&mut self, readings: &Readings) -> Result<Plan<'a>> {
        let first = self.side_by_side(&readings.first)?;
        let Some(second) = &readings.second else { return Ok(first) };
        let mut second = vec![self.side_by_side(second)?];
        let documents = self.index.eras().only(Rules::Second);
        second.extend(documents.map(|set| self.nodes.set(Cow::Owned(set)).into()));
        let neither = vec![!first, !self.nodes.and(second, Vec::new())];
        Ok(!self.nodes.and(neither, Vec::new()))
    }

    /// All of `slots`, and in their places if the index knows those.
    fn side_by_side(&mut self, slots: &[Slot]) -> Result<Plan<'a>> {
        match slots {
            [] => return Ok(self.nodes.or(Vec::new()).into()),
            [slot] => return self.slot(slot).map(Plan::from),
            _ => {}
        }
        let positional = self.index.detail() == Detail::Positions;
        let (mut parts, mut places) = (Vec::new(), Vec::new());
        for slot in slots {
            if !positional {
                parts.push(self.slot(slot)?.into());
                continue;
            }
            let mut entries = Vec::new();
            self.expand(slot, |entry| {
                entries.extend((entries.len() <= MAX_LISTS).then_some(entry));
                Ok(())
            })?;
            let words = entries.iter().map(|entry| self.word(entry)).collect::<Result<_>>()?;
            places.push(Place { offset: slot.offset, words });
            let node = if let [entry] = &entries[..] { self.scan(entry) } else { self.slot(slot) };
            parts.push(node?.into());
        }
        Ok(self.nodes.and(parts, positional.then(|| Phrase::new(places)).into_iter().collect()))
    }

    /// The documents that have a term that can fill `slot`.
    fn slot(&mut self, slot: &Slot) -> Result<Node<'a>> {
        if slot.prefix.is_none() || self.hopeless {
            return self.term(&slot.term);
        }
        let key = Slot { offset: 0, ..slot.clone() };
        if let Some((node, lists)) = self.prefixes.get(&key).cloned() {
            return self.count_lists(lists).map(|()| node);
        }
        let (mut terms, before) = (TermUnion::new(self.index), self.lists);
        self.expand(slot, |entry| terms.add(entry))?;
        let node = self.union(terms)?;
        self.prefixes.insert(key, (node.clone(), self.lists - before));
        Ok(node)
    }

    /// Passes the entry of each term that can fill `slot` to `visit`.
    fn expand(
        &self,
        slot: &Slot,
        mut visit: impl FnMut(Entry) -> Result<(), Damage>,
    ) -> Result<()> {
        if self.hopeless {
            return Ok(());
        }
        if let Some(prefix) = &slot.prefix {
            let mut terms = self.index.terms(prefix)?;
            while let Some((_, entry)) = terms.next_entry()? {
                visit(entry)?;
            }
            if slot.term.starts_with(prefix) {
                return Ok(());
            }
        }
        Ok(self.index.entry(&slot.term)?.map_or(Ok(()), visit)?)
    }

    fn union(&mut self, terms: TermUnion) -> Result<Node<'a>> {
        let (entries, set) = terms.finish();
        let mut parts = entries.iter().map(|entry| self.scan(entry)).collect::<Result<Vec<_>>>()?;
        parts.extend(set.map(|set| self.nodes.set(Cow::Owned(set))));
        Ok(self.nodes.or(parts))
    }

    fn term(&mut self, term: &[u8]) -> Result<Node<'a>> {
        match if self.hopeless { None } else { self.index.entry(term)? } {
            Some(entry) => self.scan(&entry),
            None => Ok(self.nodes.or(Vec::new())),
        }
    }

    fn count_lists(&mut self, more: usize) -> Result<()> {
        self.lists += more;
        if self.lists > MAX_LISTS {
            return Err(Error::limit("the number of lists in the query", MAX_LISTS as u64));
        }
        Ok(())
    }

    fn scan(&mut self, entry: &Entry) -> Result<Node<'a>> {
        self.count_lists(1)?;
        let scanner = Box::new(Scanner::new(self.index.id_list(entry)?));
        Ok(self.nodes.simple(Kind::Term(scanner), entry.documents.into()))
    }

    fn word(&mut self, entry: &Entry) -> Result<Word<'a>> {
        self.count_lists(1)?;
        let occurrences = self.index.occurrences(entry)?;
        let occurrences =
            occurrences.ok_or(Error::not_recorded("positions", "--detail positions"))?;
        Ok(Word::new(Positions::new(self.index.id_list(entry)?, occurrences)))
    }
}

/// Leaves out repeated words, where there are enough for that to matter.
fn distinct(parts: &[Expr]) -> impl Iterator<Item = &Expr> {
    let mut seen = (parts.len() > 8).then(HashSet::new);
    parts.iter().filter(move |part| match (part, &mut seen) {
        (Expr::Leaf(leaf), Some(seen)) => seen.insert((leaf.text(), leaf.form, leaf.exact)),
        _ => true,
    })
}

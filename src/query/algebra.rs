//! Combining nodes into plans: flattening, ordering, and estimating what each will cost.

use std::borrow::Cow;

use roaring::RoaringBitmap;

use super::listed::Listed;
use super::node::{And, DENSE_AND, Kind, Node, Positional};
use super::set::Set;

// The next three choose between lists and windows. Each was the best of a sweep over the benchmark
// corpora, and halving or doubling it changes little.

/// A union of more than one document in so many is quicker as a window than as merged lists.
const DENSE_OR: u64 = 512;
/// The same for an intersection that a term leads. A window pays only if the term is mostly bitmaps.
const DENSE_TERM: u64 = 8;
/// The same for an intersection that anything else leads, which would fill a window in any case.
const DENSE_COMPOUND: u64 = 128;

// The rest are rough costs, in postings decoded. They decide only whether threads are worth starting.

/// A list with more than one document in so many is mostly bitmap blocks.
const BITMAP_DENSITY: u64 = 6;
/// So many bits of a bitmap are read in the time that one posting takes to decode.
const BITS_PER_POSTING: u64 = 16;
/// A candidate makes a test decode a block at most, and neighbours often share one.
const TEST_COST: u64 = 64;
/// Finding and matching one candidate's positions.
const PHRASE_COST: u64 = 32;

/// A node, or the documents outside it. Negations are moved up until an intersection absorbs
/// them, so that the complement is taken at most once, at the root.
#[derive(Clone)]
pub(super) struct Plan<'a> {
    pub node: Node<'a>,
    pub negated: bool,
}

impl<'a> From<Node<'a>> for Plan<'a> {
    fn from(node: Node<'a>) -> Self {
        Self { node, negated: false }
    }
}

impl std::ops::Not for Plan<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

/// Makes the nodes of an index of so many documents.
#[derive(Clone, Copy)]
pub(super) struct Nodes {
    pub documents: u64,
}

impl Nodes {
    pub fn simple<'a>(self, kind: Kind<'a>, most: u64) -> Node<'a> {
        let is_bitmaps = most * BITMAP_DENSITY > self.documents;
        let cost = if is_bitmaps { self.documents / BITS_PER_POSTING } else { most };
        let is_exact = !matches!(kind, Kind::Set(_));
        Node { kind, most, is_exact, cost, dense: most * DENSE_AND >= self.documents }
    }

    pub fn everything<'a>(self) -> Node<'a> {
        self.simple(Kind::Everything, self.documents)
    }

    pub fn set(self, set: Cow<'_, RoaringBitmap>) -> Node<'_> {
        let most = set.len().min(self.documents);
        self.simple(Kind::Set(Set::new(set)), most)
    }

    pub fn nothing<'a>(self) -> Node<'a> {
        self.or(Vec::new())
    }

    pub fn listed<'a>(self, ids: Vec<u32>) -> Node<'a> {
        let most = ids.len() as u64;
        self.simple(Kind::Listed(Listed(ids.into())), most)
    }

    /// A plan as one node, which takes the complement if the plan is negated.
    pub fn positive(self, plan: Plan<'_>) -> Node<'_> {
        match plan.negated {
            true => self.and(vec![self.everything().into(), plan], Vec::new()).node,
            false => plan.node,
        }
    }

    /// The documents of a term, less `some` of them.
    pub fn except<'a>(self, term: Node<'a>, some: Node<'a>) -> Node<'a> {
        if some.most == 0 {
            return term;
        }
        let most = term.most.saturating_sub(some.most);
        let node = self.and(vec![term.into(), !Plan::from(some)], Vec::new()).node;
        Node { most, is_exact: true, ..node }
    }

    pub fn or(self, nodes: Vec<Node<'_>>) -> Node<'_> {
        let mut parts = Vec::with_capacity(nodes.len());
        for node in nodes.into_iter().filter(|node| node.most > 0) {
            if let Kind::Or(inner) = node.kind { parts.extend(inner) } else { parts.push(node) }
        }
        if parts.len() == 1 {
            return parts.swap_remove(0);
        }
        // The largest part rules out the most candidates.
        parts.sort_by_key(|part| std::cmp::Reverse(part.most));
        let most = parts.iter().map(|part| part.most).sum::<u64>().min(self.documents);
        let cost = parts.iter().map(|part| part.cost).sum();
        Node {
            kind: Kind::Or(parts),
            most,
            is_exact: false,
            cost,
            dense: most * DENSE_OR >= self.documents.max(1),
        }
    }

    pub fn and<'a>(self, parts: Vec<Plan<'a>>, mut phrases: Vec<Positional<'a>>) -> Plan<'a> {
        let mut tests = Vec::with_capacity(parts.len());
        for Plan { node, negated } in parts {
            match node.kind {
                _ if node.most == 0 && !negated => return node.into(),
                Kind::And(and) if !negated => {
                    tests.push((and.lead, true));
                    tests.extend(and.tests);
                    phrases.extend(and.phrases);
                }
                Kind::Or(parts) if negated => tests.extend(parts.into_iter().map(|p| (p, false))),
                _ => tests.push((node, !negated)),
            }
        }
        // What must be there goes rarest first; what must not, commonest first.
        tests.sort_by_key(|(node, keep)| if *keep { node.most } else { u64::MAX - node.most });
        if tests.first().is_none_or(|(_, keep)| !keep) {
            return !Plan::from(self.or(tests.into_iter().map(|(node, _)| node).collect()));
        }
        let (lead, _) = tests.remove(0);
        if tests.is_empty() && phrases.is_empty() {
            return lead.into();
        }
        let sparsest = if matches!(lead.kind, Kind::Term(_)) { DENSE_TERM } else { DENSE_COMPOUND };
        let (most, dense) = (lead.most, lead.most * sparsest >= self.documents);
        let tested: u64 = tests.iter().map(|(node, _)| node.cost.min(TEST_COST * most)).sum();
        let cost = lead.cost + tested + PHRASE_COST * most * phrases.len() as u64;
        Node {
            kind: Kind::And(Box::new(And { lead, tests, phrases })),
            most,
            is_exact: false,
            cost,
            dense,
        }
        .into()
    }
}

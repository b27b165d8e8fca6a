//! Combining nodes into plans: flattening, ordering, and estimating what each will cost.

use std::borrow::Cow;
use std::sync::Arc;

use roaring::RoaringBitmap;

use super::node::{And, DENSE_AND, DENSE_OR, Kind, Node};
use super::phrase::Phrase;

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
        // A list this dense is mostly bitmaps, which are read a word at a time.
        let cost = if most * 6 > self.documents { self.documents / 16 } else { most };
        Node { kind, most, cost, dense: most * DENSE_AND >= self.documents }
    }

    pub fn everything<'a>(self) -> Node<'a> {
        self.simple(Kind::Everything, self.documents)
    }

    pub fn set(self, set: Cow<'_, RoaringBitmap>) -> Node<'_> {
        let most = set.len().min(self.documents);
        self.simple(Kind::Set(Arc::new(set)), most)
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
        Node { kind: Kind::Or(parts), most, cost, dense: most * DENSE_OR >= self.documents.max(1) }
    }

    pub fn and<'a>(self, parts: Vec<Plan<'a>>, mut phrases: Vec<Phrase<'a>>) -> Plan<'a> {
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
        // A window pays for a term only if it is bitmaps, but a union makes one in any case.
        let sparsest =
            if matches!(lead.kind, Kind::Term(_)) { DENSE_AND / 4 } else { DENSE_AND * 4 };
        let (most, dense) = (lead.most, lead.most * sparsest >= self.documents);
        // A candidate makes each test decode at most a block.
        let tested: u64 = tests.iter().map(|(node, _)| node.cost.min(64 * most)).sum();
        let cost = lead.cost + tested + 32 * most * phrases.len() as u64;
        Node { kind: Kind::And(Box::new(And { lead, tests, phrases })), most, cost, dense }.into()
    }
}

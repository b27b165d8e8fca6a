//! Running a plan over all the documents, on one thread or on several.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::algebra::Nodes;
use super::node::{Found, Node};
use super::workspace::Workspace;
use crate::error::Damage;
use crate::postings::WINDOW;
use crate::simd::Backend;

/// The candidates that a sparse plan aims to handle at a time: enough to spread the cost of a
/// step, and few enough to stay in the L1 cache.
const STEP_IDS: u64 = 2048;

/// The cost from which a query repays waking other threads: about 100 microseconds of work.
const PARALLEL_COST: u64 = 300_000;

/// A plan, and the documents cut into ranges that suit it.
#[derive(Clone)]
pub(super) struct Steps<'a> {
    node: Node<'a>,
    pub backend: Backend,
    documents: u64,
    size: u64,
}

impl<'a> Steps<'a> {
    pub fn new(node: Node<'a>, Nodes { documents }: Nodes, backend: Backend) -> Self {
        let window = u64::from(WINDOW);
        // A rare term with costly tests still needs enough steps to share among threads.
        let steps = (node.most / STEP_IDS).max(node.cost * 16 / PARALLEL_COST).max(1);
        let size = if node.dense { window } else { documents.div_ceil(steps).max(1) };
        Self { documents: if node.most == 0 { 0 } else { documents }, node, backend, size }
    }

    pub fn len(&self) -> u32 {
        self.documents.div_ceil(self.size) as u32
    }

    pub fn find(&mut self, step: u32, space: &mut Workspace) -> Result<Found, Damage> {
        let start = u64::from(step) * self.size;
        self.node.find(start as u32..self.documents.min(start + self.size) as u32, space)
    }

    /// Folds the matches of consecutive steps with `add`, and returns the results in order.
    pub fn fold<T: Default + Send>(
        mut self,
        parallel: bool,
        add: impl Fn(&mut T, Found, &mut Workspace) + Sync,
    ) -> Result<Vec<T>, Damage> {
        let run = |this: &mut Self, steps: Range<u32>, space: &mut Workspace| {
            let mut result = T::default();
            for step in steps {
                add(&mut result, this.find(step, space)?, space);
            }
            Ok(result)
        };
        let (len, heavy) = (self.len(), parallel && self.node.cost >= PARALLEL_COST);
        // With only a few steps each, threads would mostly wait for the slowest.
        let threads =
            if heavy && len >= 8 { (len / 4).min(rayon::current_num_threads() as u32) } else { 1 };
        if threads <= 1 {
            let mut space = Workspace::new(self.backend);
            return Ok(vec![run(&mut self, 0..len, &mut space)?]);
        }

        // Threads claim shares in rising order, so each one's scanners only move forward. The
        // caller starts at once, and a thread that wakes late just finds less to do.
        let (next, share) = (AtomicU32::new(0), len.div_ceil(16 * threads));
        let work = || {
            let (mut this, mut space, mut results) =
                (self.clone(), Workspace::new(self.backend), vec![]);
            loop {
                let start = next.fetch_add(share, Relaxed);
                if start >= len {
                    return results;
                }
                results.push((start, run(&mut this, start..len.min(start + share), &mut space)));
            }
        };
        let mut results: Vec<_> = (0..threads).map(|_| Vec::new()).collect();
        rayon::in_place_scope(|scope| {
            let (own, others) = results.split_at_mut(1);
            others.iter_mut().for_each(|result| scope.spawn(|_| *result = work()));
            own[0] = work();
        });
        let mut results: Vec<_> = results.into_iter().flatten().collect();
        results.sort_unstable_by_key(|&(start, _)| start);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

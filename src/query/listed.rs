//! A node that is a plain array of IDs, worked out while planning.
//!
//! It holds a term's exceptions in a field, of which there are a few thousand at most.

use std::ops::Range;
use std::sync::Arc;

use crate::postings::Ids;

#[derive(Clone)]
pub(super) struct Listed(pub Arc<[u32]>);

impl Listed {
    pub fn within(&self, range: Range<u32>) -> &[u32] {
        let rest = &self.0[self.0.partition_point(|&id| id < range.start)..];
        &rest[..rest.partition_point(|&id| id < range.end)]
    }

    /// Appends the `candidates` that are listed (if `keep`) or are not. There must be at least one.
    pub fn filter(&self, candidates: &[u32], keep: bool, out: &mut Ids) {
        /// With more IDs than this for each candidate, binary search is quicker than stepping.
        const MERGED_RATIO: usize = 16;
        let mut ids = self.within(candidates[0]..candidates[candidates.len() - 1] + 1);
        let is_sparse = ids.len() > MERGED_RATIO * candidates.len();
        let (spare, mut kept) = (out.spare(candidates.len()), 0);
        for &candidate in candidates {
            let passed = match is_sparse {
                true => ids.partition_point(|&id| id < candidate),
                false => ids.iter().take_while(|&&id| id < candidate).count(),
            };
            ids = &ids[passed..];
            // Every candidate is written, and kept only by advancing, so there is no branch to
            // mispredict.
            spare[kept] = candidate;
            kept += usize::from((ids.first() == Some(&candidate)) == keep);
        }
        out.commit(kept);
    }
}

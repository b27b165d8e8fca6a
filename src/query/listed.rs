//! A few thousand documents at most that were worked out while planning, as a plain list.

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

    /// Appends the `candidates`, of which there is at least one, that are listed (if `keep`) or not.
    pub fn filter(&self, candidates: &[u32], keep: bool, out: &mut Ids) {
        /// A search for each candidate is quicker than a merge beyond so many IDs for each.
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
            spare[kept] = candidate;
            kept += usize::from((ids.first() == Some(&candidate)) == keep);
        }
        out.commit(kept);
    }
}

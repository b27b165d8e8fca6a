//! The shape of the bisection, which follows from the number of documents alone.

/// Bisection stops at leaves of at most `1 << LEAF_BITS` documents. Smaller leaves would give a
/// finer order, but each halving is another level of work.
pub(super) const LEAF_BITS: u32 = 3;

/// How many times `documents` are halved. Every leaf lies at this depth.
pub(super) fn depth(documents: usize) -> u32 {
    documents.next_power_of_two().ilog2().saturating_sub(LEAF_BITS)
}

/// How many of a node's `documents` go to its left half.
pub(super) fn left_size(documents: usize) -> usize {
    documents / 2
}

/// Passes the size of each leaf to `visit`, from left to right.
pub(super) fn for_each_leaf(documents: usize, depth: u32, visit: &mut impl FnMut(usize)) {
    let Some(below) = depth.checked_sub(1) else { return visit(documents) };
    for_each_leaf(left_size(documents), below, visit);
    for_each_leaf(documents - left_size(documents), below, visit);
}

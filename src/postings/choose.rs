//! Picking a block's code by its exact size in each.

use super::codec::{Choice, Codec};

/// A bitmap is searched without decoding, which is worth this many eighths of the best size.
const BITMAP_ALLOWANCE: u32 = 12;

/// Clustered gaps are so cheap that the allowance would deny them many bitmaps, and make a reordered
/// index the slower one. There a block is also a bitmap if it has one document in so many, which is
/// about where the allowance puts the line for gaps in a random order.
const CLUSTERED_BITMAP_DENSITY: u64 = 7;

/// Which blocks are worth storing as bitmaps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Bitmaps {
    /// None, as the list is only ever decoded.
    Never,
    IfCheap,
    IfCheapOrDense,
}

#[inline(always)]
fn log2(value: u32) -> u32 {
    (value | 1).ilog2()
}

/// The best Rice parameter and its size. One more low bit would not pay, so the quotients add up
/// to less than twice their number, and each fits the byte that the unary kernel gives it.
#[inline(always)]
fn best_rice(gaps: &[u32], span: u64) -> (u32, Choice) {
    let n = gaps.len() as u32;
    let size = |k: u32| gaps.iter().map(|gap| (gap - 1) >> k).sum::<u32>() + n * (k + 1);
    // The size is convex in k, and its minimum is not below this start.
    let mut k = log2((span / u64::from(n)) as u32).saturating_sub(2);
    let mut best = size(k);
    while k < 31 && size(k + 1) <= best {
        k += 1;
        best = size(k);
    }
    (best, Choice::Rice(k as u8))
}

/// The sizes in gamma and in delta with `k` low bits.
#[inline(always)]
fn elias_sizes(gaps: &[u32], k: u32) -> (u32, u32) {
    let n = gaps.len() as u32;
    let (mut widths, mut length_widths) = (0, 0);
    for gap in gaps {
        let width = log2(gap + ((1 << k) - 1));
        widths += width;
        length_widths += log2(width - k + 1);
    }
    (2 * widths + n - n * k, widths + 2 * length_widths + n)
}

#[inline(always)]
fn omega_size(gaps: &[u32]) -> u32 {
    // Where the codeword gains bits other than those of the gap's own mantissa.
    const STEPS: [(u32, u32); 5] = [(2, 1), (4, 2), (16, 3), (256, 1), (1 << 16, 4)];
    let size = |&gap: &u32| {
        let steps = STEPS.iter().map(|&(from, bits)| if gap >= from { bits } else { 0 });
        1 + log2(gap) + steps.sum::<u32>()
    };
    gaps.iter().map(size).sum()
}

#[inline(always)]
fn phi2_size(gaps: &[u32]) -> u32 {
    let size = |&gap: &u32| {
        let width = log2(gap - 1);
        if gap == 1 { 1 } else { width + 2 * log2(width + 1) + 2 }
    };
    gaps.iter().map(size).sum()
}

/// The choice for one block.
#[inline(always)]
pub(super) fn choose(codec: Codec, gaps: &[u32], span: u64, bitmaps: Bitmaps) -> Choice {
    match codec {
        Codec::Gamma => Choice::Gamma(0),
        Codec::Delta => Choice::Delta(0),
        Codec::Omega => Choice::Omega,
        Codec::Phi2 => Choice::Phi2,
        Codec::Rice => best_rice(gaps, span).1,
        Codec::Auto if span == gaps.len() as u64 => Choice::Run(0),
        Codec::Auto => {
            let largest = gaps.iter().fold(0, |largest, &gap| gap.max(largest));
            let (size, choice) = smallest(gaps, span, largest);
            let is_cheap = span * 8 <= u64::from(size * BITMAP_ALLOWANCE);
            let pays = match bitmaps {
                Bitmaps::Never => false,
                Bitmaps::IfCheap => is_cheap,
                Bitmaps::IfCheapOrDense => {
                    is_cheap || span <= CLUSTERED_BITMAP_DENSITY * gaps.len() as u64
                }
            };
            // A bitmap is also decoded as unary, whose kernel counts zeros in a byte.
            if pays && largest <= 256 { Choice::Bitmap(0) } else { choice }
        }
    }
}

/// Ties go to the earlier code, which decodes faster.
#[inline(always)]
fn smallest(gaps: &[u32], span: u64, largest: u32) -> (u32, Choice) {
    let mut best = best_rice(gaps, span);
    let mut offer = |size, choice| {
        if size < best.0 {
            best = (size, choice);
        }
    };
    let mean_width = gaps.iter().map(|&gap| log2(gap)).sum::<u32>() / gaps.len() as u32;
    for k in 0..=(mean_width + 1).min(31) {
        if largest.checked_add((1 << k) - 1).is_some() {
            let (gamma, delta) = elias_sizes(gaps, k);
            offer(gamma, Choice::Gamma(k as u8));
            offer(delta, Choice::Delta(k as u8));
        }
    }
    offer(phi2_size(gaps), Choice::Phi2);
    offer(omega_size(gaps), Choice::Omega);
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codes::Code;

    #[test]
    fn sizes_are_the_textbook_lengths() {
        let length = |code: Code, value: u32| code.length(value.into()).unwrap() as u32;
        for gap in (0..32).flat_map(|w| [1 << w, (1 << w) + 1, u32::MAX >> w]) {
            let elias = (length(Code::Gamma, gap), length(Code::Delta, gap));
            assert_eq!(elias_sizes(&[gap], 0), elias);
            assert_eq!(omega_size(&[gap]), length(Code::Omega, gap), "{gap}");
            assert_eq!(phi2_size(&[gap]), length(Code::Phi(2), gap - 1));
            let rice = (0..32).map(|k| Code::Rice(k).length(u64::from(gap) - 1).unwrap()).min();
            assert_eq!(Some(best_rice(&[gap], gap.into()).0.into()), rice);
        }
    }
}

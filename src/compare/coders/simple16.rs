//! Simple-16 (Zhang, Long and Suel, "Performance of Compressed Inverted List Caching in Search
//! Engines", 2008), in which OptPFor writes its exceptions.
//!
//! A 32-bit word has a selector in its top four bits, which says how the rest is cut into values.

/// The bits for values in a word, and so the width of the largest value.
pub(super) const DATA_BITS: u32 = 28;

/// The most values in a word.
pub(super) const MAX_COUNT: usize = DATA_BITS as usize;

/// By selector, groups of so many values of one width.
const LAYOUTS: [&[(usize, u32)]; 16] = [
    &[(28, 1)],
    &[(7, 2), (14, 1)],
    &[(7, 1), (7, 2), (7, 1)],
    &[(14, 1), (7, 2)],
    &[(14, 2)],
    &[(1, 4), (8, 3)],
    &[(1, 3), (4, 4), (3, 3)],
    &[(7, 4)],
    &[(4, 5), (2, 4)],
    &[(2, 4), (4, 5)],
    &[(3, 6), (2, 5)],
    &[(2, 5), (3, 6)],
    &[(4, 7)],
    &[(1, 10), (2, 9)],
    &[(2, 14)],
    &[(1, 28)],
];

/// The bits of as many of `values` as `layout` holds, and how many that is, if they all fit.
#[inline(always)]
fn pack(layout: &[(usize, u32)], values: &[u32]) -> Option<(u32, usize)> {
    let (mut word, mut shift, mut taken) = (0, 0, 0);
    for &(count, width) in layout {
        for &value in values[taken..].iter().take(count) {
            if value >> width != 0 {
                return None;
            }
            (word, shift, taken) = (word | value << shift, shift + width, taken + 1);
        }
    }
    Some((word, taken))
}

/// Each word takes the first layout that fits. Every value must fit [`DATA_BITS`].
pub(super) fn words(mut values: &[u32]) -> impl Iterator<Item = u32> {
    debug_assert!(values.iter().all(|value| value >> DATA_BITS == 0));
    std::iter::from_fn(move || {
        let fit = |(layout, selector): (&&[_], u32)| Some((selector, pack(layout, values)?));
        let (selector, (word, taken)) = LAYOUTS.iter().zip(0..).find_map(fit)?;
        values = &values[taken..];
        (taken > 0).then_some(selector << DATA_BITS | word)
    })
}

/// Puts the values of `word` at the start of `out`, and returns how many it has room for.
#[inline(always)]
pub(super) fn unpack(word: u32, out: &mut [u32; MAX_COUNT]) -> usize {
    #[inline(always)]
    fn spread(mut word: u32, layout: &[(usize, u32)], out: &mut [u32; MAX_COUNT]) -> usize {
        let mut filled = 0;
        for &(count, width) in layout {
            for value in &mut out[filled..filled + count] {
                (*value, word) = (word % (1 << width), word >> width);
            }
            filled += count;
        }
        filled
    }
    // With the layout a constant in each arm, its loops are unrolled.
    macro_rules! by_selector {
        ($($known:literal)+) => {
            match word >> DATA_BITS {
                $($known => spread(word, LAYOUTS[$known], out),)+
                _ => 0,
            }
        };
    }
    by_selector!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
}

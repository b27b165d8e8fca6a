//! One suite for every coder.

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::MAX_ID;

/// Checks that each coder writes the size that it claims, and reads back what it wrote.
fn check(lists: &[Vec<u32>], universe: u32) {
    let mut histogram = Histogram::default();
    lists.iter().for_each(|ids| histogram.extend(gaps(ids)));
    let model = Model::new(universe, &histogram);
    for &(name, make) in CODERS {
        let [mut sizer, mut encoder, mut decoder] = [(); 3].map(|()| make(&model));
        if encoder.spells_out_bitmaps() && universe > 1 << 24 {
            continue;
        }
        for ids in lists {
            let mut bytes = encoder.encode(ids).expect(name);
            assert_eq!(sizer.bits(ids).div_ceil(8), bytes.len() as u64, "{name}");
            bytes.extend([0; PADDING]);
            let mut decoded = vec![u32::MAX; ids.len()];
            decoder.decode(&bytes, &mut decoded).expect(name);
            assert_eq!(&decoded, ids, "{name}");
        }
    }
}

fn list() -> impl Strategy<Value = Vec<u32>> {
    let gap = prop_oneof![4 => Just(1), 2 => 1..40_u32, 1 => 1..5000_u32];
    vec(gap, 1..400).prop_map(|gaps| {
        let (mut ids, mut gaps) = (vec![0; gaps.len()], gaps.into_iter());
        sum_gaps(&mut ids, || gaps.next());
        ids
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    #[test]
    fn any_lists_come_back_at_the_size_claimed(lists in vec(list(), 1..4), spare in 1..100_u32) {
        check(&lists, lists.iter().flatten().max().unwrap() + spare);
    }
}

#[test]
fn the_ends_of_the_range_come_back() {
    let top = (MAX_ID - 255..=MAX_ID).collect();
    check(&[vec![0], vec![MAX_ID], vec![0, MAX_ID], top], u32::MAX);
    check(&[vec![0]], 1);
    check(&[(0..256).collect()], 256);
}

#[test]
fn every_stretch_of_zero_bytes_is_sized_as_it_is_written() {
    let lists: Vec<_> = (1..800).map(|step| vec![0, 9, 8 + 8 * step + 1, 16 + 8 * step]).collect();
    check(&lists, 8000);
}

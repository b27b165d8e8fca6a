//! Intersecting pairs of lists. Throughput is in pairs.

use std::ops::Range;

use criterion::{Criterion, Throughput};
use gapdex::{Backend, Codec, PostingList, Result};

use crate::collection::Collection;

/// Ranks by length. The lists of the first range are paired off with those of the second.
const SHAPES: [(&str, Range<usize>, Range<usize>); 3] =
    [("dense", 0..8, 8..16), ("skewed", 0..32, 800..832), ("sparse", 200..400, 400..600)];

pub fn intersect(criterion: &mut Criterion, collection: &Collection) -> Result<()> {
    let lists = &collection.lists;
    for (shape, left, right) in SHAPES {
        let plain = lists[left].iter().zip(&lists[right]);
        let shared = |(a, b): (&Vec<u32>, &Vec<u32>)| {
            b.iter().filter(|id| a.binary_search(id).is_ok()).count()
        };
        let expected: usize = plain.clone().map(shared).sum();

        let mut group = criterion.benchmark_group(format!("{}/intersect/{shape}", collection.name));
        group.throughput(Throughput::Elements(plain.len() as u64));
        for codec in [Codec::Auto, Codec::Gamma, Codec::Delta] {
            for backend in Backend::available() {
                let compress = |ids: &[u32]| {
                    PostingList::new(ids.iter().copied(), codec)
                        .map(|list| list.with_backend(backend))
                };
                let pairs = plain.clone().map(|(a, b)| Ok((compress(a)?, compress(b)?)));
                let pairs = pairs.collect::<Result<Vec<_>>>()?;
                let matches = || pairs.iter().map(|(a, b)| a.intersect(b).len()).sum::<usize>();
                assert_eq!(matches(), expected);
                group.bench_function(format!("{codec} {}", backend.name()), |b| b.iter(matches));
            }
        }
    }
    Ok(())
}

//! Looking terms up. Throughput is in terms.

use criterion::{Criterion, Throughput};

use crate::collection::Collection;
use crate::synthetic::Random;

/// Too many for the branch predictor to learn.
const LOOK_UPS: usize = 20_000;

pub fn look_up(criterion: &mut Criterion, collection: &Collection) {
    let (Collection { name, index, terms, .. }, mut random) = (collection, Random::seeded());
    let present: Vec<_> = (0..LOOK_UPS).map(|_| terms[random.below(terms.len())].clone()).collect();
    // No token has a space, and each of these sorts straight after a term.
    let absent: Vec<_> = present.iter().map(|term| [term, &b" "[..]].concat()).collect();

    let mut group = criterion.benchmark_group(format!("{name}/dictionary"));
    group.throughput(Throughput::Elements(LOOK_UPS as u64));
    for (kind, wanted, expected) in [("present", present, LOOK_UPS), ("absent", absent, 0)] {
        let found = || wanted.iter().filter_map(|term| index.term(term).unwrap()).count();
        assert_eq!(found(), expected);
        group.bench_function(kind, |b| b.iter(found));
    }
    group.throughput(Throughput::Elements(index.term_count()));
    group.bench_function("scan", |b| b.iter(|| index.terms("").unwrap().count()));
}

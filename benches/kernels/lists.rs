//! Encoding and decoding whole lists. Throughput is in postings.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use gapdex::codes::{BitReader, BitWriter, Code};
use gapdex::{Backend, Codec, PostingList, Result};

use crate::collection::Collection;

fn compress(collection: &Collection, codec: Codec) -> Result<Vec<PostingList>> {
    collection.lists.iter().map(|ids| PostingList::new(ids.iter().copied(), codec)).collect()
}

pub fn encode(criterion: &mut Criterion, collection: &Collection) {
    let mut group = criterion.benchmark_group(format!("{}/encode", collection.name));
    group.throughput(Throughput::Elements(collection.postings()));
    for &codec in Codec::ALL {
        group.bench_function(codec.name(), |b| b.iter(|| compress(collection, codec).unwrap()));
    }
}

pub fn decode(criterion: &mut Criterion, collection: &Collection) -> Result<()> {
    for &codec in Codec::ALL {
        let mut group = criterion.benchmark_group(format!("{}/decode/{codec}", collection.name));
        group.throughput(Throughput::Elements(collection.postings()));
        let mut lists = compress(collection, codec)?;
        for backend in Backend::available() {
            lists = lists.into_iter().map(|list| list.with_backend(backend)).collect();
            assert!(lists.iter().zip(&collection.lists).all(|(list, ids)| list.to_vec() == *ids));
            group.bench_function(backend.name(), |b| b.iter(|| lists.iter().for_each(read_blocks)));
        }
    }
    Ok(())
}

fn read_blocks(list: &PostingList) {
    let mut cursor = list.cursor();
    while !black_box(cursor.next_block().unwrap()).is_empty() {}
}

/// The same gaps in the textbook bit order, a codeword at a time.
pub fn serial(criterion: &mut Criterion, collection: &Collection) {
    let pairs = collection.lists.iter().flat_map(|ids| ids.windows(2));
    let gaps: Vec<u64> = pairs.map(|pair| (pair[1] - pair[0]).into()).collect();
    let mut group = criterion.benchmark_group(format!("{}/serial", collection.name));
    group.throughput(Throughput::Elements(gaps.len() as u64));
    for code in [Code::Gamma, Code::Delta, Code::Omega, Code::Phi(2), Code::Zeta(3), Code::VByte] {
        let write = || {
            let mut bits = BitWriter::new();
            gaps.iter().for_each(|&gap| code.write(gap - 1 + code.first(), &mut bits).unwrap());
            bits.into_bytes()
        };
        let bytes = write();
        let read = || {
            let mut bits = BitReader::new(&bytes);
            gaps.iter().map(|_| code.read(&mut bits).unwrap() + 1 - code.first()).sum::<u64>()
        };
        assert_eq!(read(), gaps.iter().sum::<u64>());
        group.bench_function(format!("write {code}"), |b| b.iter(write));
        group.bench_function(format!("read {code}"), |b| b.iter(read));
    }
}

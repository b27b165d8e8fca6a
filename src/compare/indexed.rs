//! The row of an index code, measured on a real index in that code.

use super::queries::Queries;
use super::report::Row;
use super::sample::{Sample, mismatch};
use super::selection::Selection;
use crate::{Codec, PostingList, Result};

pub(super) fn measure(selection: &Selection, sample: &Sample, queries: &Queries) -> Result<Row> {
    let index = selection.index;
    let (codec, name) = (index.codec(), index.codec().name());
    let mut bits_by_length = vec![0; selection.classes.len()];
    selection.for_each_term(|class, _, term| {
        Ok(index.for_each_block(&term.entry, |_, _, bits| bits_by_length[class] += bits)?)
    })?;

    let (mut encode_ns, mut decode_ns) = (0.0, 0.0);
    for stratum in &sample.0 {
        // Writing an index would add the time of its dictionary and its file.
        let encode = |(): &mut (), ids: &[u32]| PostingList::new(ids.iter().copied(), codec);
        encode_ns += stratum.time_encoding(|| (), encode).0;

        let terms =
            stratum.terms.iter().map(|term| index.term(term)?.ok_or_else(|| mismatch(name)));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        decode_ns += stratum.time_decoding(
            name,
            &terms,
            || (),
            |(), term, ids| selection.read(term, ids),
        )?;
    }
    Ok(Row {
        name,
        description: describe(codec).into(),
        bits: bits_by_length.iter().sum(),
        bits_by_length,
        encode_ns: Some(encode_ns),
        decode_ns: Some(decode_ns),
        codec: Some(codec),
        index_bytes: Some(index.stats()?.bytes),
        and_us: Some(queries.time(index)?),
    })
}

fn describe(codec: Codec) -> &'static str {
    match codec {
        Codec::Auto => "the best code for each block, with its header; Huffman for short lists",
        Codec::Gamma => "Elias gamma, in split blocks",
        Codec::Delta => "Elias delta, in split blocks",
        Codec::Omega => "Elias omega, in split blocks",
        Codec::Phi2 => "φ2, in split blocks",
        Codec::Rice => "Rice, in split blocks, with each block's best k in 5 bits",
    }
}

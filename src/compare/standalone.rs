//! The row of a code that no index is written in.
//!
//! Such a code is sized on every selected list, and timed on the sample, through its [`Coder`].

use super::coders::{Coder, Make, Model, PADDING};
use super::report::Row;
use super::sample::{Sample, mismatch};
use super::selection::Selection;
use crate::Result;

/// A code that spells out bitmaps is not timed if those of the sample are larger than this.
const MAX_BITMAP_BITS: u64 = 1 << 28;

/// The bits of each class of lengths.
pub(super) fn size(coder: &mut dyn Coder, selection: &Selection) -> Result<Vec<u64>> {
    let mut bits = vec![0; selection.classes.len()];
    selection.for_each_list(|class, ids| bits[class] += coder.bits(ids))?;
    Ok(bits)
}

pub(super) fn measure(
    (name, make): (&'static str, Make),
    model: &Model,
    bits_by_length: Vec<u64>,
    sample: &Sample,
) -> Result<Row> {
    let (encode_ns, decode_ns) = time(name, || make(model), sample)?.unzip();
    Ok(Row {
        name,
        description: make(model).describe(),
        bits: bits_by_length.iter().sum(),
        bits_by_length,
        encode_ns,
        decode_ns,
        codec: None,
        index_bytes: None,
        and_us: None,
        query_us: None,
        reordered: None,
    })
}

/// Nanoseconds a posting to encode and to decode, unless the code is too large to write.
fn time(
    name: &str,
    start: impl Fn() -> Box<dyn Coder>,
    sample: &Sample,
) -> Result<Option<(f64, f64)>> {
    if start().spells_out_bitmaps() && sample.bitmap_bits() > MAX_BITMAP_BITS {
        return Ok(None);
    }
    let (mut encode_ns, mut decode_ns) = (0.0, 0.0);
    for stratum in &sample.0 {
        let (ns, coded) = stratum.time_encoding(&start, |coder, ids| coder.encode(ids));
        let Some(mut coded) = coded.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        coded.iter_mut().for_each(|bytes| bytes.extend([0; PADDING]));
        encode_ns += ns;
        decode_ns += stratum.time_decoding(name, &coded, &start, |coder, bytes, ids| {
            coder.decode(bytes, ids).ok_or_else(|| mismatch(name))
        })?;
    }
    Ok(Some((encode_ns, decode_ns)))
}

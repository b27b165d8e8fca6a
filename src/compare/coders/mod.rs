//! The codes that no index is written in, behind one interface.
//!
//! Each file is one way to store a sorted list of IDs, with an encoder and a decoder that are short
//! enough to read whole. They fall into families:
//!
//! | Family | Idea | Files |
//! |---|---|---|
//! | Bit codes | One codeword for each gap, shorter for smaller gaps | `serial`, `fibonacci` |
//! | Fitted codes | Codewords from the gaps' own counts | `huffman`, `adaptive_huffman` |
//! | Aligned codes | Whole bytes or words, for speed | `stream_vbyte`, `simple8b`, `simple16` |
//! | Block codes | One width for 128 gaps | `bit_packing`, `opt_pfor` |
//! | Whole-list codes | IDs and not gaps | `interpolative`, `elias_fano`, `partitioned` |
//! | Bitmaps | A bit for each document, compressed | `roaring`, `bitmap_rle` |
//!
//! Pibiri and Venturini, "Techniques for Inverted Index Compression", 2020, survey most of them. To
//! add one, implement [`Coder`] and give it a line in [`CODERS`].

mod adaptive_huffman;
mod bit_packing;
mod bitmap_rle;
mod elias_fano;
mod fibonacci;
mod huffman;
mod interpolative;
mod opt_pfor;
mod partitioned;
mod raw;
mod roaring;
mod serial;
mod simple16;
mod simple8b;
#[cfg(feature = "stream-vbyte")]
mod stream_vbyte;
mod tail;
#[cfg(test)]
mod tests;

pub(super) use huffman::huffman_bits;

use self::serial::{fixed, serial};
use super::histogram::Histogram;
use crate::codes::Code;
use crate::pack::Method;

/// The zeros that follow a coded list, so that its decoder can load whole words.
pub(super) const PADDING: usize = 16;

/// A code for lists of rising IDs, none of them empty. A list's length is known to its decoder.
///
/// A coder may learn from the lists that it sees, so each pass over them takes a new one.
pub(super) trait Coder {
    /// Which variant of the code this is, and what its size includes.
    fn describe(&self) -> String;

    /// The exact size. It takes time in proportion to the list, even if the coded form is far
    /// larger, as a sparse list's bitmap is.
    fn bits(&mut self, ids: &[u32]) -> u64;

    /// `None` if a codeword is too long to write.
    fn encode(&mut self, ids: &[u32]) -> Option<Vec<u8>>;

    /// Fills `ids` from what `encode` gave, followed by [`PADDING`].
    fn decode(&mut self, bytes: &[u8], ids: &mut [u32]) -> Option<()>;

    /// Whether encoding takes time for every document, and not only for those in the list.
    fn spells_out_bitmaps(&self) -> bool {
        false
    }
}

/// What every coder may know of the whole collection without paying for it.
pub(super) struct Model {
    /// The number of documents.
    universe: u32,
    /// How many gaps have each width of mantissa.
    widths: Vec<u64>,
    /// The parameter with which exp-Golomb is smallest on all the gaps.
    exp_golomb: u32,
    /// The same for zeta.
    zeta: u32,
}

impl Model {
    pub fn new(universe: u32, gaps: &Histogram) -> Self {
        let exp_golomb = gaps.best_parameter(Code::ExpGolomb, 0..32);
        let zeta = gaps.best_parameter(Code::Zeta, 1..32);
        Self { universe, widths: gaps.by_width(), exp_golomb, zeta }
    }
}

pub(super) type Make = fn(&Model) -> Box<dyn Coder>;

/// Each coder's name in the report, and how to make one.
pub(super) const CODERS: &[(&str, Make)] = &[
    ("unary", |_| fixed("unary, which is the list's bitmap", || Code::Unary)),
    ("unary-inverted", |_| fixed("unary, ended by a zero", || Code::UnaryInverted)),
    ("gamma-serial", |_| fixed("Elias gamma, a codeword at a time", || Code::Gamma)),
    ("delta-serial", |_| fixed("Elias delta, a codeword at a time", || Code::Delta)),
    ("phi0", |_| fixed("φ0", || Code::Phi(0))),
    ("phi1", |_| fixed("φ1", || Code::Phi(1))),
    ("phi3", |_| fixed("φ3", || Code::Phi(3))),
    ("levenshtein", |_| fixed("Levenshtein", || Code::Levenshtein)),
    ("vbyte", |_| fixed("variable byte", || Code::VByte)),
    ("exp-golomb", |&Model { exp_golomb: k, .. }| {
        fixed(&format!("exp-Golomb, with the best k overall ({k})"), move || Code::ExpGolomb(k))
    }),
    ("zeta", |&Model { zeta: k, .. }| {
        fixed(&format!("zeta, with the best k overall ({k})"), move || Code::Zeta(k))
    }),
    ("golomb", |&Model { universe, .. }| {
        // If a term's documents are spread at random, its gaps are geometric. Golomb's code is
        // optimal for those when M is about ln 2 times the mean gap (Gallager and Van Voorhis,
        // 1975).
        let modulus = move |len| (69 * u64::from(universe)).div_ceil(100 * len as u64);
        serial("Golomb, with M = 0.69 × documents / length", move |len| Code::Golomb(modulus(len)))
    }),
    ("interpolative", |model| Box::new(interpolative::Interpolative(model.universe))),
    ("elias-fano", |model| Box::new(elias_fano::EliasFano(model.universe))),
    ("partitioned-elias-fano", |model| Box::new(partitioned::Partitioned(model.universe))),
    ("bit-packing", |_| Box::new(bit_packing::BitPacking::new())),
    ("opt-pfor", |_| Box::new(opt_pfor::OptPFor::new())),
    ("simple-8b", |_| Box::new(simple8b::Simple8b)),
    #[cfg(feature = "stream-vbyte")]
    ("stream-vbyte", |_| Box::new(stream_vbyte::StreamVByte::default())),
    ("fibonacci", |_| Box::new(fibonacci::Fibonacci)),
    ("roaring", |_| Box::new(roaring::Roaring)),
    ("huffman", |model| Box::new(huffman::Huffman::new(&model.widths))),
    ("adaptive-huffman", |_| Box::new(adaptive_huffman::AdaptiveHuffman::new())),
    ("rle-pcx", |_| Box::new(bitmap_rle::BitmapRle { method: Method::RlePcx, longest: 63 })),
    ("rle-bmp", |_| Box::new(bitmap_rle::BitmapRle { method: Method::RleBmp, longest: 255 })),
    ("raw", |_| Box::new(raw::Raw)),
];

/// The differences between neighbouring IDs. The first gap is the first ID plus one, so that every
/// gap is positive: 0, 3, 4 gives 1, 3, 1.
#[inline(always)]
pub(super) fn gaps(ids: &[u32]) -> impl Iterator<Item = u32> {
    let mut next = 0;
    ids.iter().map(move |&id| id + 1 - std::mem::replace(&mut next, id + 1))
}

/// The gaps less one, for the codes that start at 0.
fn gaps_from_zero(ids: &[u32]) -> Vec<u32> {
    gaps(ids).map(|gap| gap - 1).collect()
}

/// Undoes [`gaps`].
#[inline(always)]
fn sum_gaps(ids: &mut [u32], mut gap: impl FnMut() -> Option<u32>) -> Option<()> {
    // This acts as -1, the ID before the first.
    let mut last = u32::MAX;
    for id in ids {
        last = last.wrapping_add(gap()?);
        *id = last;
    }
    Some(())
}

//! What a comparison finds.

use crate::Codec;

/// The measurements of one index.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The gaps of the lists that were compared: one for each posting.
    pub gaps: Distribution,
    /// Those lists by length, shortest first. No class is empty.
    pub lengths: Vec<LengthClass>,
    /// Every code, smallest first.
    pub codes: Vec<Row>,
    /// Forms of the text of all the index's terms, the raw one first.
    pub dictionary: Vec<Size>,
    /// The term frequencies of those lists, if the index has them.
    pub frequencies: Option<Values>,
    /// The gaps between their positions, if the index has them.
    pub positions: Option<Values>,
}

impl Report {
    /// The code that decodes fastest, other than `raw`, which only copies.
    pub fn fastest(&self) -> Option<&Row> {
        let coded = self.codes.iter().filter(|row| row.name != "raw");
        let timed = coded.filter_map(|row| Some((row, row.decode_ns?)));
        timed.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }

    /// The index code that makes the smallest file.
    pub fn recommended(&self) -> Option<&Row> {
        self.codes.iter().filter(|row| row.codec.is_some()).min_by_key(|row| row.index_bytes)
    }
}

/// One code on the gaps between documents.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// The code's name. Later releases may add rows.
    pub name: &'static str,
    /// Which variant of the code this is, and what its size includes.
    pub description: String,
    /// Its size, counted as [`Stats::gap_bits`](crate::Stats::gap_bits) is.
    pub bits: u64,
    /// `bits`, for each of [`Report::lengths`].
    pub bits_by_length: Vec<u64>,
    /// Nanoseconds a posting to encode. `None` if the code is too large to write.
    pub encode_ns: Option<f64>,
    /// Nanoseconds a posting to decode to IDs. `None` if the code is too large to write.
    pub decode_ns: Option<f64>,
    /// The code as an index has it, if one can.
    pub codec: Option<Codec>,
    /// The size of the whole index in that code, with every list.
    pub index_bytes: Option<u64>,
    /// The mean microseconds that it takes to count a seeded AND query.
    pub and_us: Option<f64>,
}

/// The lists whose lengths have the same number of binary digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LengthClass {
    /// The length of the shortest.
    pub shortest: u32,
    /// The length of the longest.
    pub longest: u32,
    /// How many there are.
    pub lists: u64,
    /// Their total length.
    pub postings: u64,
}

/// How some positive numbers are spread.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distribution {
    /// How many there are.
    pub count: u64,
    /// Their zero-order entropy, in bits each. No single table of codewords does better, but a code
    /// that adapts to each list or block can.
    pub entropy: f64,
    /// At place `w`, how many are from `2^w` to `2^(w + 1) - 1`. The last is not zero.
    pub by_width: Vec<u64>,
}

/// Frequencies or gaps between positions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// How they are spread.
    pub distribution: Distribution,
    /// Their size in each code, smallest first.
    pub codes: Vec<Size>,
}

/// The size of something in one form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The form.
    pub name: &'static str,
    /// The size.
    pub bits: u64,
}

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
        self.least(|row| row.decode_ns.filter(|_| row.name != "raw"))
    }

    /// The index code to build with in the input's order: the one that makes the smallest file. If
    /// the caller gave queries, it is the one with the least product of file size and their time.
    pub fn recommended(&self) -> Option<&Row> {
        self.least(Row::cost)
    }

    /// As [`Self::recommended`], for reordered documents. It is `None` unless those were measured
    /// and do better by the same rule.
    pub fn recommended_reordered(&self) -> Option<&Row> {
        let best = self.least(Row::reordered_cost)?;
        (best.reordered_cost() < self.recommended()?.cost()).then_some(best)
    }

    /// The row with the least `cost`, of those that have one.
    fn least(&self, cost: fn(&Row) -> Option<f64>) -> Option<&Row> {
        let costs = self.codes.iter().filter_map(|row| Some((row, cost(row)?)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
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
    /// The mean microseconds that it takes to count one of the caller's
    /// [queries](super::Comparison::queries).
    pub query_us: Option<f64>,
    /// The same code with the documents [reordered](super::Comparison::reorder).
    pub reordered: Option<Reordered>,
}

impl Row {
    fn cost(&self) -> Option<f64> {
        cost(self.index_bytes, self.query_us)
    }

    fn reordered_cost(&self) -> Option<f64> {
        self.reordered.and_then(|other| cost(other.index_bytes, other.query_us))
    }
}

/// A product makes one per cent of size worth one per cent of time.
fn cost(index_bytes: Option<u64>, query_us: Option<f64>) -> Option<f64> {
    Some(index_bytes? as f64 * query_us.unwrap_or(1.0))
}

/// A code on reordered documents. Each field means what it does in [`Row`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reordered {
    /// The size of the gaps.
    pub bits: u64,
    /// The size of the whole index, names included.
    pub index_bytes: Option<u64>,
    /// The mean microseconds for one of the caller's queries.
    pub query_us: Option<f64>,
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

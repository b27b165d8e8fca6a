//! Huffman codes.

mod canonical;

pub(crate) use canonical::{canonical_codes, code_lengths};

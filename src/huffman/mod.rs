//! Huffman codes: canonical codes for any alphabet, and a static and an adaptive coder for bytes.

pub(crate) mod adaptive;
mod canonical;
pub(crate) mod model;
mod model_decoder;
pub(crate) mod tree;
pub(crate) mod two_pass;

pub(crate) use canonical::{canonical_codes, code_lengths};
pub(crate) use model_decoder::Decoder;

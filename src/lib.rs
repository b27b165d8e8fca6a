//! A small, fast, memory-mapped inverted index built on universal codes.

mod atomic;
mod bits;
pub mod codes;
pub mod corpus;
mod error;
mod huffman;
pub mod pack;
mod rle;

pub use atomic::AtomicFile;
pub use error::{Error, Result};

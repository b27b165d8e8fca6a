//! A small, fast, memory-mapped inverted index built on universal codes.

mod error;

pub use error::{Error, Result};

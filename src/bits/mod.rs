//! Streams of bits.
//!
//! [`BitWriter`] and [`BitReader`] use the textbook order: the first bit of a stream is the most
//! significant bit of its first byte, and a field goes most significant bit first. The index
//! uses the opposite order, in [`packed`].

mod flags;
pub(crate) mod packed;
pub(crate) mod read_ahead;
mod reader;
pub(crate) mod source;
pub(crate) mod varint;
mod writer;

pub use reader::BitReader;
pub use writer::BitWriter;

//! Streams of bits.
//!
//! [`BitWriter`] and [`BitReader`] use the textbook order: the first bit of a stream is the most
//! significant bit of its first byte, and a field goes most significant bit first. The index
//! uses the opposite order, in [`packed`].

pub(crate) mod packed;
mod reader;
pub(crate) mod source;
pub(crate) mod varint;
mod writer;

pub use reader::BitReader;
pub use writer::BitWriter;

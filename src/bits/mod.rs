//! Streams of bits.
//!
//! [`BitWriter`] and [`BitReader`] use the textbook order: the first bit of a stream is the most
//! significant bit of its first byte, and a field goes most significant bit first.

mod reader;
mod writer;

pub use reader::BitReader;
pub use writer::BitWriter;

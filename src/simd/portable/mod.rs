//! Kernels in safe Rust, for any CPU. The other back ends fall back on these.

mod decoding;
mod searching;

/// A one in every byte. Multiplying by it adds each byte to all those above it.
pub(super) const BYTES: u64 = 0x0101_0101_0101_0101;

/// For each byte, the places of its ones, one to a byte: `0b1010` has 1 and then 3.
pub(super) static PLACES: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Portable;

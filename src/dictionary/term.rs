//! One term, coded against the term before it.
//!
//! First comes the number of bytes that they share, then the other bytes, each marked as the last
//! or not. The first of those is coded by the byte that it replaces, which it usually just
//! exceeds; any other by the byte before it.

use super::MAX_TERM;
use crate::bits::packed::FieldReader;
use crate::error::Damage;
use crate::huffman::model::{Decoder, Sink};

const AFTER: usize = 0;
const REPLACING: usize = 256;
const SHARED: usize = 512;
const LENGTHS: usize = 32;
pub(super) const CONTEXTS: usize = SHARED + LENGTHS;

const LAST: usize = 256;
const MAX_SHARED: usize = 511;

/// The first eight bytes, padded with zeros. Keys sort as their terms do, but for ties.
#[inline(always)]
pub(super) fn key(term: &[u8]) -> u64 {
    match term.first_chunk() {
        Some(&bytes) => u64::from_be_bytes(bytes),
        None => {
            (term.iter().zip((0..8).rev())).fold(0, |key, (&b, i)| key | u64::from(b) << (8 * i))
        }
    }
}

/// What stands before a bucket's first term: its key, less the padding.
#[inline(always)]
pub(super) fn key_len(key: u64) -> usize {
    8 - key.trailing_zeros() as usize / 8
}

#[inline(always)]
fn first_context(previous: &[u8], shared: usize) -> usize {
    let replaces = shared < previous.len();
    let byte = previous.get(shared.wrapping_sub(usize::from(!replaces))).copied().unwrap_or(0);
    usize::from(byte) + if replaces { REPLACING } else { AFTER }
}

/// Codes `term`, which is not empty.
pub(super) fn write(previous: &[u8], term: &[u8], sink: &mut impl Sink) {
    let common = previous.iter().zip(term).take_while(|(a, b)| a == b).count();
    let shared = common.min(term.len() - 1).min(MAX_SHARED);
    sink.symbol(SHARED + previous.len().min(LENGTHS - 1), shared);
    let mut context = first_context(previous, shared);
    for (i, &byte) in term.iter().enumerate().skip(shared) {
        sink.symbol(context, usize::from(byte) + if i + 1 == term.len() { LAST } else { 0 });
        context = AFTER + usize::from(byte);
    }
}

/// Turns the term in the first `len` bytes of `buffer` into the next, and returns its length.
#[inline(always)]
pub(super) fn read(
    decoder: &Decoder,
    reader: &mut FieldReader,
    buffer: &mut [u8; MAX_TERM],
    len: usize,
) -> Result<usize, Damage> {
    let shared = decoder.symbol(SHARED + len.min(LENGTHS - 1), reader)?;
    if shared > len {
        return Err(Damage::Malformed("a term shares more than the term before it has"));
    }
    let mut context = first_context(&buffer[..len], shared);
    for (at, slot) in buffer.iter_mut().enumerate().skip(shared) {
        let symbol = decoder.symbol(context, reader)?;
        *slot = symbol as u8;
        if symbol >= LAST {
            return Ok(at + 1);
        }
        context = AFTER + symbol;
    }
    Err(Damage::Malformed("a term has no end"))
}

//! The size of the terms' text in several forms. Each has all that a reader needs to list the
//! terms.
//!
//! Sorted terms often start as the one before does. *Front coding* stores only the length of that
//! shared prefix and the rest, so `fox, foxes, foxglove` becomes `fox, 3 es, 3 glove`.

use super::report::Size;
use crate::bits::varint;
use crate::pack::Method::{AdaptiveHuffman, Huffman};
use crate::{Index, Result};

/// Front coding starts afresh this often, so that a term can be found by binary search.
const BUCKET: usize = 16;

pub(super) fn measure(index: &Index) -> Result<Vec<Size>> {
    let (mut raw, mut front, mut previous) = (Vec::new(), Vec::new(), Vec::new());
    for (number, term) in index.terms("")?.enumerate() {
        let (term, _) = term?;
        varint::put_bytes(&mut raw, &term);
        let mut shared = 0;
        if number % BUCKET != 0 {
            shared = previous.iter().zip(&term).take_while(|(a, b)| a == b).count();
            varint::put(&mut front, shared as u64);
        }
        varint::put_bytes(&mut front, &term[shared..]);
        previous = term;
    }
    let sections = index.stats()?.sections.into_iter();
    let stored = sections.filter(|(name, _)| matches!(*name, "terms" | "term_keys"));
    let forms = [
        ("raw", raw.len() as u64),
        ("huffman", Huffman.encode(&raw).len() as u64),
        ("adaptive-huffman", AdaptiveHuffman.encode(&raw).len() as u64),
        ("front-coded", front.len() as u64),
        ("front-coded+huffman", Huffman.encode(&front).len() as u64),
        ("front-coded+adaptive-huffman", AdaptiveHuffman.encode(&front).len() as u64),
        ("index", stored.map(|(_, bytes)| bytes).sum()),
    ];
    Ok(forms.map(|(name, bytes)| Size { name, bits: 8 * bytes }).to_vec())
}

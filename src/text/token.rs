//! What a scan of a text gives out.

use std::ops::Range;

/// A term's bytes. Equal terms always have the same form.
#[derive(Clone, Copy)]
pub(crate) enum Term<'a> {
    /// Up to 16 bytes, none of them zero, little-endian and padded with zeros.
    Inline(u128),
    Long(&'a [u8]),
}

impl<'a> Term<'a> {
    pub(super) fn new(term: &'a str) -> Self {
        let bytes = term.as_bytes();
        if bytes.len() > 16 || bytes.contains(&0) {
            return Self::Long(bytes);
        }
        Self::Inline(u128::from_le_bytes(padded(bytes)))
    }

    #[inline]
    pub fn with_bytes<R>(self, use_bytes: impl FnOnce(&[u8]) -> R) -> R {
        match self {
            Self::Inline(head) => {
                use_bytes(&head.to_le_bytes()[..16 - head.leading_zeros() as usize / 8])
            }
            Self::Long(bytes) => use_bytes(bytes),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    /// Another term that finds the word before it, at the same position. A query does not need it.
    Variant,
    /// A character of an unspaced script, and whether a pair covers it.
    Character {
        paired: bool,
    },
    /// Two such characters, at the position of the first.
    Pair,
    /// Not indexed, though it takes a position.
    TooLong,
}

pub(crate) struct Token<'a> {
    pub term: Term<'a>,
    pub kind: Kind,
    pub position: u32,
    /// Where it stands in the text.
    pub span: Range<usize>,
}

/// The first `N` bytes, or as many as there are and then zeros.
#[inline(always)]
pub(super) fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; N];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    })
}

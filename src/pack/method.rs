//! The table of byte compressors.

use std::fmt;
use std::str::FromStr;

use super::PackError;
use crate::huffman::{adaptive, two_pass};
use crate::rle::{bmp, pcx};

/// A byte compressor. It parses from and displays as its command-line name.
///
/// ```
/// use gapdex::pack::Method;
///
/// assert_eq!(Method::RlePcx.encode(&[b'A'; 13]), [0xCD, b'A']);
/// assert_eq!(Method::RlePcx.decode(&[0xC3, b'B'])?, b"BBB");
/// # Ok::<(), gapdex::pack::PackError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    // The numbers are those in packed files.
    /// `huffman`: a canonical code built from the bytes' counts, stored before them.
    Huffman = 1,
    /// `adaptive-huffman`: FGK, which learns the code as it goes.
    AdaptiveHuffman = 2,
    /// `rle-pcx`: runs of up to 63, marked by the top two bits of a byte.
    RlePcx = 3,
    /// `rle-bmp`: runs and literal stretches of up to 255, as in RLE8.
    RleBmp = 4,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Huffman, Self::AdaptiveHuffman, Self::RlePcx, Self::RleBmp];

    /// The method's command-line name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Huffman => "huffman",
            Self::AdaptiveHuffman => "adaptive-huffman",
            Self::RlePcx => "rle-pcx",
            Self::RleBmp => "rle-bmp",
        }
    }

    /// The bare coded form of `bytes`: all that [`decode`](Self::decode) needs, and no checksum.
    pub fn encode(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Huffman => two_pass::encode(bytes),
            Self::AdaptiveHuffman => adaptive::encode(bytes),
            Self::RlePcx => pcx::encode(bytes),
            Self::RleBmp => bmp::encode(bytes),
        }
    }

    /// Undoes [`encode`](Self::encode). The result is under 128 times the size of `coded`.
    ///
    /// Bare bytes have no checksum, so damage may give wrong bytes and no error.
    pub fn decode(self, coded: &[u8]) -> Result<Vec<u8>, PackError> {
        self.decode_up_to(coded, usize::MAX).ok_or(PackError::Malformed { method: self })
    }

    /// `None` if `coded` is malformed or stands for more than `limit` bytes.
    pub(super) fn decode_up_to(self, coded: &[u8], limit: usize) -> Option<Vec<u8>> {
        match self {
            Self::Huffman => two_pass::decode(coded, limit),
            Self::AdaptiveHuffman => adaptive::decode(coded, limit),
            Self::RlePcx => pcx::decode(coded, limit),
            Self::RleBmp => bmp::decode(coded, limit),
        }
    }

    pub(super) fn names() -> String {
        Self::ALL.iter().map(|method| method.name()).collect::<Vec<_>>().join(", ")
    }
}

impl FromStr for Method {
    type Err = PackError;

    fn from_str(name: &str) -> Result<Self, PackError> {
        let method = Self::ALL.iter().find(|method| method.name() == name);
        method.copied().ok_or_else(|| PackError::UnknownName { name: name.into() })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

//! What wraps a file's bytes without saying anything about its documents: compression and archives.
//!
//! Each layer turns one [`Source`](super::source::Source) into others, so layers nest in any order
//! and no format knows of them.

mod archive;
mod compression;
#[cfg(feature = "lz4")]
mod lz4;
#[cfg(feature = "tar")]
mod tar;
#[cfg(feature = "zip")]
mod zip;

pub(super) use archive::{Archive, Member};
pub(crate) use compression::open;
pub(super) use compression::{Compression, zstd_window};

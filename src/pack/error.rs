//! Why packing or unpacking failed.

use std::io;

use super::Method;

/// Why packing or unpacking failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PackError {
    /// The input could not be read.
    #[error("{0}")]
    Read(io::Error),

    /// The output could not be written.
    #[error("{0}")]
    Write(io::Error),

    /// No method has this name.
    #[error("no method is called {name:?}; the methods are {}", Method::names())]
    #[non_exhaustive]
    UnknownName {
        /// The text that was parsed.
        name: String,
    },

    /// The input does not start as a packed file does.
    #[error("not a packed file")]
    NotPacked,

    /// The header has a version or a method that this release does not know.
    #[error(
        "unknown format version {version} with method {method}: \
         the file is damaged or needs a newer gapdex"
    )]
    #[non_exhaustive]
    Unsupported {
        /// The version in the header.
        version: u8,
        /// The method's number in the header.
        method: u8,
    },

    /// The packed file ends early.
    #[error("the packed file is cut short or damaged: it ends early, at byte {offset}")]
    #[non_exhaustive]
    Truncated {
        /// The number of bytes that it has.
        offset: u64,
    },

    /// A part of the packed file fails its checks, or bytes follow its end.
    #[error("the packed file is damaged at or after byte {offset}")]
    #[non_exhaustive]
    Damaged {
        /// Where that part starts.
        offset: u64,
    },

    /// Bare coded bytes break their method's rules.
    #[error("the bytes are not valid {method}")]
    #[non_exhaustive]
    Malformed {
        /// The method that they were read with.
        method: Method,
    },
}

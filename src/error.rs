//! The error type of everything that reads a corpus, an index or a query.

use std::io;
use std::path::{Path, PathBuf};

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed. Each message says what is wrong and where.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file or folder concerned.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// An input file cannot be understood.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Input {
        /// `PATH` or `PATH:LINE`.
        place: String,
        /// What is wrong there, and the remedy if there is one.
        problem: String,
    },

    /// An option has a value that cannot be used.
    #[error("{0}")]
    Invalid(String),

    /// A documented limit was passed.
    #[error("{what} is over the limit of {limit}")]
    #[non_exhaustive]
    Limit {
        /// The quantity that is too large.
        what: String,
        /// Its largest allowed value.
        limit: u64,
    },
}

impl Error {
    /// For `map_err`: names the file in an I/O error.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub(crate) fn input(place: impl ToString, problem: impl ToString) -> Self {
        Self::Input { place: place.to_string(), problem: problem.to_string() }
    }

    pub(crate) fn limit(what: impl ToString, limit: u64) -> Self {
        Self::Limit { what: what.to_string(), limit }
    }
}

//! The command line's contract.
#![cfg(feature = "cli")]

mod building;
#[cfg(unix)]
mod docs;
mod querying;
mod shell;

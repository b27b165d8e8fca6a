//! The command line's contract.
#![cfg(feature = "cli")]

mod building;
#[cfg(unix)]
mod docs;
mod folders;
mod hinting;
#[cfg(unix)]
mod output;
mod querying;
mod ranking;
mod shell;

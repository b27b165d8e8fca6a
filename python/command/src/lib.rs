//! The source of the `gapdex` command, built as a library, so that the wheel holds gapdex only once.

#[path = "../../../src/bin/gapdex/main.rs"]
mod command;

// This also gives the command's modules the `crate::` paths by which they know each other.
pub use command::*;

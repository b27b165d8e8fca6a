//! The `gapdex` command: one module for each subcommand.

mod coding;
mod decode;
mod encode;
mod pack;
mod transfer;
mod unpack;

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(name = "gapdex", version, about)]
enum Command {
    /// Print the codewords of numbers
    Encode(encode::Args),
    /// Print the numbers that codewords stand for
    Decode(decode::Args),
    /// Compress a file with Huffman or run-length coding
    Pack(pack::Args),
    /// Restore a packed file
    Unpack(unpack::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Encode(args) => encode::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Pack(args) => pack::run(args),
        Command::Unpack(args) => unpack::run(args),
    };
    outcome.unwrap_or_else(|error| {
        if error.chain().any(is_broken_pipe) {
            return ExitCode::SUCCESS;
        }
        let _ = writeln!(io::stderr(), "error: {}", escape_controls(&format!("{error:#}")));
        ExitCode::from(2)
    })
}

fn is_broken_pipe(error: &(dyn std::error::Error + 'static)) -> bool {
    let cause = match error.downcast_ref() {
        Some(gapdex::Error::Io { cause, .. }) => Some(cause),
        _ => error.downcast_ref::<io::Error>(),
    };
    cause.is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
}

/// Messages quote file names and input, which must not be able to drive the terminal.
fn escape_controls(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() })
        .collect()
}

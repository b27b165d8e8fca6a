//! `gapdex verify`

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

use crate::flags::open_index;
use crate::terminal::{counted, spinner};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  gapdex verify notes.gdx")]
pub struct Args {
    /// The index to check
    index: PathBuf,
    /// Threads to work on [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<u16>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let index = open_index(&args.index)?.with_threads(args.threads.unwrap_or(0).into());
    let bar = spinner("verifying");
    index.verify().with_context(|| args.index.display().to_string())?;
    drop(bar);
    writeln!(
        io::stdout(),
        "ok: {}, {}, {}",
        counted(index.document_count(), "document"),
        counted(index.term_count(), "term"),
        counted(index.posting_count(), "posting"),
    )?;
    Ok(ExitCode::SUCCESS)
}

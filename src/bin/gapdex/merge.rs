//! `gapdex merge`

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::flags::{Writing, open_index};
use crate::terminal::spinner;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  gapdex merge all.gdx today.gdx -o all.gdx
  gapdex merge all.gdx --code delta -o delta.gdx
  gapdex merge all.gdx --reorder -o small.gdx")]
pub struct Args {
    /// Indexes, in the order that their documents are to have
    #[arg(required = true, value_name = "INDEX")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    writing: Writing,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let started = Instant::now();
    let inputs = args.inputs.iter().map(|path| open_index(path)).collect::<Result<Vec<_>>>()?;
    let bar = spinner("merging");
    let merged = args.writing.options(&bar).merge(&inputs, &args.writing.output);
    if let Err(gapdex::Error::Damaged(_)) = merged {
        for (index, path) in inputs.iter().zip(&args.inputs) {
            index.verify().with_context(|| path.display().to_string())?;
        }
    }
    drop(bar);
    args.writing.report(&merged?, started);
    Ok(ExitCode::SUCCESS)
}

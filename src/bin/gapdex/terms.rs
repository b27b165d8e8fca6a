//! `gapdex terms`

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;

use crate::flags::open_index;
use crate::terminal::escape_bytes;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  gapdex terms notes.gdx comp | sort -k2,2nr | head")]
pub struct Args {
    /// The index to read
    index: PathBuf,
    /// List only the terms that start with this
    prefix: Option<OsString>,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let index = open_index(&args.index)?;
    let typed = args.prefix.unwrap_or_default();
    let mut prefix = typed.as_encoded_bytes().to_vec();
    // `Comp` means `comp` in an index that folds case.
    if index.terms(&prefix)?.next().is_none()
        && let Some(typed) = typed.to_str().filter(|typed| typed.chars().all(char::is_alphanumeric))
        && let [folded] = &index.tokenizer().stem(None).terms(typed)[..]
    {
        prefix = folded.clone().into_bytes();
    }
    let mut out = BufWriter::new(io::stdout().lock());
    for term in index.terms(&prefix)? {
        let (bytes, term) = term?;
        writeln!(out, "{}\t{}", escape_bytes(&bytes), term.documents())?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

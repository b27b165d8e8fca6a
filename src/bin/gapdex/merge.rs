//! `gapdex merge`: joins indexes into one, and can leave documents out on the way.
//!
//! An index file never changes, so this is also how documents are deleted.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use gapdex::{Deletion, HintKind, Shards, Syntax};

use crate::flags::{Writing, open_shards};
use crate::hints::Hints;
use crate::lines::Lines;
use crate::terminal::{Sample, counted, note, spinner};

/// Roughly the memory that one name takes while it is looked up. Each group of names to delete
/// costs a pass over the index's names, so a group is as large as half of `--memory` allows.
const BYTES_PER_NAME: usize = 400;

/// These hints say that some syntax was read as plain words. Such a query may match nearly
/// everything, as `-year:2020` does in an index with no fields.
const MISREADINGS: [HintKind; 4] =
    [HintKind::Field, HintKind::Operator, HintKind::Pattern, HintKind::Proximity];

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  gapdex merge all.gdx today.gdx -o all.gdx
  gapdex merge all.gdx --without 'year:[* TO 2015]' -o all.gdx
  gapdex merge days/ --keep-last -o days/0.gdx     # replaces the folder's files
  gapdex merge all.gdx --code delta -o delta.gdx
  gapdex merge all.gdx --reorder -o small.gdx")]
pub struct Args {
    /// Indexes and folders of them, in the order that their documents are to have
    #[arg(required = true, value_name = "INDEX")]
    inputs: Vec<PathBuf>,
    /// Leave out the documents named in FILE, one a line, or - for standard input
    #[arg(long, value_name = "FILE")]
    delete: Vec<PathBuf>,
    /// Leave out the documents that match QUERY
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    without: Vec<String>,
    /// Read that query as `query --extended` does
    #[arg(long, requires = "without")]
    extended: bool,
    /// Delete by that query even if it is probably not what was meant
    #[arg(long, requires = "without")]
    no_hints: bool,
    /// Leave out all but the last document of each name
    #[arg(long)]
    keep_last: bool,
    #[command(flatten)]
    writing: Writing,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let started = Instant::now();
    let inputs = match &args.inputs[..] {
        [only] => open_shards(only)?,
        several => Shards::open_all(several)?,
    };
    let mut deletion = Deletion::new().keep_last(args.keep_last);
    for path in &args.delete {
        let group = args.writing.memory / 2 / BYTES_PER_NAME;
        deletion = with_named(deletion, &inputs, path, group)
            .with_context(|| path.display().to_string())?;
    }
    for text in &args.without {
        let query = Syntax::new().extended(args.extended).parse(text)?;
        let (matches, hints) = (inputs.search(&query)?.to_bitmap()?, Hints::new(!args.no_hints));
        for hint in hints.find(&inputs, &query) {
            ensure!(
                !MISREADINGS.contains(&hint.kind) || !replaces_an_input(&args),
                "--without: {hint}. Deleting in place cannot be undone, so nothing was written; \
                 --no-hints deletes all the same"
            );
            hints.say(hint);
        }
        deletion = deletion.documents(matches);
    }

    let bar = spinner("merging");
    let merged = args.writing.options(&bar).merge_shards(&inputs, &deletion, &args.writing.output);
    drop(bar);
    let summary = match (merged, &args.inputs[..]) {
        // With several files, the library says which is damaged.
        (Err(error @ gapdex::Error::Damaged(_)), [only]) if !only.is_dir() => {
            return Err(error).context(only.display().to_string());
        }
        (merged, _) => merged?,
    };
    if args.keep_last || !args.delete.is_empty() || !args.without.is_empty() {
        let deleted = counted(inputs.document_count() - summary.documents, "document");
        note(format_args!("left out {deleted}"));
    }
    if let removed @ 1.. = inputs.files().filter(|(path, _)| *path != "" && !path.exists()).count()
    {
        note(format_args!("removed {} that the new one replaces", counted(removed as u64, "file")));
    }
    args.writing.report(&summary, started);
    Ok(ExitCode::SUCCESS)
}

/// Whether the output is one of the inputs, or is in a folder that is.
fn replaces_an_input(args: &Args) -> bool {
    let output = &args.writing.output;
    let places = [output.clone(), Path::new(".").join(output).with_file_name(".")];
    let is_same = |a, b| same_file::is_same_file(a, b).unwrap_or(false);
    let is_ordinary = |path: &&PathBuf| path.is_file() || path.is_dir();
    let mut inputs = args.inputs.iter().filter(is_ordinary);
    inputs.any(|input| places.iter().filter(is_ordinary).any(|place| is_same(input, place)))
}

/// Adds to `deletion` the documents named in the file at `path`, and reports the names that match
/// none. They are looked up `group` at a time.
fn with_named(
    mut deletion: Deletion,
    inputs: &Shards,
    path: &Path,
    group: usize,
) -> Result<Deletion> {
    let (mut lines, mut missing, mut has_ended) =
        (Lines::open(path, None)?, Sample::default(), false);
    while !has_ended {
        let mut names = Vec::new();
        while !has_ended && names.len() < group.max(1) {
            let more = lines.next_group(group - names.len())?;
            has_ended = more.is_empty();
            for line in more {
                let name = line.context("a name is not in the encoding of the others")?;
                names.extend((!name.is_empty()).then_some(name));
            }
        }
        for (name, documents) in names.iter().zip(inputs.find_names(&names)?) {
            if documents.is_empty() {
                missing.add(name);
            }
            deletion = deletion.documents(documents);
        }
    }
    if missing.count > 0 {
        note(format_args!("{} matched no document: {missing}", counted(missing.count, "name")));
    }
    Ok(deletion)
}

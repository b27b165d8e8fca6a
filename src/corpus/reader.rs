//! One pass over a corpus: takes each file through decoding and its format, and keeps the account.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::account::{Account, Reason};
use super::decode::Decoder;
use super::duplicates::Duplicates;
use super::formats::Options;
use super::sink::{Consumer, Ledger, Sink};
use super::walk::{self, Entry, Origin};
use super::window::Window;
use super::{Corpus, Format, Name, Split};
use crate::{Error, Result};

const DEFAULT_SCRATCH_BYTES: usize = 64 << 20;

const BINARY: Reason = Reason::by_rule("binary files skipped (name one as an input to learn why)");
const UNREADABLE: Reason = Reason::warning("unreadable files and folders, skipped");
const BAD_BYTES: Reason = Reason::warning("invalid byte sequences, replaced (see --encoding)");
const MISFIT: Reason = Reason::warning("files that only look like records, read as text");
const DUPLICATE: Reason = Reason::warning("duplicate IDs");
const LARGE_WINDOW: Reason =
    Reason::by_rule("zstd files whose window takes memory beyond --memory");

/// zstd's usual levels need no larger window than this.
const USUAL_WINDOW: u64 = 8 << 20;

pub(super) struct Reader<'a> {
    corpus: &'a Corpus,
    consumer: &'a mut Consumer<'a>,
    ledger: Ledger,
    duplicates: Duplicates,
    bytes_read: Cell<u64>,
    total_bytes: Option<u64>,
    // Buffers that all the files share.
    raw: Vec<u8>,
    text: String,
}

impl<'a> Reader<'a> {
    pub fn new(corpus: &'a Corpus, consumer: &'a mut Consumer<'a>) -> Result<Self> {
        if let (Some(format), Some(_)) = (corpus.format, corpus.split)
            && format != Format::Text
        {
            return Err(Error::Invalid(format!("--split is for plain text, not for {format}")));
        }
        let (dir, memory_bytes) =
            corpus.scratch.clone().unwrap_or_else(|| (std::env::temp_dir(), DEFAULT_SCRATCH_BYTES));
        Ok(Self {
            corpus,
            consumer,
            ledger: Ledger { strict: corpus.strict, ..Ledger::default() },
            duplicates: Duplicates::new(dir, memory_bytes),
            bytes_read: Cell::new(0),
            total_bytes: None,
            raw: Vec::new(),
            text: String::new(),
        })
    }

    pub fn read_inputs(&mut self) -> Result<()> {
        let corpus = self.corpus;
        // A mistyped last input should not wait for hours of work on the others.
        for input in corpus.inputs.iter().filter(|input| !walk::is_stdin(input)) {
            input.metadata().map_err(Error::io(input))?;
        }
        if corpus.on_progress.is_some() {
            self.total_bytes = total_bytes(corpus)?;
        }
        walk::walk(corpus, &mut |entry| match entry {
            Entry::File(path, origin) => self.read_file(path, origin),
            Entry::Skipped(path, reason) => self.ledger.note(reason, 1, [walk::path_text(path)]),
            Entry::Unreadable(path, cause) => self.note_unreadable(path, &cause),
        })?;
        if let (Some(report), Some(total)) = (&corpus.on_progress, self.total_bytes) {
            // Binary files were not read to their ends.
            report.0(total.max(self.bytes_read.get()), Some(total));
        }
        Ok(())
    }

    fn read_file(&mut self, path: &Path, origin: Origin) -> Result<()> {
        let name = walk::path_text(path);
        if walk::is_stdin(path) {
            return self.read_stream(&name, io::stdin().lock(), origin);
        }
        match File::open(path) {
            Ok(file) => self.read_stream(&name, file, origin),
            Err(cause) if origin == Origin::Folder => self.note_unreadable(path, &cause),
            Err(cause) => Err(Error::io(path)(cause)),
        }
    }

    fn note_unreadable(&mut self, path: &Path, cause: &io::Error) -> Result<()> {
        self.ledger.note(UNREADABLE, 1, [format!("{}: {cause}", walk::path_text(path))])
    }

    pub fn read_stream(&mut self, path: &str, source: impl Read, origin: Origin) -> Result<()> {
        let Self { corpus, ledger, bytes_read, total_bytes, .. } = self;
        let source = Watched(source, |bytes| {
            bytes_read.set(bytes_read.get() + bytes as u64);
            if let Some(report) = &corpus.on_progress {
                report.0(bytes_read.get(), *total_bytes);
            }
        });
        let decoder = Decoder::new(source, &mut self.raw, corpus.encoding, origin);
        let mut window = match decoder.map_err(Error::io(Path::new(path)))? {
            Ok(decoder) => Window::new(decoder, path, &mut self.text)?,
            Err(_) if origin == Origin::Folder => return ledger.note(BINARY, 1, [path]),
            Err(why) => return Err(Error::input(path, why)),
        };

        let format = choose_format(corpus, path, origin, &mut window, ledger)?;
        let options = options(corpus, origin);
        self.duplicates.start_file();
        let duplicates = Some(&mut self.duplicates);
        let mut sink = Sink { path, consumer: self.consumer, ledger, duplicates, documents: 0 };
        format.read(&mut window, &options, &mut sink)?;
        let documents = sink.documents;

        let split = (format == Format::Text).then_some(options.split);
        ledger.account.add_file(format, split, documents);
        let findings = window.into_findings();
        if let Some(encoding) = findings.guess {
            ledger.account.note_encoding(encoding.name(), path);
        }
        if let Some(window) = findings.window.filter(|&window| window > USUAL_WINDOW) {
            ledger.note(LARGE_WINDOW, 1, [format!("{path}: up to {} MiB", window >> 20)])?;
        }
        let places = findings.repaired_lines.iter().map(|&line| Name::Line { path, line });
        ledger.note(BAD_BYTES, findings.repairs, places)
    }

    pub fn finish(mut self) -> Result<Account> {
        let (count, places) = self.duplicates.finish()?;
        self.ledger.note(DUPLICATE, count, places)?;
        let mut account = self.ledger.account;
        account.set_unindexed(self.ledger.unindexed);
        if account.documents() == 0 {
            return Err(Error::Invalid(format!("no documents: {}", why_empty(&account))));
        }
        Ok(account)
    }
}

fn options(corpus: &Corpus, origin: Origin) -> Options<'_> {
    let usual_split = if origin == Origin::Named { Split::Line } else { Split::File };
    Options {
        split: corpus.split.unwrap_or(usual_split),
        fields: &corpus.fields,
        wary: origin == Origin::Folder && corpus.format.is_none(),
        verbatim: corpus.verbatim,
    }
}

/// A guess about a file in a folder stands only if the start of the file reads well that way.
fn choose_format(
    corpus: &Corpus,
    path: &str,
    origin: Origin,
    window: &mut Window<'_>,
    ledger: &mut Ledger,
) -> Result<Format> {
    if let Some(given) = corpus.format.or(corpus.split.map(|_| Format::Text)) {
        return Ok(given);
    }
    let options = options(corpus, origin);
    let guess = Format::detect(path, window.view(), &options);
    if guess == Format::Text || origin == Origin::Named {
        return Ok(guess);
    }
    let (consumer, unkept) = (&mut |_: super::Document<'_>| Ok(()), &mut Ledger::default());
    let mut sink = Sink { path, consumer, ledger: unkept, duplicates: None, documents: 0 };
    match window.rehearse(|window| guess.read(window, &options, &mut sink))? {
        Ok(()) => Ok(guess),
        Err(objection) => ledger.note(MISFIT, 1, [objection]).map(|()| Format::Text),
    }
}

/// The size of all the files, unless one is a stream.
fn total_bytes(corpus: &Corpus) -> Result<Option<u64>> {
    let mut total = Some(0);
    walk::walk(corpus, &mut |entry| {
        if let Entry::File(path, _) = entry {
            let size = match path.metadata() {
                _ if walk::is_stdin(path) => None,
                Ok(metadata) => metadata.is_file().then_some(metadata.len()),
                Err(_) => Some(0),
            };
            total = total.zip(size).map(|(total, size)| size.saturating_add(total));
        }
        Ok(())
    })?;
    Ok(total)
}

fn why_empty(account: &Account) -> String {
    let mut reasons: Vec<_> = (account.tallies().iter())
        .map(|tally| match tally.format {
            Format::Text => "the text is empty or blank".to_owned(),
            format => format!("the input, read as {format}, has no records"),
        })
        .chain(account.notes().iter().map(ToString::to_string))
        .collect();
    if reasons.is_empty() {
        reasons.push("there are no files in the input".to_owned());
    }
    reasons.join("; ")
}

/// A source that reports the size of each read.
struct Watched<R, F>(R, F);

impl<R: Read, F: FnMut(usize)> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.0.read(buffer)?;
        if bytes > 0 {
            self.1(bytes);
        }
        Ok(bytes)
    }
}

//! `gapdex query --topics`: a file of topics in, a TREC run out.
//!
//! In TREC's evaluations, a topic is a numbered query, and a run is a system's ranked answers to
//! all of them. A run has a line for each hit, `TOPIC Q0 NAME RANK SCORE SYSTEM`, which tools such
//! as `trec_eval` score against judgements of relevance. `Q0` is a constant that they ignore.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use gapdex::{Error, Topic};
use rayon::prelude::*;

use crate::answer::{Answerer, Form};
use crate::batch::{Batch, LISTS_PER_THREAD};
use crate::lines::Lines;
use crate::terminal::{Sample, escape, note};

/// The largest file of topics, which are all held in memory. The largest public sets take some tens
/// of megabytes.
const MAX_BYTES: usize = 1 << 30;

/// How many lines are read at a time. One such group is the sample for guessing the encoding.
const LINES_PER_GROUP: usize = 4096;

/// One topic's lines of the run.
#[derive(Default)]
struct Part {
    lines: String,
    /// Whether a name in them had to be changed to fit in one column.
    has_changed_name: bool,
}

pub fn run(input: &Batch, answerer: &Answerer) -> Result<ExitCode> {
    let name = input.path.display().to_string();
    let topics = Topic::parse_all(&read(input).context(name.clone())?, &name)?;
    let (pool, mut out) = (input.pool(), io::BufWriter::new(io::stdout().lock()));
    let (mut empty, mut has_changed_name) = (Sample::default(), false);
    let threads = pool.as_ref().map_or(1, |pool| pool.current_num_threads());
    // The topics keep the threads busy, so each runs on one.
    let alone = Answerer { parallel: false, ..*answerer };
    for group in topics.chunks(LISTS_PER_THREAD * threads) {
        let each =
            |topic: &Topic| rank(&alone, topic).with_context(|| format!("topic {}", topic.id));
        let parts: Vec<_> = match &pool {
            Some(pool) => pool.install(|| group.par_iter().map(each).collect()),
            None => group.iter().map(each).collect(),
        };
        for (topic, part) in group.iter().zip(parts) {
            let part = part?;
            out.write_all(part.lines.as_bytes())?;
            if part.lines.is_empty() {
                empty.add(&topic.id);
            }
            has_changed_name |= part.has_changed_name;
        }
    }
    out.flush()?;
    if has_changed_name {
        note("a run's columns cannot hold white space, so names have it as in a URL: %20");
    }
    if empty.count > 0 {
        note(format_args!("{} of {} topics found nothing: {empty}", empty.count, topics.len()));
    }
    Ok(ExitCode::SUCCESS)
}

fn read(Batch { path, encoding, .. }: &Batch) -> Result<String> {
    let (mut input, mut text, mut numbers) = (Lines::open(path, *encoding)?, String::new(), 1..);
    while let lines @ [_, ..] = &input.next_group(LINES_PER_GROUP)?[..] {
        for (line, number) in lines.iter().zip(&mut numbers) {
            let wrong = || format!("line {number} is not in the encoding of the others");
            text.extend([line.as_deref().with_context(wrong)?, "\n"]);
        }
        anyhow::ensure!(text.len() <= MAX_BYTES, "it is over the limit of {MAX_BYTES} bytes");
    }
    Ok(text)
}

fn rank(answerer: &Answerer, topic: &Topic) -> Result<Part> {
    let query = answerer.syntax.parse(&topic.text).map_err(Into::into);
    let matches = match query.and_then(|query| answerer.matches(&query)) {
        // The only fault that plain words can have is that there are none.
        Err(error) if matches!(error.downcast_ref(), Some(Error::Query { .. })) => {
            return Ok(Part::default());
        }
        matches => matches?,
    };
    let (mut part, mut names) = (Part::default(), answerer.index.names()?);
    for ((id, score), rank) in matches.iter().zip(1u64..) {
        write!(part.lines, "{} Q0 ", escape(&topic.id))?;
        match answerer.form {
            Form::Ids => write!(part.lines, "{id}")?,
            _ => part.has_changed_name |= push_name(&escape(names.get(id)?), &mut part.lines),
        }
        // Evaluators sort by this column, so it keeps every digit.
        writeln!(part.lines, " {rank} {} gapdex", score.unwrap_or_default())?;
    }
    Ok(part)
}

/// Appends a name as one column, and says whether that changed it.
fn push_name(name: &str, out: &mut String) -> bool {
    let (name, start) = (if name.is_empty() { " " } else { name }, out.len());
    for c in name.chars() {
        match c.is_whitespace() {
            true => out.extend(c.to_string().bytes().map(percent_encoding::percent_encode_byte)),
            false => out.push(c),
        }
    }
    out.len() - start != name.len()
}

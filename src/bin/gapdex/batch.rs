//! `gapdex query --batch`: a query a line in, an answer a line out.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use gapdex::Syntax;
use rayon::prelude::*;

use crate::answer::{Answerer, Form};
use crate::terminal::escape;

type Input = BufReader<Box<dyn Read>>;

pub fn run(answerer: &Answerer, path: &Path) -> Result<ExitCode> {
    let name = || path.display().to_string();
    let mut input = open(path).with_context(name)?;
    // Lists of matches can be long, and a group's answers are all held at once.
    let most = if answerer.form == Form::Count { 4096 } else { 16 * rayon::current_num_threads() };
    let (mut out, mut failed) = (io::BufWriter::new(io::stdout().lock()), false);
    loop {
        let lines = read_group(&mut input, most).with_context(name)?;
        if lines.is_empty() {
            return Ok(ExitCode::from(if failed { 2 } else { 0 }));
        }
        let answers: Vec<_> = lines.par_iter().map(|line| answer(answerer, line)).collect();
        for answer in answers {
            failed |= answer.is_err();
            match answer {
                Ok(line) => out.write_all(&line)?,
                Err(error) => write!(out, "error: {}", escape(&error.to_string()))?,
            }
            writeln!(out)?;
        }
        out.flush()?;
    }
}

fn answer(answerer: &Answerer, line: &[u8]) -> Result<Vec<u8>> {
    let text = str::from_utf8(line).ok().context("the query is not UTF-8")?;
    let mut out = Vec::new();
    answerer.answer(text, &answerer.syntax.parse(text)?, &mut out)?;
    Ok(out)
}

/// Opens the queries, and heeds a byte-order mark and lines that end in CR alone.
fn open(path: &Path) -> io::Result<Input> {
    let buffer = |source: Box<dyn Read>| BufReader::with_capacity(1 << 18, source);
    let mut input: Input =
        buffer(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) });
    match encoding_rs::Encoding::for_bom(input.fill_buf()?) {
        None => {}
        Some((encoding, len)) if encoding == encoding_rs::UTF_8 => input.consume(len),
        Some((encoding, _)) => {
            let mut bytes = Vec::new();
            input.read_to_end(&mut bytes)?;
            input = buffer(Box::new(io::Cursor::new(encoding.decode(&bytes).0.into_owned())));
        }
    }
    let start = input.fill_buf()?.trim_ascii_end();
    if start.contains(&b'\r') && !start.contains(&b'\n') {
        let mut bytes = Vec::new();
        input.read_to_end(&mut bytes)?;
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        input = buffer(Box::new(io::Cursor::new(bytes)));
    }
    Ok(input)
}

/// Waits for one line, and then takes only those that have already come, so that a program which
/// waits for each answer gets it.
fn read_group(input: &mut Input, most: usize) -> io::Result<Vec<Vec<u8>>> {
    let mut lines = Vec::new();
    while lines.is_empty() || lines.len() < most && input.buffer().contains(&b'\n') {
        let mut line = Vec::new();
        // Enough to tell that a line is over the limit.
        if input.take(Syntax::MAX_BYTES as u64 + 4).read_until(b'\n', &mut line)? == 0 {
            break;
        }
        if line.pop_if(|last| *last == b'\n').is_none() && line.len() > Syntax::MAX_BYTES {
            input.skip_until(b'\n')?;
        }
        line.pop_if(|last| *last == b'\r');
        lines.push(line);
    }
    Ok(lines)
}

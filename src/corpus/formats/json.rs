//! JSON objects: one a line, pretty-printed one after another, or in arrays.
//!
//! Only the brackets and commas between records are read here, so that an array of any size
//! streams. `serde_json` parses each record.

use serde_json::value::RawValue;

use super::json_value::{Lenient, Object, children, id_text, objects_in, scalar};
use super::{Definition, Options, Sink, Window};
use crate::corpus::account::Reason;
use crate::corpus::fields::{Pieces, Role};
use crate::corpus::window::{REHEARSAL_BYTES, is_space};
use crate::{Error, Result};

pub(super) const JSONL: Definition =
    Definition { name: "jsonl", extensions: &["jsonl", "ndjson", "json"], recognises, read };

const BAD_LINE: Reason = Reason::warning("lines that are not JSON objects, skipped");
const NO_TEXT: Reason = Reason::warning("records with no text field (see --text-field)");

/// How deep arrays and objects may nest inside an indexed field. Each level is parsed again.
const MAX_DEPTH: usize = 16;

/// How much may go by without a text field before the file is refused. A rehearsal gets that far.
const PATIENCE_BYTES: usize = REHEARSAL_BYTES / 4;

fn recognises(head: &str, _: &Options<'_>) -> bool {
    let first = head.strip_prefix('[').unwrap_or(head).trim_start();
    first.strip_prefix('{').is_some_and(|members| members.trim_start().starts_with('"'))
        && serde_json::Deserializer::from_str(first)
            .into_iter::<&RawValue>()
            .next()
            .is_some_and(|parsed| parsed.map_or_else(|error| error.is_eof(), |_| true))
}

fn read(window: &mut Window<'_>, options: &Options<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut records = Records { options, record: Record::default(), text: Text::NoRecords };
    let mut in_array = false;
    // Whether the last record was on one line, so that a bad line spoils nothing after it.
    let mut by_line = false;
    while let Some(next) = window.skip(|c| is_space(c) || c == ',')? {
        if !by_line && next == if in_array { ']' } else { '[' } {
            in_array = !in_array;
            window.consume(1);
            continue;
        }
        let (view, line) = (window.view(), window.line());
        let mut parser = serde_json::Deserializer::from_str(view).into_iter();
        let error = match parser.next() {
            Some(Ok(object)) => {
                let length = parser.byte_offset();
                records.take(&object, length, line, sink)?;
                window.consume(length);
                by_line = !in_array && window.line() == line;
                continue;
            }
            Some(Err(error)) => error,
            None => break,
        };
        // The parser calls a number that the view cuts short invalid, not unfinished.
        if (error.is_eof() || view.ends_with(['-', '+', '.', 'e', 'E'])) && window.double()? {
            continue;
        }
        if !by_line {
            return Err(sink.error(line, explain(&error, line)));
        }
        window.for_each_line(|line, text| records.take_line(text, line, sink))?;
        break;
    }
    match records.text {
        _ if in_array => Err(sink.error(window.line(), "the file ends inside a JSON array")),
        Text::Unseen { complaint, .. } => Err(complaint),
        _ => Ok(()),
    }
}

/// The parser counts lines from the record's start; this gives the line in the file.
fn explain(error: &serde_json::Error, first_line: u64) -> String {
    let message = error.to_string();
    let problem = message.rsplit_once(" at line ").map_or(&*message, |(problem, _)| problem);
    let problem = if error.is_data() { "another kind of value" } else { problem };
    let line = first_line + (error.line() as u64).saturating_sub(1);
    format!("not a JSON object ({problem} on line {line}); --format text reads the file as text")
}

/// Turns a file's objects into documents.
struct Records<'a> {
    options: &'a Options<'a>,
    record: Record,
    text: Text,
}

/// Whether any record so far had a text field.
enum Text {
    NoRecords,
    /// Not in this many bytes of records.
    Unseen {
        bytes: usize,
        complaint: Error,
    },
    Seen,
}

impl Records<'_> {
    /// Takes the objects on a line of a file that has proved to have bad lines.
    fn take_line(&mut self, text: &str, line: u64, sink: &mut Sink<'_>) -> Result<()> {
        let text = text.trim_matches(|c| is_space(c) || c == ',');
        for parsed in serde_json::Deserializer::from_str(text).into_iter() {
            let Ok(object) = parsed else { return sink.note(BAD_LINE, line) };
            self.take(&object, text.len(), line, sink)?;
        }
        Ok(())
    }

    fn take(
        &mut self,
        object: &Object<'_>,
        length: usize,
        line: u64,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let record = &mut self.record;
        record.clear();
        (record.gather(object, "", self.options, sink))
            .map_err(|problem| sink.error(line, format!("cannot read this record: {problem}")))?;
        let is_document = record.has_body || record.has_text && !self.options.wary;
        self.text = match std::mem::replace(&mut self.text, Text::Seen) {
            Text::NoRecords if !is_document => {
                let names = object.0.iter().map(|(name, _)| &name.0);
                let complaint = sink.error(line, self.options.fields.no_text(names));
                if length > PATIENCE_BYTES || sink.ledger.strict && !record.has_text {
                    return Err(complaint);
                }
                Text::Unseen { bytes: length, complaint }
            }
            Text::Unseen { bytes, complaint } if !is_document => {
                if bytes + length > PATIENCE_BYTES {
                    return Err(complaint);
                }
                Text::Unseen { bytes: bytes + length, complaint }
            }
            _ => Text::Seen,
        };
        if !record.has_text {
            sink.note(NO_TEXT, line)?;
        }
        sink.record(line, &record.id, &record.pieces.to_vec())
    }
}

/// What one object holds of interest.
#[derive(Default)]
struct Record {
    id: String,
    id_rank: Option<usize>,
    pieces: Pieces,
    has_text: bool,
    has_body: bool,
}

impl Record {
    fn clear(&mut self) {
        self.id.clear();
        self.pieces.clear();
        (self.id_rank, self.has_text, self.has_body) = (None, false, false);
    }

    /// Takes the ID and the text from `object`, which lies at the dotted path `outer`.
    fn gather(
        &mut self,
        object: &Object<'_>,
        outer: &str,
        options: &Options<'_>,
        sink: &mut Sink<'_>,
    ) -> serde_json::Result<()> {
        let fields = options.fields;
        for (Lenient(name), value) in &object.0 {
            let name = if outer.is_empty() { name } else { &format!("{outer}.{name}").into() };
            let (rank, role) = (fields.id_rank(name), fields.role(name));
            if let Some(rank) = rank
                && self.id_rank.is_none_or(|best| rank < best)
                && let Some(id) = id_text(value)?
            {
                id.as_ref().clone_into(&mut self.id);
                self.id_rank = Some(rank);
            }
            if let Some(role) = role {
                self.has_text = true;
                self.has_body |= role == Role::Body;
                self.add_text(value, MAX_DEPTH)?;
            } else if fields.leads_into(name) {
                for inner in objects_in(value)? {
                    self.gather(&inner, name, options, sink)?;
                }
            } else if rank.is_none() {
                sink.note_unindexed(name);
            }
        }
        Ok(())
    }

    /// Adds each string and number in `value` as a piece of its own.
    fn add_text(&mut self, value: &RawValue, depth: usize) -> serde_json::Result<()> {
        if let Some(text) = scalar(value)? {
            self.pieces.text.push_str(&text);
            self.pieces.end_piece();
        }
        for inner in children(value)? {
            let too_deep = || format!("its text is nested more than {MAX_DEPTH} deep");
            let depth = depth.checked_sub(1).ok_or_else(|| serde::de::Error::custom(too_deep()))?;
            self.add_text(inner, depth)?;
        }
        Ok(())
    }
}

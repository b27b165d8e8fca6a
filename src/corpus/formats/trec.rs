//! TREC and TRECWEB: `<DOC>` elements, each named by its `<DOCNO>`, in either letter case.

use memchr::memchr_iter;

use super::markup::{Token, Tokens, attribute, push_decoded};
use super::{Definition, Options, Sink, Window};
use crate::Result;
use crate::corpus::account::Reason;
use crate::corpus::fields::{Fields, Pieces};

pub(super) const TREC: Definition =
    Definition { name: "trec", extensions: &["trec", "trecweb", "trectext"], recognises, read };

const UNCLOSED: Reason = Reason::warning("<DOC> elements that are never closed");
const OUTSIDE: Reason = Reason::warning("stretches of text outside any <DOC>, skipped");

/// Elements that hold no words of the document.
const HIDDEN: [&str; 7] = ["docno", "docoldno", "docid", "fileid", "dochdr", "script", "style"];

/// Elements that a phrase may run into and out of.
const INLINE: [&str; 14] = [
    "a", "b", "big", "br", "code", "em", "font", "i", "small", "span", "strong", "sub", "sup", "u",
];

/// Whether the first text is inside a `<DOC>` that has an ID.
fn recognises(head: &str, _: &Options<'_>) -> bool {
    if !head.starts_with('<') {
        return false;
    }
    let mut in_doc = false;
    for token in Tokens::new(head) {
        match token {
            Token::Open { name, attributes } if is(name, "doc") => {
                if attribute(attributes, "id").is_some() {
                    return true;
                }
                in_doc = true;
            }
            Token::Open { name, .. } if in_doc && is(name, "docno") => return true,
            Token::Text(text) if !in_doc && !text.trim_start().is_empty() => break,
            _ => {}
        }
    }
    false
}

fn read(window: &mut Window<'_>, options: &Options<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut record = Record::default();
    loop {
        let next = find_boundary(window, 0)?;
        let outside = &window.view()[..next.map_or(window.view().len(), |(at, _)| at)];
        let is_words = |token| matches!(token, Token::Text(text) if !text.trim_start().is_empty());
        if Tokens::new(outside).any(is_words) {
            if options.wary && next.is_none() && sink.documents == 0 {
                return Err(sink.error(window.line(), "there is no <DOC> element"));
            }
            let blank = &outside[..outside.len() - outside.trim_start().len()];
            sink.note(OUTSIDE, window.line() + blank.matches('\n').count() as u64)?;
        }
        match next {
            None => return Ok(()),
            Some((at, Boundary::Close)) => window.consume(at + CLOSE.len()),
            Some((at, Boundary::Open)) => {
                window.consume(at);
                let end = find_boundary(window, 1)?;
                if !matches!(end, Some((_, Boundary::Close))) {
                    sink.note(UNCLOSED, window.line())?;
                }
                let length = end.map_or(window.view().len(), |(at, _)| at);
                record.parse(&window.view()[..length], options.fields);
                sink.record(window.line(), &record.id, &record.pieces.to_vec())?;
                window.consume(length);
            }
        }
    }
}

const CLOSE: &[u8] = b"</doc>";

#[derive(Clone, Copy)]
enum Boundary {
    Open,
    Close,
}

/// Brings the first `<DOC>` or `</DOC>` at or after `from` into view.
fn find_boundary(window: &mut Window<'_>, mut from: usize) -> Result<Option<(usize, Boundary)>> {
    loop {
        let bytes = window.view().as_bytes();
        for at in memchr_iter(b'<', &bytes[from..]).map(|at| from + at) {
            let starts = |tag: &[u8]| {
                bytes[at..].get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag))
            };
            if starts(CLOSE) {
                return Ok(Some((at, Boundary::Close)));
            }
            if starts(b"<doc") && matches!(bytes.get(at + 4), Some(b'>' | b' ' | b'\t' | b'\n')) {
                return Ok(Some((at, Boundary::Open)));
            }
        }
        // The view may end in the middle of a tag.
        from = from.max(bytes.len().saturating_sub(CLOSE.len()));
        if !window.extend()? {
            return Ok(None);
        }
    }
}

#[derive(Default)]
struct Record {
    id: String,
    pieces: Pieces,
}

impl Record {
    fn parse(&mut self, doc: &str, fields: &Fields) {
        self.id.clear();
        self.pieces.clear();
        let id_name = fields.id.as_deref().unwrap_or("docno");
        let mut id_attribute = None;
        let mut in_id = false;
        // The open element that the user chose, and the open one that is hidden together with the
        // text held back from it. That text counts after all if the element is never closed.
        let mut chosen = None;
        let mut hidden: Option<(&str, usize)> = None;
        for token in Tokens::new(doc) {
            let is_wanted = fields.text.is_empty() || chosen.is_some();
            let out = if in_id { &mut self.id } else { &mut self.pieces.text };
            let name = match token {
                Token::Text(text) if in_id || is_wanted => {
                    push_decoded(text, out);
                    continue;
                }
                Token::Verbatim(text) if in_id || is_wanted => {
                    out.push_str(text);
                    continue;
                }
                Token::Text(_) | Token::Verbatim(_) => continue,
                Token::Other => None,
                Token::Open { name, attributes } => {
                    in_id = is(name, id_name) && self.id.is_empty();
                    if is(name, "doc") {
                        id_attribute = attribute(attributes, fields.id.as_deref().unwrap_or("id"));
                    }
                    if fields.text.iter().any(|wanted| is(name, wanted)) {
                        chosen = chosen.or(Some(name));
                    } else if hidden.is_none() && is_one_of(name, &HIDDEN) {
                        self.pieces.end_piece();
                        hidden = Some((name, self.pieces.text.len()));
                    }
                    Some(name)
                }
                Token::Close(name) => {
                    in_id = false;
                    chosen.take_if(|open| is(name, open));
                    if let Some((_, start)) = hidden.take_if(|(open, _)| is(name, open)) {
                        self.pieces.text.truncate(start);
                    }
                    Some(name)
                }
            };
            if hidden.is_none() && name.is_some_and(|name| !is_one_of(name, &INLINE)) {
                self.pieces.end_piece();
            } else {
                self.pieces.text.push(' ');
            }
        }
        self.pieces.end_piece();
        if self.id.trim_start().is_empty() {
            push_decoded(id_attribute.unwrap_or_default(), &mut self.id);
        }
    }
}

fn is(name: &str, other: &str) -> bool {
    name.eq_ignore_ascii_case(other)
}

fn is_one_of(name: &str, names: &[&str]) -> bool {
    names.iter().any(|other| is(name, other))
}

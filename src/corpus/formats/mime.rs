//! Takes the text out of one mail message: its headers, and the tree of its parts (RFC 2045, 2046).
//!
//! `mail_parser` reads the headers and undoes the transfer encodings. The walk over the parts is
//! ours, because the crate's has no limit on depth and replaces the bytes of undeclared encodings.

use std::borrow::Cow;
use std::collections::HashSet;

use mail_parser::decoders::base64::base64_decode;
use mail_parser::decoders::quoted_printable::quoted_printable_decode_char;
use mail_parser::{MessageParser, MimeHeaders};

use super::html::Page;
use super::record::Record;
use super::signatures::header_name;
use super::{Options, Sink};
use crate::corpus::account::Reason;
use crate::corpus::charset::{decode_record, for_label};
use crate::{Error, Result};

const ATTACHMENT: Reason = Reason::by_rule("parts of messages skipped that are not text");
const UNCLOSED: Reason = Reason::warning("messages whose last part is never closed");

/// How deep parts and forwarded messages may nest. Each level searches its bytes again.
const MAX_DEPTH: u64 = 100;

/// The headers that are indexed by default, in the order that their text is given.
const TEXT_HEADERS: [&str; 4] = ["subject", "from", "to", "cc"];

/// A message that is being read into `record`.
pub(super) struct Message<'m, 'f, 's> {
    pub record: &'m mut Record<'f>,
    /// The line that it starts on.
    pub line: u64,
    pub options: &'m Options<'m>,
    pub sink: &'m mut Sink<'s>,
}

/// A piece of text from a message's body, under the name of its field.
type Text = (&'static str, String);

/// How a part is to be read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Message,
    Forwarded,
    Part,
    /// A part of a digest, which is a message unless it says otherwise.
    DigestPart,
}

impl Message<'_, '_, '_> {
    pub fn read(&mut self, bytes: &[u8]) -> Result<()> {
        let mut texts = Vec::new();
        self.read_part(bytes, Kind::Message, 0, &mut texts)?;
        texts.iter().for_each(|(name, text)| self.record.text(name, text, self.sink));
        Ok(())
    }

    /// Appends the text of a message or of one of its parts, each of which is headers and a body.
    fn read_part(
        &mut self,
        bytes: &[u8],
        kind: Kind,
        depth: u64,
        out: &mut Vec<Text>,
    ) -> Result<()> {
        if depth > MAX_DEPTH {
            let what =
                format!("{}:{}: the depth of this message's parts", self.sink.path, self.line);
            return Err(Error::limit(what, MAX_DEPTH));
        }
        let (head, body) = split_headers(bytes);
        // Old mail has raw bytes in its headers, in whatever encoding its sender used.
        let head =
            self.sink.decoded(decode_record(head, self.options.encoding, None), self.line)?
                + "\n\n";
        let parser =
            MessageParser::new().with_mime_headers().header_date("date").default_header_text();
        let headers = parser.parse_headers(head.as_bytes()).filter(|it| !it.parts.is_empty());
        let headers = headers.as_ref();
        match (kind, headers) {
            (Kind::Message, Some(headers)) => self.read_headers(headers),
            (Kind::Forwarded, Some(headers)) => {
                out.extend(
                    TEXT_HEADERS
                        .iter()
                        .flat_map(|name| values(headers, name))
                        .map(|text| ("body", text.to_owned())),
                );
            }
            _ => {}
        }

        let content_type = headers.and_then(MimeHeaders::content_type);
        let attribute = |name| content_type.and_then(|it| it.attribute(name));
        let usual =
            if kind == Kind::DigestPart { ("message", "rfc822") } else { ("text", "plain") };
        let media_type = content_type.map_or(usual, |it| (it.ctype(), it.subtype().unwrap_or("")));
        let file_name = headers.and_then(MimeHeaders::attachment_name);
        out.extend(file_name.map(|name| ("attachment", name.to_owned())));
        let field = if file_name.is_some() { "attachment" } else { "body" };
        // A label of ASCII says nothing about any other bytes, so it counts as no label.
        let declared =
            attribute("charset").filter(|label| !label.to_lowercase().ends_with("ascii"));
        let declared = declared.and_then(|label| for_label(label).ok());
        let body = || undo_transfer(body, headers.and_then(MimeHeaders::content_transfer_encoding));

        match media_type {
            ("multipart", subtype) => {
                self.read_parts(&body(), attribute("boundary"), subtype, depth, out)?
            }
            ("message", "rfc822" | "global") => {
                self.read_part(&body(), Kind::Forwarded, depth + 1, out)?
            }
            ("text", "html") | ("application", "xhtml+xml") => {
                let page = Page::decode(&body(), declared, self.line, self.options, self.sink)?;
                out.extend([(field, page.title), (field, page.text)]);
            }
            ("text" | "message", _) => {
                let body = body();
                let text = self
                    .sink
                    .decoded(decode_record(&body, self.options.encoding, declared), self.line)?;
                // With `delsp`, a space before a line break only marks the break as soft, and both
                // are removed (RFC 3676).
                let is_flowed = attribute("delsp").is_some_and(|it| it.eq_ignore_ascii_case("yes"));
                let text = text.replace("\r\n", "\n");
                out.push((field, if is_flowed { text.replace(" \n", "") } else { text }));
            }
            _ => self.sink.note(ATTACHMENT, self.line)?,
        }
        Ok(())
    }

    fn read_headers(&mut self, headers: &mail_parser::Message<'_>) {
        let id = values(headers, "message-id").next().unwrap_or_default();
        let inside = id.split_once('<').and_then(|(_, rest)| rest.split_once('>'));
        let id = inside.map_or(id, |(id, _)| id);
        self.record.usual_id(id);
        for name in TEXT_HEADERS {
            for text in values(headers, name) {
                self.record.text(name, text, self.sink);
                // Each address is a filter value too, so that it can match without its owner's
                // name.
                let words = text.split([' ', '\t', ',', ';', '<', '>', '"']);
                let addresses = words.filter(|word| name != "subject" && word.contains('@'));
                addresses.for_each(|address| self.record.value(name, address));
            }
        }
        for header in headers.headers() {
            let name = header.name().to_ascii_lowercase();
            // In this form, dates sort as text.
            let date = header.value().as_datetime().map(mail_parser::DateTime::to_rfc3339);
            let text = if name == "message-id" {
                Some(id)
            } else {
                date.as_deref().or(header.value().as_text())
            };
            if let Some(text) = text.filter(|_| !TEXT_HEADERS.contains(&&*name)) {
                self.record.detail(&name, text, self.sink);
            }
        }
    }

    /// Reads a multipart body. If its boundary never occurs, the whole body is taken for text.
    fn read_parts(
        &mut self,
        body: &[u8],
        boundary: Option<&str>,
        subtype: &str,
        depth: u64,
        out: &mut Vec<Text>,
    ) -> Result<()> {
        let (parts, outside, is_closed) = split_at_boundaries(body, boundary.unwrap_or_default());
        if parts.is_empty() {
            let text =
                self.sink.decoded(decode_record(body, self.options.encoding, None), self.line)?;
            out.push(("body", text.into_owned()));
            return Ok(());
        }
        if !is_closed {
            self.sink.note(UNCLOSED, self.line)?;
        }
        if outside > 0 {
            self.sink.note_unindexed("(text around a message's parts)", outside);
        }
        let kind = if subtype == "digest" { Kind::DigestPart } else { Kind::Part };
        let mut known = HashSet::new();
        for part in parts {
            let start = out.len();
            self.read_part(part, kind, depth + 1, out)?;
            if subtype == "alternative" {
                keep_what_is_new(&mut out[start..], &mut known);
            }
        }
        Ok(())
    }
}

fn values<'a>(
    headers: &'a mail_parser::Message<'_>,
    name: &'a str,
) -> impl Iterator<Item = &'a str> {
    let named = headers.headers().iter().filter(move |it| it.name().eq_ignore_ascii_case(name));
    named.filter_map(|header| header.value().as_text())
}

/// Drops the paragraphs of one alternative that add no word to those `known` from earlier ones.
///
/// The parts of `multipart/alternative` should all say the same, and indexing each would count
/// every word twice. Taking only one is unsafe, since some plain parts only say "see the HTML".
fn keep_what_is_new(texts: &mut [Text], known: &mut HashSet<String>) {
    let words = |text: &str| -> Vec<_> {
        text.split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .map(str::to_lowercase)
            .collect()
    };
    if !known.is_empty() {
        for (_, text) in texts.iter_mut() {
            let is_new =
                |paragraph: &&str| words(paragraph).iter().any(|word| !known.contains(word));
            *text = text.split_inclusive("\n\n").filter(is_new).collect();
        }
    }
    known.extend(texts.iter().flat_map(|(_, text)| words(text)));
}

/// The headers and the body. The headers end at a blank line, or at one that cannot be a header.
fn split_headers(part: &[u8]) -> (&[u8], &[u8]) {
    let mut length = 0;
    for line in part.split_inclusive(|&byte| byte == b'\n') {
        let goes_on = length > 0 && matches!(line, [b' ' | b'\t', ..]);
        if matches!(line, b"\n" | b"\r\n") {
            return (&part[..length], &part[length + line.len()..]);
        }
        if !goes_on && header_name(line).is_none() {
            break;
        }
        length += line.len();
    }
    part.split_at(length)
}

/// Returns the parts between the lines of `--boundary`, the number of bytes of text outside them,
/// and whether the line that closes the last part was there.
fn split_at_boundaries<'a>(body: &'a [u8], boundary: &str) -> (Vec<&'a [u8]>, usize, bool) {
    let (mut parts, mut outside, mut open, mut at) = (Vec::new(), 0, None, 0);
    for line in body.split_inclusive(|&byte| byte == b'\n') {
        let rest = line.strip_prefix(b"--").and_then(|rest| rest.strip_prefix(boundary.as_bytes()));
        match rest.map(<[u8]>::trim_ascii).filter(|_| !boundary.is_empty()) {
            Some(end @ (b"" | b"--")) => {
                parts.extend(open.map(|start| &body[start..at]));
                open = end.is_empty().then_some(at + line.len());
            }
            _ if open.is_none() => outside += line.trim_ascii().len(),
            _ => {}
        }
        at += line.len();
    }
    parts.extend(open.map(|start| &body[start..]));
    (parts, outside, open.is_none())
}

/// Undoes base64 or quoted-printable. What does not fit the encoding stays as it is written.
fn undo_transfer<'a>(body: &'a [u8], encoding: Option<&str>) -> Cow<'a, [u8]> {
    match encoding.map(|name| name.trim().to_ascii_lowercase()).as_deref() {
        Some("base64") => {
            // Mailing lists add their footer after the encoded lines.
            let is_encoded = |line: &&[u8]| {
                line.trim_ascii()
                    .iter()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(byte))
            };
            let lines = body.split_inclusive(|&byte| byte == b'\n');
            let (encoded, footer) =
                body.split_at(lines.take_while(is_encoded).map(<[u8]>::len).sum());
            // Without padding, the decoder would drop the last bytes.
            let Some(decoded) = base64_decode(&[encoded, b"="].concat()) else {
                return body.into();
            };
            if footer.is_empty() {
                decoded.into()
            } else {
                [&decoded, &b"\n"[..], footer].concat().into()
            }
        }
        Some("quoted-printable") => {
            // `=` and two hexadecimal digits is a byte, and `=` at the end of a line joins it to
            // the next.
            let mut pieces = body.split(|&byte| byte == b'=');
            let mut decoded = pieces.next().unwrap_or_default().to_vec();
            for piece in pieces {
                let spaces = piece.iter().take_while(|byte| b" \t\r".contains(byte)).count();
                let byte = piece
                    .first_chunk()
                    .and_then(|&[high, low]| quoted_printable_decode_char(high, low));
                match (byte, &piece[spaces..]) {
                    (Some(byte), _) => decoded.extend([byte].iter().chain(&piece[2..])),
                    (None, [b'\n', rest @ ..]) => decoded.extend(rest),
                    (None, _) => decoded.extend(b"=".iter().chain(piece)),
                }
            }
            decoded.into()
        }
        _ => body.into(),
    }
}

//! Decoding the strings of JSON that stands in plain text, as it does in logs.
//!
//! Read as it is written, `"disk full\nretry"` has the word `nretry`. A log line may have a prefix,
//! or be cut short, so nothing here asks for valid JSON.

use std::borrow::Cow;

use memchr::{memchr2, memmem};

use super::json_value::Lenient;

/// Log collectors put a program's JSON line inside a string of their own, seldom more than twice.
const MAX_NESTING: usize = 3;

/// False if `text` has no key of an object. This is far quicker than [`decode`].
#[inline]
pub(super) fn may_hold_json(text: &str) -> bool {
    memmem::find(text.as_bytes(), b"\":").is_some()
}

/// `text`, with the escapes in the strings of its JSON objects decoded.
pub(super) fn decode(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') || !may_hold_json(text) {
        return text.into();
    }
    let mut decoded = String::with_capacity(text.len());
    push_text(text, MAX_NESTING, &mut decoded);
    decoded.into()
}

/// JSON goes from the start of an object to the end of its line, or of all the text if that is one
/// value that is spread over lines.
fn push_text(text: &str, nesting: usize, out: &mut String) {
    let is_one_value =
        opens_object(text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()));
    let is_pretty = is_one_value && text.lines().next().is_some_and(|first| !first.contains('"'));
    for line in text.split_inclusive('\n') {
        let object =
            || line.match_indices('{').map(|(at, _)| at).find(|&at| opens_object(&line[at..]));
        let start = if is_pretty { 0 } else { object().unwrap_or(line.len()) };
        out.push_str(&line[..start]);
        push_json(&line[start..], nesting, out);
    }
}

/// Whether `text` starts with a brace, a string and a colon.
fn opens_object(text: &str) -> bool {
    let key = text.strip_prefix('{').unwrap_or_default().trim_start();
    key.starts_with('"') && key[string_length(key)..].starts_with(':')
}

/// The length of the string that starts `text`, with its closing quote if it has one.
fn string_length(text: &str) -> usize {
    let mut at = 1;
    while let Some(found) = text.as_bytes().get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text.as_bytes()[at + found] == b'"' {
            return at + found + 1;
        }
        at += found + 2;
    }
    text.trim_end().len()
}

/// A string that is not valid JSON, such as `"C:\Users\new"`, is kept as it is.
fn push_json(mut json: &str, nesting: usize, out: &mut String) {
    while let Some(quote) = json.find('"') {
        out.push_str(&json[..quote]);
        let (string, rest) = json[quote..].split_at(string_length(&json[quote..]));
        json = rest;
        if !string.contains('\\') {
            out.push_str(string);
            continue;
        }
        // A string that the line's end cuts short lacks its closing quote.
        let closed = format!("{string}\"");
        match serde_json::Deserializer::from_str(&closed).into_iter().next() {
            Some(Ok(Lenient(text))) => {
                out.push('"');
                if nesting > 1 {
                    push_text(&text, nesting - 1, out)
                } else {
                    out.push_str(&text)
                }
                out.push('"');
            }
            _ => out.push_str(string),
        }
    }
    out.push_str(json);
}

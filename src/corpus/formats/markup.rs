//! Cuts loose SGML or HTML into tags and text, in linear time and without ever failing.

use memchr::{memchr_iter, memchr2, memmem};

pub(super) enum Token<'a> {
    /// Text that may hold entities.
    Text(&'a str),
    /// The inside of a CDATA section.
    Verbatim(&'a str),
    Open {
        name: &'a str,
        attributes: &'a str,
    },
    Close(&'a str),
    /// A comment, a declaration or an empty element.
    Other,
}

pub(super) struct Tokens<'a> {
    rest: &'a str,
    // Once a search for a terminator has failed, it is not made again.
    comments_end: bool,
    sections_end: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, comments_end: true, sections_end: true }
    }

    /// The markup that the rest starts with, and its length.
    fn markup(&mut self) -> Option<(Token<'a>, usize)> {
        let rest = self.rest;
        if let Some(comment) = enclosed(rest, "<!--", "-->", &mut self.comments_end) {
            return Some((Token::Other, comment.len() + "<!---->".len()));
        }
        if let Some(text) = enclosed(rest, "<![CDATA[", "]]>", &mut self.sections_end) {
            return Some((Token::Verbatim(text), text.len() + "<![CDATA[]]>".len()));
        }
        let inside = rest.strip_prefix('<')?;
        let end = memchr2(b'<', b'>', inside.as_bytes())?;
        let tag = inside[..=end].strip_suffix('>')?;
        let token = match tag.as_bytes() {
            [b'!' | b'?', ..] => Token::Other,
            [b'/', first, ..] if first.is_ascii_alphabetic() => Token::Close(tag[1..].trim_end()),
            [first, ..] if first.is_ascii_alphabetic() => {
                let (name, attributes) = tag.split_once(char::is_whitespace).unwrap_or((tag, ""));
                // `<ann@example.org>` and `<http://example.org>` are words, not tags.
                if name.contains('@') || name.contains("://") {
                    return None;
                }
                if tag.ends_with('/') { Token::Other } else { Token::Open { name, attributes } }
            }
            _ => return None,
        };
        Some((token, tag.len() + 2))
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        let rest = self.rest;
        if rest.is_empty() {
            return None;
        }
        let (token, length) = self.markup().unwrap_or_else(|| {
            let end = memchr_iter(b'<', rest.as_bytes()).find(|&at| at > 0).unwrap_or(rest.len());
            (Token::Text(&rest[..end]), end)
        });
        self.rest = &rest[length..];
        Some(token)
    }
}

fn enclosed<'a>(text: &'a str, open: &str, close: &str, ends: &mut bool) -> Option<&'a str> {
    let inside = text.strip_prefix(open).filter(|_| *ends)?;
    let end = memmem::find(inside.as_bytes(), close.as_bytes());
    *ends = end.is_some();
    Some(&inside[..end?])
}

/// The value of the attribute called `wanted`.
pub(super) fn attribute<'a>(mut attributes: &'a str, wanted: &str) -> Option<&'a str> {
    loop {
        let (name, rest) = attributes.split_once('=')?;
        let rest = rest.trim_start();
        let (value, rest) = match rest.chars().next()? {
            quote @ ('"' | '\'') => rest[1..].split_once(quote)?,
            _ => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        if name.trim().eq_ignore_ascii_case(wanted) {
            return Some(value);
        }
        attributes = rest;
    }
}

/// Appends `text` with its entities decoded.
pub(super) fn push_decoded(text: &str, out: &mut String) {
    // Each piece holds at most one entity, so that a bare `&` cannot hide the entity after it.
    let mut start = 0;
    for end in memchr_iter(b'&', text.as_bytes()).chain([text.len()]) {
        let piece = &text[start..end];
        // The Federal Register's own entity, on the TREC disks.
        if let Some(rest) = piece.strip_prefix("&hyph;") {
            out.push('-');
            out.push_str(rest);
        } else if let Some((entity, _)) = piece.split_once(';').filter(|_| piece.starts_with('&')) {
            let (entity, rest) = piece.split_at(entity.len() + 1);
            html_escape::decode_html_entities_to_string(entity, out);
            out.push_str(rest);
        } else {
            out.push_str(piece);
        }
        start = end;
    }
}

//! HTML, of which only the text that a reader sees is kept.
//!
//! `html5gum` cuts the page into tags and text as the WHATWG HTML Standard says. No tree is built,
//! so time is linear however the tags nest.

use std::path::Path;

use encoding_rs::Encoding;
use html5gum::emitters::callback::{CallbackEmitter, CallbackEvent};
use html5gum::{Span, State, Tokenizer};

use super::html_hidden::Hidden;
use super::record::Record;
use super::{Options, Sink, Source};
use crate::corpus::account::Reason;
use crate::corpus::charset::{self, HEAD_BYTES, Start, declared_in};
use crate::{Error, Result};

const MARKUP: Reason = Reason::by_rule(
    "pages with scripts, comments, attributes or hidden text left out (--format text reads them)",
);

/// Elements that can start or end in the middle of a word. Every other one ends a paragraph.
const INLINE: [&str; 30] = [
    "a", "abbr", "acronym", "b", "bdi", "bdo", "big", "cite", "code", "data", "del", "dfn", "em",
    "font", "i", "ins", "kbd", "mark", "nobr", "s", "samp", "small", "span", "strike", "strong",
    "time", "tt", "u", "var", "wbr",
];

/// Elements whose content is not markup, and is not shown either.
const UNSHOWN: [&str; 4] = ["iframe", "noembed", "script", "style"];

/// Elements that have no content, and so no end tag.
const VOID: [&str; 13] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track",
    "wbr",
];

pub(super) fn read(
    source: &mut Source<'_>,
    options: &Options<'_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let path = sink.path;
    if let Start::Binary(why) = charset::inspect(source.peeked(), options.encoding, options.origin)
    {
        return sink.reject_binary(options.origin, why);
    }
    let bytes = source.peek_all(path).map_err(Error::io(Path::new(path)))?;
    let mut record = Record::new(options.fields);
    Page::decode(bytes, None, 1, options, sink)?.add_to(&mut record, sink);
    record.emit(None, sink)
}

/// The visible text of a page. WARC records and mail use this too.
#[derive(Default)]
pub(super) struct Page {
    pub title: String,
    /// Paragraphs, with a blank line between them.
    pub text: String,
    /// Whether anything was left out that the user might have expected to find.
    has_unseen_words: bool,
}

impl Page {
    /// Reads the page that starts on `line`. `declared` is the encoding named by the HTTP response
    /// or the message that holds it, which outranks the page's own.
    pub fn decode(
        bytes: &[u8],
        declared: Option<&'static Encoding>,
        line: u64,
        options: &Options<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Self> {
        let declared = declared.or_else(|| own_encoding(bytes));
        let page = Self::parse(
            &sink.decoded(charset::decode_record(bytes, options.encoding, declared), line)?,
        );
        if page.has_unseen_words {
            sink.note(MARKUP, line)?;
        }
        Ok(page)
    }

    pub fn add_to(&self, record: &mut Record<'_>, sink: &mut Sink<'_>) {
        record.text("title", &self.title, sink);
        record.text("text", &self.text, sink);
    }

    fn parse(html: &str) -> Self {
        let mut parser = Parser::default();
        let emitter =
            CallbackEmitter::new(|event: CallbackEvent<'_>, _: Span<()>| parser.take(event));
        let mut tokenizer = Tokenizer::new_with_emitter(html, emitter);
        // The callback yields only when a tag such as `<script>` changes how the text after it is
        // cut. In a browser, the tree builder would tell the tokenizer that.
        while let Some(Ok(state)) = tokenizer.next() {
            tokenizer.set_state(state);
        }
        drop(tokenizer);
        parser.page
    }
}

/// The encoding that a `<meta>` tag or an XML declaration near the start names.
fn own_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let mut tags = bytes[..bytes.len().min(HEAD_BYTES)].split(|&byte| byte == b'<');
    tags.find_map(|tag| match tag.split_at_checked(4)? {
        (name, rest) if name.eq_ignore_ascii_case(b"meta") => declared_in(rest, b"charset"),
        (b"?xml", rest) => declared_in(rest, b"encoding"),
        _ => None,
    })
}

#[derive(Default)]
struct Parser {
    page: Page,
    /// The last start tag, whether its attributes hide it, and whether `style` is being read.
    tag: String,
    tag_hides: bool,
    in_style_attribute: bool,
    /// Whether the text that comes next is the content of `tag`, which is not markup.
    in_raw_text: bool,
    /// Whether the last thing was the end of a link.
    after_link: bool,
    /// The open `<pre>` elements, in which white space is kept.
    preformatted: usize,
    hidden: Option<Hidden>,
}

impl Parser {
    /// Handles one event, and returns the state that the tokenizer must switch to, if any.
    fn take(&mut self, event: CallbackEvent<'_>) -> Option<State> {
        match event {
            CallbackEvent::OpenStartTag { name } => {
                String::from_utf8_lossy(name).as_ref().clone_into(&mut self.tag);
                self.tag_hides = self.tag == "template";
            }
            CallbackEvent::AttributeName { name } => {
                self.tag_hides |= name == b"hidden";
                self.in_style_attribute = name == b"style";
                self.page.has_unseen_words = true;
            }
            CallbackEvent::AttributeValue { value } if self.in_style_attribute => {
                let style = String::from_utf8_lossy(value).to_ascii_lowercase().replace(' ', "");
                // In CSS the last declaration wins.
                let display = style.rsplit(';').find_map(|rule| rule.strip_prefix("display:"));
                self.tag_hides |= display.is_some_and(|value| value.starts_with("none"));
            }
            CallbackEvent::CloseStartTag { self_closing } => return self.open(self_closing),
            CallbackEvent::EndTag { name } => self.close(&String::from_utf8_lossy(name)),
            CallbackEvent::String { value } => self.add_text(&String::from_utf8_lossy(value)),
            CallbackEvent::Comment { .. } | CallbackEvent::ProcessingInstruction { .. } => {
                self.page.has_unseen_words = true;
            }
            _ => {}
        }
        None
    }

    fn open(&mut self, closes_itself: bool) -> Option<State> {
        // Menus set links side by side, and leave the space between them to the style sheet.
        if std::mem::take(&mut self.after_link) && self.tag == "a" {
            push_space(&mut self.page.text);
        }
        if self.hidden.as_ref().is_some_and(|hidden| hidden.ends_before(&self.tag)) {
            self.end_hidden();
        }
        separate(&self.tag, &mut self.page.text);
        // In XHTML, `<script/>` is whole. Waiting for its end tag would lose the rest of the page.
        if closes_itself || VOID.contains(&&*self.tag) {
            return None;
        }
        self.preformatted += usize::from(self.tag == "pre");
        match &mut self.hidden {
            Some(hidden) => hidden.open(&self.tag),
            // A page that hides its whole body shows it again once its scripts have run.
            None if self.tag_hides && !matches!(&*self.tag, "html" | "body") => {
                self.hidden = Some(Hidden::new(&self.tag, self.page.text.len()));
            }
            None => {}
        }
        let state = match &*self.tag {
            "title" | "textarea" => State::RcData,
            "script" => State::ScriptData,
            "style" | "iframe" | "noembed" | "xmp" => State::RawText,
            "plaintext" => State::PlainText,
            _ => return None,
        };
        self.in_raw_text = true;
        Some(state)
    }

    fn close(&mut self, name: &str) {
        (self.in_raw_text, self.after_link) = (false, name == "a");
        self.preformatted = self.preformatted.saturating_sub(usize::from(name == "pre"));
        if self.hidden.as_mut().is_some_and(|hidden| hidden.close(name, INLINE.contains(&name))) {
            self.end_hidden();
        }
        separate(name, &mut self.page.text);
    }

    /// Takes back the text that was gathered since the hidden element opened.
    fn end_hidden(&mut self) {
        if let Some(hidden) = self.hidden.take() {
            self.page.has_unseen_words = true;
            self.page.text.truncate(self.page.text.floor_char_boundary(hidden.start));
        }
    }

    fn add_text(&mut self, text: &str) {
        self.after_link = false;
        let page = &mut self.page;
        let out = match &*self.tag {
            tag if self.in_raw_text && UNSHOWN.contains(&tag) => {
                page.has_unseen_words = true;
                return;
            }
            // Only the first title is the page's. Later ones belong to SVG drawings.
            "title" if self.in_raw_text && page.title.is_empty() => &mut page.title,
            _ if self.preformatted > 0 => return page.text.push_str(text),
            _ => &mut page.text,
        };
        // Each run of white space becomes one space, as it does on the screen.
        for (index, word) in text.split(|c: char| c.is_ascii_whitespace()).enumerate() {
            if index > 0 {
                push_space(out);
            }
            out.push_str(word);
        }
    }
}

fn push_space(text: &mut String) {
    if !text.is_empty() && !text.ends_with([' ', '\n']) {
        text.push(' ');
    }
}

/// Adds the break that the start or the end of `element` makes on the page.
fn separate(element: &str, text: &mut String) {
    match element {
        _ if INLINE.contains(&element) || text.is_empty() || text.ends_with("\n\n") => {}
        // A footnote's number or an index is no part of the word before it.
        "img" | "q" | "sub" | "sup" => push_space(text),
        "br" => text.push('\n'),
        _ => text.push_str("\n\n"),
    }
}

//! Drops the words of MediaWiki's markup that a reader never sees, in one pass.
//!
//! Templates cannot be expanded without the wiki, so their arguments stand in for their output.
//! Text is copied out as it is met, and taken back once a later `|` or `=` shows that it was
//! markup. So where the markup is broken, this keeps too much and not too little.
//!
//! | Markup | Leaves |
//! |---|---|
//! | `[[Fox (animal)\|foxes]]`, `[[File:A.jpg\|thumb\|A fox]]` | The last part |
//! | `[https://a.example fox]` | The label |
//! | `{{cite book\|title=Foxes\|1990}}` | The values |
//! | `<ref name=a>`, `<!-- -->`, `{\| class=x`, `\| align=left \|`, `__TOC__`, `''` | Nothing |

use super::markup::push_decoded;

/// A longer stretch is not taken for a link's target, a name or a tag. A title has up to 255 bytes.
const LONGEST_MARKUP: usize = 512;

/// Tags whose content is not wikitext.
const VERBATIM_TAGS: [&str; 5] = ["math", "nowiki", "pre", "source", "syntaxhighlight"];

/// Tags that can stand inside a word.
const INLINE_TAGS: [&str; 10] =
    ["abbr", "b", "big", "em", "font", "i", "small", "span", "strong", "u"];

const OTHER_TAGS: [&str; 32] = [
    "blockquote",
    "br",
    "caption",
    "center",
    "cite",
    "code",
    "dd",
    "del",
    "div",
    "dl",
    "dt",
    "gallery",
    "hr",
    "includeonly",
    "ins",
    "li",
    "noinclude",
    "ol",
    "onlyinclude",
    "p",
    "poem",
    "ref",
    "references",
    "s",
    "sub",
    "sup",
    "table",
    "td",
    "th",
    "tr",
    "tt",
    "ul",
];

/// An open link or template, with where its current part starts in the output.
struct Frame {
    is_link: bool,
    start: usize,
    /// In a template: whether this part is the name, and whether an `=` may still end a key.
    is_name: bool,
    may_have_key: bool,
}

#[derive(Default)]
struct Stripper {
    out: String,
    /// The links and templates that are open, innermost last.
    frames: Vec<Frame>,
    /// How many tables are open.
    tables: usize,
    /// Where the current cell of a table starts, while what is there may be its attributes.
    cell: Option<usize>,
    /// The end marks that were searched for and not found. Searching again would take quadratic
    /// time.
    never_closed: Vec<String>,
    has_markup: bool,
}

/// The text that a reader sees, and whether any words were left out.
pub(super) fn visible(wikitext: &str) -> (String, bool) {
    let mut stripper = Stripper::default();
    let mut rest = wikitext.trim_start();
    if rest.get(..9).is_some_and(|word| word.eq_ignore_ascii_case("#redirect")) {
        (rest, stripper.has_markup) = (&rest[9..], true);
    }
    rest = stripper.line_start(rest);
    while let Some(at) = rest.find(['[', ']', '{', '}', '|', '=', '<', '\'', '_', '\n']) {
        stripper.out.push_str(&rest[..at]);
        rest = &rest[at..];
        rest = stripper.markup(rest).unwrap_or_else(|| {
            stripper.out.push_str(&rest[..1]);
            &rest[1..]
        });
    }
    stripper.out.push_str(rest);
    let mut text = String::with_capacity(stripper.out.len());
    push_decoded(&stripper.out, &mut text);
    (text, stripper.has_markup)
}

/// The start of `text`, as far as markup can reach.
fn within_reach(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_MARKUP)]
}

impl Stripper {
    /// Takes the markup that `text` starts with, if it does, and returns what follows.
    fn markup<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        let in_link = self.frames.last().map(|frame| frame.is_link);
        match (text.as_bytes(), in_link) {
            ([b'[', b'[', ..], _) => Some(self.open(true, &text[2..])),
            ([b'{', b'{', ..], _) => Some(self.open(false, &text[2..])),
            ([b']', b']', ..], Some(true)) => self.frames.pop().map(|_| &text[2..]),
            ([b'}', b'}', ..], Some(false)) => {
                self.end_part();
                self.frames.pop().map(|_| &text[2..])
            }
            ([b'|', ..], Some(_)) => {
                self.end_part();
                Some(&text[1..])
            }
            // In a template, the text before an argument's first `=` is its key, which is not
            // shown.
            ([b'=', ..], Some(false)) => {
                let frame = self.frames.last_mut()?;
                let start = std::mem::take(&mut frame.may_have_key).then_some(frame.start)?;
                let key = within_reach(self.out.get(start..)?);
                let is_key = key
                    .chars()
                    .all(|c| c.is_alphanumeric() || c.is_whitespace() || "_-".contains(c));
                (is_key && self.drop_from(start)).then(|| &text[1..])
            }
            ([b'|', b'|', ..], None) if self.tables > 0 => Some(self.open_cell(&text[2..])),
            // In a table, a single bar ends the cell's attributes, as in `| align=left | fox`.
            ([b'|', ..], None) => {
                let start = self.cell.take()?;
                (within_reach(self.out.get(start..)?).contains('=') && self.drop_from(start))
                    .then(|| &text[1..])
            }
            ([b'\n', ..], _) => {
                self.out.push('\n');
                Some(self.line_start(&text[1..]))
            }
            ([b'[', ..], _) => self.external_link(&text[1..]),
            ([b'<', ..], _) => self.tag(text),
            ([b'\'', b'\'', ..], _) => Some(text.trim_start_matches('\'')),
            ([b'_', b'_', ..], _) => {
                let word =
                    ["__TOC__", "__NOTOC__", "__FORCETOC__", "__NOEDITSECTION__", "__NOINDEX__"];
                word.iter()
                    .find_map(|word| text.strip_prefix(word))
                    .inspect(|_| self.has_markup = true)
            }
            _ => None,
        }
    }

    fn open<'t>(&mut self, is_link: bool, mut rest: &'t str) -> &'t str {
        if !is_link {
            self.out.push(' ');
        } else if let Some(name) = rest.strip_prefix("Category:") {
            // What follows a category's bar is a key to sort by, and no label.
            let end = within_reach(name).find(['|', ']']).unwrap_or(0);
            self.out.extend([" ", &name[..end], " "]);
            (rest, self.has_markup) = (&name[end..], true);
        }
        let start = self.out.len();
        self.frames.push(Frame { is_link, start, is_name: !is_link, may_have_key: false });
        rest
    }

    /// Ends a part of the open link or template. Of a link, only the last part is shown.
    fn end_part(&mut self) {
        let Some(&Frame { is_link, start, is_name, .. }) = self.frames.last() else { return };
        let was_dropped = (is_link || is_name) && self.drop_from(start);
        if !(is_link && was_dropped) {
            self.out.push(' ');
        }
        if let Some(frame) = self.frames.last_mut() {
            *frame = Frame { is_link, start: self.out.len(), is_name: false, may_have_key: true };
        }
    }

    /// Takes back the output from `start` on, unless it is too long to have been markup.
    fn drop_from(&mut self, start: usize) -> bool {
        let is_markup = |text: &str| text.len() <= LONGEST_MARKUP && !text.trim().contains('\n');
        let can_drop = self.out.get(start..).is_some_and(is_markup);
        if can_drop {
            self.out.truncate(start);
            self.has_markup = true;
        }
        can_drop
    }

    /// Takes the markup of tables, which stands at the start of a line.
    fn line_start<'t>(&mut self, line: &'t str) -> &'t str {
        self.cell = None;
        // A link that is still open was never one.
        while self.frames.pop_if(|frame| frame.is_link).is_some() {}
        let is_in_table = self.tables > 0 && self.frames.is_empty();
        let is_attributes = match line.as_bytes() {
            [b'{', b'|', ..] => {
                self.tables += 1;
                true
            }
            [b'|', b'}', ..] if is_in_table => {
                self.tables -= 1;
                return &line[2..];
            }
            [b'|', b'-', ..] => is_in_table,
            [b'|' | b'!', ..] if is_in_table => return self.open_cell(&line[1..]),
            _ => false,
        };
        self.has_markup |= is_attributes;
        if is_attributes { &line[within_reach(line).find('\n').unwrap_or(2)..] } else { line }
    }

    fn open_cell<'t>(&mut self, rest: &'t str) -> &'t str {
        self.out.push(' ');
        self.cell = Some(self.out.len());
        rest
    }

    fn external_link<'t>(&mut self, link: &'t str) -> Option<&'t str> {
        ["http://", "https://", "//"].iter().find(|start| link.starts_with(**start))?;
        let end =
            within_reach(link).find([']', '\n']).filter(|&end| link[end..].starts_with(']'))?;
        self.out.extend([" ", link[..end].split_once(' ').map_or("", |(_, label)| label), " "]);
        self.has_markup = true;
        Some(&link[end + 1..])
    }

    fn tag<'t>(&mut self, text: &'t str) -> Option<&'t str> {
        if let Some(comment) = text.strip_prefix("<!--") {
            self.has_markup = true;
            return self.until(comment, "-->").map(|(_, rest)| rest);
        }
        let end = within_reach(&text[1..])
            .find(['<', '>'])
            .filter(|&end| text[1 + end..].starts_with('>'))?;
        let (tag, rest) = (&text[1..1 + end], &text[end + 2..]);
        let name = tag.trim_start_matches('/').split([' ', '\n', '/']).next()?.to_ascii_lowercase();
        if !INLINE_TAGS.contains(&&*name) {
            VERBATIM_TAGS.iter().chain(&OTHER_TAGS).find(|&&known| known == name)?;
            self.out.push(' ');
        }
        self.has_markup |= tag.contains('=');
        let opens_verbatim =
            VERBATIM_TAGS.contains(&&*name) && !tag.starts_with('/') && !tag.ends_with('/');
        match opens_verbatim.then(|| self.until(rest, &format!("</{name}>"))).flatten() {
            Some((content, rest)) => {
                self.out.extend([content, " "]);
                Some(rest)
            }
            None => Some(rest),
        }
    }

    /// The text before `end`, and the text after it.
    fn until<'t>(&mut self, text: &'t str, end: &str) -> Option<(&'t str, &'t str)> {
        if self.never_closed.iter().any(|known| known == end) {
            return None;
        }
        let found = text.split_once(end);
        self.never_closed.extend(found.is_none().then(|| end.to_owned()));
        found
    }
}

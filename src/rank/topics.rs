//! The topics of a test collection, in the forms that they are published in.
//!
//! A test collection, such as those of TREC, is a corpus, a set of queries called *topics*, and
//! judgements of which documents are relevant to each. Ranking every topic and comparing the
//! results with the judgements measures how good the ranking is.

use std::collections::HashSet;

use crate::error::{Error, Result};

/// One information need of a test collection.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Topic {
    /// What the relevance judgements call it. It has no white space.
    pub id: String,
    /// Its words, for [`Query::any_word`](crate::Query::any_word).
    pub text: String,
}

/// A topic before it is checked, and the byte of the file at which it starts.
struct Draft {
    at: usize,
    id: String,
    text: String,
}

/// The byte of a file at which it goes wrong, and how.
type Fault = (usize, String);

impl Topic {
    /// Reads the whole `text` of a file of topics, which errors call `name`. It may hold:
    ///
    /// - TREC's `<top>` records, of which the title is taken, or `<DOC>` records with a `<DOCNO>`;
    /// - lines of an ID, a tab and the words;
    /// - lines of JSON with `_id` and `text`, as in BEIR's `queries.jsonl`.
    ///
    /// ```
    /// let text = "<top><num> Number: 301 <title> Red foxes </top>";
    /// let topics = gapdex::Topic::parse_all(text, "t")?;
    /// assert_eq!((&*topics[0].id, &*topics[0].text), ("301", "Red foxes"));
    /// # Ok::<(), gapdex::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Input`] if there are no topics. Also, with the line, if a topic is malformed or an
    /// ID comes twice.
    pub fn parse_all(text: &str, name: &str) -> Result<Vec<Self>> {
        let text = text.trim_start_matches('\u{FEFF}');
        let drafts = match text.trim_start().bytes().next() {
            Some(b'<') => tagged(text),
            Some(b'{') => each_line(text, json),
            _ => each_line(text, tabbed),
        };
        let topics = drafts.and_then(check).map_err(|(at, problem)| {
            Error::input(format!("{name}:{}", 1 + text[..at].matches('\n').count()), problem)
        })?;
        if topics.is_empty() { Err(Error::input(name, "there are no topics")) } else { Ok(topics) }
    }
}

fn check(drafts: Vec<Draft>) -> Result<Vec<Topic>, Fault> {
    let mut seen = HashSet::new();
    for Draft { at, id, .. } in &drafts {
        if id.is_empty() || id.contains(|c: char| c.is_whitespace() || c.is_control()) {
            return Err((*at, "a topic's ID must be one word".into()));
        }
        if !seen.insert(id) {
            return Err((*at, format!("there is already a topic {id}")));
        }
    }
    let topic = |Draft { id, text, .. }| Topic {
        id,
        text: Vec::from_iter(text.split_whitespace()).join(" "),
    };
    Ok(drafts.into_iter().map(topic).collect())
}

fn each_line(
    text: &str,
    read: fn(&str) -> Result<[String; 2], String>,
) -> Result<Vec<Draft>, Fault> {
    let draft = |line: &str| {
        let at = line.as_ptr().addr() - text.as_ptr().addr();
        read(line).map(|[id, text]| Draft { at, id, text }).map_err(|problem| (at, problem))
    };
    text.lines().filter(|line| !line.trim().is_empty()).map(draft).collect()
}

fn tabbed(line: &str) -> Result<[String; 2], String> {
    let (id, text) = line.split_once('\t').ok_or("a topic needs an ID, a tab and its words")?;
    Ok([id.trim().into(), text.into()])
}

fn json(line: &str) -> Result<[String; 2], String> {
    use serde_json::Value;
    let record: Value = serde_json::from_str(line)
        .map_err(|error| format!("the JSON is malformed at column {}", error.column()))?;
    let field = |names: &[&str]| match names.iter().find_map(|name| record.get(name)) {
        Some(Value::String(text)) => Ok(text.clone()),
        Some(Value::Number(number)) => Ok(number.to_string()),
        _ => Err(format!("a topic needs \"{}\", as a string", names[0])),
    };
    Ok([field(&["_id", "id", "qid", "query_id"])?, field(&["text", "query", "title"])?])
}

/// A tag, and the text from it to the next.
struct Element<'a> {
    at: usize,
    /// In lower case, with the slash of an end tag.
    name: String,
    text: &'a str,
}

/// Topics are SGML, in which most tags have no end, so the text after a tag is all its content.
fn elements(text: &str) -> Vec<Element<'_>> {
    let mut tags = Vec::new();
    for (at, _) in text.match_indices('<') {
        let rest = &text[at + 1..];
        let is_named = rest.trim_start_matches('/').starts_with(|c: char| c.is_ascii_alphabetic());
        let end =
            rest.find(['<', '>', '\n']).filter(|&end| is_named && rest.as_bytes()[end] == b'>');
        if let Some(end) = end {
            let name = rest[..end].split_whitespace().next().unwrap_or_default();
            tags.push((at, name.to_ascii_lowercase(), at + end + 2));
        }
    }
    let ends: Vec<_> = tags.iter().skip(1).map(|tag| tag.0).chain([text.len()]).collect();
    let element = |((at, name, start), end)| Element { at, name, text: &text[start..end] };
    tags.into_iter().zip(ends).map(element).collect()
}

fn tagged(text: &str) -> Result<Vec<Draft>, Fault> {
    let (elements, mut drafts) = (elements(text), Vec::new());
    let is_edge = |it: &Element| matches!(it.name.trim_start_matches('/'), "top" | "doc");
    let mut edges = elements.iter().enumerate().filter(|(_, element)| is_edge(element));
    while let Some((first, Element { at, name, .. })) = edges.next() {
        let end = edges.next().filter(|(_, end)| end.name.strip_prefix('/') == Some(name));
        let (last, _) = end.ok_or_else(|| {
            (*at, format!("this <{name}> is not part of a matching pair of tags"))
        })?;
        let record = &elements[first..last];
        let content = |tag: &str| {
            let element = record.iter().find(|element| element.name == tag);
            element
                .map(|it| it.text.trim())
                .ok_or_else(|| (*at, format!("this topic has no <{tag}>")))
        };
        let (id, text) = if name == "top" {
            let title = content("title").or_else(|fault| content("query").or(Err(fault)))?;
            (number(content("num")?), without_label(title, "topic:").to_owned())
        } else {
            // The ID is the first word after its tag, which may have no end.
            let id = content("docno")?;
            let (id, more) = id.split_once(char::is_whitespace).unwrap_or((id, ""));
            let others = record.iter().filter(|it| it.name != "docno").map(|it| it.text);
            (id, Vec::from_iter([more].into_iter().chain(others)).join(" "))
        };
        let text = html_escape::decode_html_entities(&text).into_owned();
        drafts.push(Draft { at: *at, id: id.to_owned(), text });
    }
    if drafts.is_empty() {
        return Err((0, "there is no <top> or <DOC> in these tags".into()));
    }
    Ok(drafts)
}

/// A topic's ID without its label or leading zeros. Early TREC topics have `Number: 051`, where
/// their judgements have `51`.
fn number(text: &str) -> &str {
    let id = without_label(text, "number:");
    if id.is_empty() || !id.bytes().all(|byte| byte.is_ascii_digit()) {
        return id;
    }
    &id[(id.len() - id.trim_start_matches('0').len()).min(id.len() - 1)..]
}

fn without_label<'a>(text: &'a str, label: &str) -> &'a str {
    let split = text.split_at_checked(label.len());
    split.filter(|(start, _)| start.eq_ignore_ascii_case(label)).map_or(text, |it| it.1.trim())
}

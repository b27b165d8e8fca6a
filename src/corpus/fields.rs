//! Which of a record's fields is its ID, and which are its text.

use super::account::listed;
use super::labels::{Labels, PATH_FIELD};

/// Best first: MS MARCO's passages have both a `pid` and their document's `docid`.
const IDS: [&str; 8] = ["id", "_id", "pid", "docid", "doc_id", "docno", "document_id", "doc id"];
const BODIES: [&str; 7] = ["text", "contents", "content", "body", "passage", "segment", "abstract"];
/// The body of a line of a log. Other records have such fields too, so these count only beside filters.
const MESSAGES: [&str; 2] = ["msg", "message"];
const FULL_TEXTS: [&str; 4] = ["full_text", "fulltext", "full text", "full-text"];
const HEADINGS: [&str; 6] = ["title", "headings", "headline", "subject", "summary", "description"];

/// The fields that the user named. Where there are none, the usual names apply.
#[derive(Clone, Debug, Default)]
pub(super) struct Fields {
    pub id: Option<String>,
    pub text: Vec<String>,
    pub filters: Vec<String>,
    /// The path of the array that holds the records of a JSON object.
    pub records: Option<String>,
    pub header: HeaderLine,
}

/// Where the user says that a table's header is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum HeaderLine {
    #[default]
    Unknown,
    Absent,
    At(u64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Body,
    /// As a body, but a table that has only this keeps all its other columns too.
    FullText,
    /// Text, but no proof that the record is a document: a package manifest has a description too.
    Heading,
}

impl Fields {
    /// Whether this field can be the ID. The lowest rank in a record wins.
    pub fn id_rank(&self, name: &str) -> Option<usize> {
        match &self.id {
            Some(id) => same_name(id, name).then_some(0),
            None => IDS.iter().position(|id| id.eq_ignore_ascii_case(name)),
        }
    }

    /// Whether this field is text to index.
    pub fn role(&self, name: &str) -> Option<Role> {
        let is_in = |names: &[&str]| names.iter().any(|usual| usual.eq_ignore_ascii_case(name));
        if !self.text.is_empty() {
            self.text.iter().any(|text| same_name(text, name)).then_some(Role::Body)
        } else if self.filter(name).is_some() {
            None
        } else if is_in(&BODIES) || is_in(&MESSAGES) && self.filters_records() {
            Some(Role::Body)
        } else if is_in(&FULL_TEXTS) {
            Some(Role::FullText)
        } else {
            is_in(&HEADINGS).then_some(Role::Heading)
        }
    }

    /// Which of the filter fields this is, if any.
    pub fn filter(&self, name: &str) -> Option<usize> {
        self.filters.iter().position(|filter| same_name(filter, name))
    }

    /// Whether the user named a filter field that only a record can have.
    pub fn filters_records(&self) -> bool {
        self.filters.iter().any(|filter| !same_name(filter, PATH_FIELD))
    }

    /// Whether the user named this field, or one inside it.
    pub fn names(&self, name: &str) -> bool {
        self.role(name).is_some() || self.filter(name).is_some() || self.leads_into(name)
    }

    /// Whether the user named a field inside this one.
    pub fn leads_into(&self, name: &str) -> bool {
        self.id.iter().chain(&self.text).chain(&self.filters).any(|path| {
            path.split_at_checked(name.len())
                .is_some_and(|(outer, inner)| inner.starts_with('.') && same_name(outer, name))
        })
    }

    /// The complaint about records that have only the fields `seen`.
    pub fn no_text(&self, seen: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let wanted = if self.text.is_empty() { "text".to_owned() } else { self.text.join(" or ") };
        format!(
            "no {wanted} field (fields seen: {}); name the field to index with --text-field, \
             or index everything with --format text",
            listed(seen)
        )
    }
}

fn same_name(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}

/// A record's pieces of text, gathered in one buffer that the next record reuses.
#[derive(Default)]
pub(super) struct Pieces {
    /// Append to this, then call [`end_piece`](Self::end_piece).
    pub text: String,
    ends: Vec<usize>,
    pub labels: Labels,
}

impl Pieces {
    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
        self.labels.clear();
    }

    /// Closes the piece being written as one of the field `name`, or drops it if it is blank.
    pub fn end_piece(&mut self, name: &str) {
        let start = self.ends.last().copied().unwrap_or(0);
        if self.text[start..].trim_start().is_empty() {
            self.text.truncate(start);
        } else {
            self.ends.push(self.text.len());
            self.labels.add_name(name);
        }
    }

    pub fn to_vec(&self) -> Vec<&str> {
        let mut start = 0;
        self.ends
            .iter()
            .map(|&end| self.text[std::mem::replace(&mut start, end)..end].trim())
            .collect()
    }
}

//! Finds the end of an element that a page hides, for `html.rs`, which builds no tree.
//!
//! Counting tags is not enough, because HTML lets some end tags be left out: an `<li>` also ends at
//! the next `<li>`, or with its list. The tables here follow the standard's rules on optional tags,
//! for the common cases.

use std::collections::HashMap;

/// The elements whose start ends an open paragraph.
const BLOCKS: [&str; 31] = [
    "address",
    "article",
    "aside",
    "blockquote",
    "center",
    "dd",
    "details",
    "div",
    "dl",
    "dt",
    "fieldset",
    "figure",
    "footer",
    "form",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "header",
    "hr",
    "li",
    "main",
    "menu",
    "nav",
    "ol",
    "p",
    "pre",
    "section",
    "ul",
];

/// The elements that have items of their own. An `<li>` in a nested list does not end the outer
/// one.
const CONTAINERS: [&str; 6] = ["dl", "menu", "ol", "select", "table", "ul"];

/// The elements whose start ends an open `element`. There are none if it needs its end tag.
fn successors(element: &str) -> &'static [&'static str] {
    match element {
        "p" => &BLOCKS,
        "li" => &["li"],
        "dt" | "dd" => &["dt", "dd"],
        "td" | "th" => &["td", "th", "tr"],
        "tr" => &["tr"],
        "option" => &["option", "optgroup"],
        _ => &[],
    }
}

/// An open element that the page hides.
pub(super) struct Hidden {
    name: String,
    /// How many elements of each name are open inside it.
    inside: HashMap<String, usize>,
    /// Where its text starts in the output. The text is kept if the element is never closed.
    pub start: usize,
}

impl Hidden {
    pub fn new(name: &str, start: usize) -> Self {
        Self { name: name.to_owned(), inside: HashMap::new(), start }
    }

    /// Whether the start tag of `element` implies this one's end.
    pub fn ends_before(&self, element: &str) -> bool {
        let is_open = |name: &&str| self.inside.get(*name).is_some_and(|&open| open > 0);
        successors(&self.name).contains(&element) && !CONTAINERS.iter().any(is_open)
    }

    pub fn open(&mut self, element: &str) {
        *self.inside.entry(element.to_owned()).or_default() += 1;
    }

    /// Takes the end tag of `element`, and says whether it ends this one.
    pub fn close(&mut self, element: &str, is_inline: bool) -> bool {
        if let Some(open @ 1..) = self.inside.get_mut(element) {
            *open -= 1;
            return false;
        }
        // An element that may lack its end tag also ends with its parent.
        element == self.name || !is_inline && !successors(&self.name).is_empty()
    }
}

//! Recognising other search systems' syntax in what gapdex reads as a plain word.
//!
//! `fox[tiab]` or `a ADJ3 b` would quietly search for the wrong thing. In the default syntax,
//! `advise` turns what is recognised here into a hint. In the extended syntax it is an error.

use super::hint::HintKind;
use super::lex::{is_name, is_star, looks_like_a_field};
use super::tree::{Form, Leaf};
use crate::error::Result;
use crate::text::is_unspaced;

const PROXIMITY: &str =
    "write `a NEAR/3 b` for at most 3 words between, or `a PRE/3 b` for that order";

/// Characters that a path seldom has, and a regular expression often.
const REGEX_MARKS: [char; 6] = ['?', '*', '+', '|', '[', '\\'];

/// How far a closing quote is looked for. Phrases are short, and the search must not be quadratic.
const LONGEST_PHRASE: usize = 200;

/// Fails if `leaf` is another system's syntax, with an error that says how to write it here.
pub(super) fn refuse(leaf: &Leaf) -> Result<()> {
    let (word, after) = (leaf.text(), &leaf.query[leaf.span.end..]);
    let is_unclosed = word.starts_with('/')
        && (word.contains(REGEX_MARKS) || word.ends_with("/i") || word.ends_with('/'));
    let problem = match recognise(word, after) {
        _ if is_unclosed => "a regular expression ends with a slash, and then a space".into(),
        _ if has_class(word) => format!("a choice of letters needs slashes, as in `/{word}/`"),
        Some((HintKind::Proximity, _)) => PROXIMITY.into(),
        Some((HintKind::Pattern, _)) | None => return Ok(()),
        // A colon that is still here is inside a field's value.
        Some((HintKind::Field, _)) if tagged(word).is_none() => return Ok(()),
        Some((_, advice)) => advice,
    };
    Err(Leaf { form: Form::Word, ..leaf.clone() }.error(problem))
}

/// What kind of syntax `word` seems to be, and how to say that here. `after` follows it in the
/// query.
pub(super) fn recognise(word: &str, after: &str) -> Option<(HintKind, String)> {
    if is_proximity(word) {
        return Some((HintKind::Proximity, format!("with --extended, {PROXIMITY}")));
    }
    if let Some((name, value)) = word.split_once(':')
        && looks_like_a_field(name, value, after)
    {
        let bare =
            if value.is_empty() { "leave it out".into() } else { format!("write `{value}`") };
        let advice = format!("the index has no fields, so {bare}, or build it with --fields");
        return Some((HintKind::Field, advice));
    }
    if let Some(bare) = tagged(word) {
        let bare = if bare.is_empty() { "word" } else { bare };
        let advice = format!("write `{bare}`, or `title:{bare}` in an index built with --fields");
        return Some((HintKind::Field, advice));
    }
    if let Some(hint) = pattern(word) {
        return Some(hint);
    }
    if let Some((bare, _)) = word.split_once('^').filter(|(a, b)| !a.is_empty() && is_number(b)) {
        return Some((HintKind::Operator, format!("there are no boosts, so write `{bare}`")));
    }
    operator(word, after).map(|advice| (HintKind::Operator, advice))
}

/// Wildcards, regular expressions and fuzzy words.
pub(super) fn pattern(word: &str) -> Option<(HintKind, String)> {
    let is_wild = |c: char| is_star(c) || c == '?';
    // A question mark at the end is punctuation, and a star there is our own.
    let has_wildcard = word.trim_end_matches(is_wild).contains(is_wild)
        && word.chars().all(|c| c.is_alphanumeric() || is_wild(c));
    let is_regex = word.starts_with('/') && word.ends_with('/') && word.contains(REGEX_MARKS);
    let is_fuzzy = (word.split_once('~'))
        .is_some_and(|(bare, edits)| !bare.is_empty() && (edits.is_empty() || is_number(edits)));
    let advice = "patterns such as `wom?n`, `colour~1` and `/colou?r/` need --extended";
    (has_wildcard || is_regex || is_fuzzy).then(|| (HintKind::Pattern, advice.into()))
}

/// Whether `word` has a choice of letters inside it, as `gr[ae]y` does.
fn has_class(word: &str) -> bool {
    let inside = word.split_once('[').and_then(|(_, rest)| rest.split_once(']'));
    inside.is_some_and(|(class, rest)| !class.is_empty() && rest.starts_with(char::is_alphabetic))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}

/// The operators of SQLite, Scopus, Web of Science, Ovid, Westlaw, Lexis and Google.
fn is_proximity(word: &str) -> bool {
    let upper = word.to_ascii_uppercase();
    let has_distance = |name: &str| {
        upper.strip_prefix(name).is_some_and(|rest| is_number(rest.trim_end_matches(')')))
    };
    ["NEAR(", "NEAR/", "PRE/"].iter().any(|start| word.starts_with(start))
        || matches!(word, "NEAR" | "PRE" | "ADJ" | "/s" | "/p" | "/S" | "/P" | "w/s" | "w/p")
        || ["NEAR/", "ONEAR/", "PRE/", "W/", "/", "NEAR", "ADJ", "AROUND("]
            .into_iter()
            .any(has_distance)
}

/// What is left of `word` without a field's tag, in the style of PubMed or Ovid.
fn tagged(word: &str) -> Option<&str> {
    if let Some((bare, tag)) = word.split_once('[').filter(|_| !has_class(word))
        && tag.split([']', '/', ':']).next().is_some_and(is_name)
    {
        return Some(bare);
    }
    [".ti.", ".ab.", ".tw.", ".mp.", ".ti,ab."].into_iter().find_map(|tag| word.strip_suffix(tag))
}

fn operator(word: &str, after: &str) -> Option<String> {
    let is_between = |mark: &str| {
        word.split_once(mark)
            .is_some_and(|(a, b)| !a.is_empty() && b.contains(char::is_alphanumeric))
    };
    let opens_quote = word.starts_with(['\'', '‘']) && !word.ends_with(['\'', '’']);
    let nearby = &after[..after.floor_char_boundary(LONGEST_PHRASE)];
    let is_squeezed = |name| {
        word.split_once(name)
            .is_some_and(|(a, b)| a.ends_with(is_unspaced) && b.starts_with(is_unspaced))
    };
    if ["AND", "OR", "NOT"].into_iter().any(is_squeezed) {
        Some("an operator needs a space on each side".into())
    } else if is_between("|") {
        Some("write `a OR b` for either word".into())
    } else if is_between("&&") || matches!(word, "XOR" | "ANDNOT" | "BUTNOT") {
        Some("the operators are AND, OR and NOT".into())
    } else if let Some(bare) = word.strip_prefix('—') {
        Some(format!("write `-{bare}` to exclude it"))
    } else if opens_quote && nearby.split_whitespace().any(|word| word.ends_with(['\'', '’'])) {
        Some(r#"a phrase takes double quotes, as in `"red fox"`"#.into())
    } else {
        None
    }
}

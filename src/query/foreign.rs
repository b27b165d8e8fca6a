//! Recognising other search systems' syntax in what gapdex reads as a plain word.

use super::hint::HintKind;
use super::lex::{is_quote, is_star};
use crate::text::is_unspaced;

/// How far a closing quote is looked for. Phrases are short, and the search must not be quadratic.
const LONGEST_PHRASE: usize = 200;

/// What kind of syntax `word` seems to be, and how to say that here. `after` follows it in the query.
pub(super) fn recognise(word: &str, after: &str) -> Option<(HintKind, String)> {
    if is_proximity(word) {
        let advice =
            r#"there is no proximity search; write `"a b"` for words side by side, or `a b`"#;
        return Some((HintKind::Proximity, advice.into()));
    }
    if let Some(bare) = without_field(word, after) {
        let advice =
            if bare.is_empty() { "leave it out".into() } else { format!("write `{bare}`") };
        return Some((HintKind::Field, format!("there are no fields, so {advice}")));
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
    let is_regex = word.starts_with('/')
        && word.ends_with('/')
        && word.contains(['?', '*', '+', '|', '[', '\\']);
    let is_fuzzy = (word.split_once('~'))
        .is_some_and(|(bare, edits)| !bare.is_empty() && (edits.is_empty() || is_number(edits)));
    let advice = "the only pattern is a star at the end, as in `fo*`; join other spellings with OR";
    (has_wildcard || is_regex || is_fuzzy).then(|| (HintKind::Pattern, advice.into()))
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
    matches!(word, "NEAR" | "ADJ" | "/s" | "/p" | "/S" | "/P" | "w/s" | "w/p")
        || ["NEAR/", "ONEAR/", "PRE/", "W/", "/", "NEAR", "ADJ", "AROUND("]
            .into_iter()
            .any(has_distance)
}

/// What is left of `word` without a field's name, in the style of Lucene, PubMed or Ovid.
fn without_field<'w>(word: &'w str, after: &str) -> Option<&'w str> {
    let is_name = |name: &str| {
        name.len() > 1
            && name.starts_with(char::is_alphabetic)
            && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '.'))
    };
    if let Some((name, value)) = word.split_once(':') {
        // A colon is also punctuation, and part of addresses and of names in code.
        let has_value = match value {
            "" => after.starts_with(|c| c == '(' || is_quote(c)),
            _ => !value.starts_with([':', '/', '\\']) && !is_host_and_port(name, value),
        };
        if is_name(name) && has_value {
            return Some(value);
        }
    }
    if let Some((bare, tag)) = word.split_once('[')
        && tag.split([']', '/', ':']).next().is_some_and(is_name)
    {
        return Some(bare);
    }
    [".ti.", ".ab.", ".tw.", ".mp.", ".ti,ab."].into_iter().find_map(|tag| word.strip_suffix(tag))
}

fn is_host_and_port(host: &str, port: &str) -> bool {
    (host == "localhost" || host.contains('.')) && port.starts_with(|c: char| c.is_ascii_digit())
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

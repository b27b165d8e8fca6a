//! Cutting a query into operators, parentheses, words and phrases.

use std::ops::Range;

use super::tree::Form;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Open,
    Close,
    And,
    Or,
    Not,
    /// A leading `+`, which changes nothing.
    Plus,
    /// The span leaves out the quotes or the star.
    Leaf(Form),
    End,
}

/// The deepest parentheses that can be part of a word. This bounds how often text is scanned again
/// after they turn out not to close.
const MAX_IN_WORD: usize = 4;

/// The ASCII character that `c` stands for. Input methods for Chinese and Japanese type full-width
/// marks and letters, and word processors turn a hyphen into a dash.
fn narrow(c: char) -> char {
    const FULL_WIDTH: u32 = '！' as u32 - '!' as u32;
    match c {
        '！'..='～' => char::from((u32::from(c) - FULL_WIDTH) as u8),
        '‐' | '‑' | '‒' | '–' | '−' | '﹣' => '-',
        _ => c,
    }
}

/// The length of `ascii` at the start of `text`, where it may be in any width.
fn length_of(ascii: &str, text: &str) -> Option<usize> {
    let mut rest = text.chars();
    let matches = ascii.chars().all(|wanted| rest.next().map(narrow) == Some(wanted));
    matches.then(|| text.len() - rest.as_str().len())
}

/// Whether a word or an operand goes on with `c`.
fn continues(c: char) -> bool {
    !c.is_whitespace() && narrow(c) != ')'
}

pub(super) fn is_star(c: char) -> bool {
    narrow(c) == '*'
}

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„' | '‟' | '«' | '»' | '＂')
}

pub(super) struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn next(&mut self) -> Result<(Symbol, Range<usize>)> {
        let rest = self.text[self.at..].trim_start();
        let start = self.text.len() - rest.len();
        let mut characters = rest.chars();
        let Some(first) = characters.next() else { return Ok((Symbol::End, start..start)) };
        let attached = characters.next().is_some_and(continues);
        // Two hyphens begin an option's name, and are no double negation.
        let is_option = rest.starts_with("--") || rest.starts_with("－－");
        let (symbol, len) = match narrow(first) {
            '(' => (Symbol::Open, first.len_utf8()),
            ')' => (Symbol::Close, first.len_utf8()),
            '+' if attached => (Symbol::Plus, first.len_utf8()),
            '-' | '!' if attached && !is_option => (Symbol::Not, first.len_utf8()),
            _ if is_quote(first) => return self.phrase(start..start + first.len_utf8()),
            _ => word(rest),
        };
        self.at = start + len;
        let stars = match symbol {
            Symbol::Leaf(Form::Prefix) => len - rest[..len].trim_end_matches(is_star).len(),
            _ => 0,
        };
        Ok((symbol, start..self.at - stars))
    }

    fn phrase(&mut self, opening: Range<usize>) -> Result<(Symbol, Range<usize>)> {
        let closing = self.text[opening.end..].char_indices().find(|&(_, c)| is_quote(c));
        let Some((len, quote)) = closing else {
            return Err(Error::query(self.text, opening, "this quote is never closed"));
        };
        self.at = opening.end + len + quote.len_utf8();
        // Syntax from elsewhere that would otherwise be searched for as a word.
        let problem = match self.text[self.at..].chars().next() {
            Some('~') => Some("there is no proximity search; a phrase matches words side by side"),
            Some('^') => Some("there is no ranking, so there is nothing to boost"),
            Some('*') => Some(r#"the star goes inside the quotes, as in "red fo*""#),
            _ => None,
        };
        if let Some(problem) = problem {
            return Err(Error::query(self.text, self.at..self.at + 1, problem));
        }
        Ok((Symbol::Leaf(Form::Phrase), opening.end..opening.end + len))
    }
}

/// The operator or word at the start of `text`, and its length.
fn word(text: &str) -> (Symbol, usize) {
    let ends_operator = |c: char| !continues(c) || narrow(c) == '(' || is_quote(c);
    for (name, symbol) in [("AND", Symbol::And), ("OR", Symbol::Or), ("NOT", Symbol::Not)] {
        if let Some(len) = length_of(name, text)
            && text[len..].chars().next().is_none_or(ends_operator)
        {
            return (symbol, len);
        }
    }
    // Parentheses that open and close inside a word belong to it, as in `f(x)`. So does a quote
    // at its end, as in `5"`.
    let (mut len, mut depth) = (0, 0);
    let mut characters = text.char_indices().peekable();
    while let Some((at, c)) = characters.next() {
        let more = characters.peek().is_some_and(|&(_, c)| continues(c));
        match narrow(c) {
            '(' if depth == MAX_IN_WORD => break,
            '(' => depth += 1,
            ')' if depth > 0 => depth -= 1,
            _ if !continues(c) || is_quote(c) && more => break,
            _ => {}
        }
        if depth == 0 {
            len = at + c.len_utf8();
        }
    }
    let is_prefix = text[..len].ends_with(is_star) && text[..len].contains(|c| !is_star(c));
    (Symbol::Leaf(if is_prefix { Form::Prefix } else { Form::Word }), len)
}

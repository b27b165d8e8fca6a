//! From the text of a leaf to the terms that an index's tokenizer makes of it.

use super::tree::{Expr, Form, Leaf};
use crate::text::{Kind, Scan, Tokenizer};

/// One term of a word or phrase.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub term: Vec<u8>,
    /// Its distance from the first, in positions.
    pub offset: u32,
    /// If any term that starts so will do, that start. It differs from `term` by not being stemmed.
    pub prefix: Option<Vec<u8>>,
}

fn tokenize(text: &str, tokenizer: Tokenizer, mut emit: impl FnMut(Slot)) {
    Scan::new(tokenizer).run(text, 0..text.len(), 0, |token| {
        if token.kind != (Kind::Character { paired: true }) {
            let term = token.term.with_bytes(<[u8]>::to_vec);
            emit(Slot { term, offset: token.position, prefix: None });
        }
    });
}

/// The terms that `text`, a leaf or one word of a plain leaf, needs side by side.
pub(super) fn slots(leaf: &Leaf, text: &str, tokenizer: Tokenizer) -> Vec<Slot> {
    let mut slots = Vec::with_capacity(1);
    if leaf.exact {
        let slot = |(term, offset): (&str, _)| Slot { term: term.into(), offset, prefix: None };
        slots.extend(text.split_whitespace().zip(0..).map(slot));
    } else {
        tokenize(text, tokenizer, |slot| slots.push(slot));
    }
    if let (Form::Prefix, Some(last)) = (leaf.form, slots.last_mut()) {
        last.prefix = Some(last.term.clone());
        if !leaf.exact && tokenizer.stem.is_some() {
            tokenize(text, tokenizer.stem(None), |slot| last.prefix = Some(slot.term));
        }
    }
    slots
}

/// Passes each word of a tree to `visit`: its text, its terms, and whether it is negated.
pub(super) fn for_each_word(
    expr: &Expr,
    tokenizer: Tokenizer,
    negated: bool,
    visit: &mut dyn FnMut(&str, Vec<Slot>, bool),
) {
    match expr {
        Expr::Leaf(leaf) if leaf.form == Form::Prefix => {
            visit(&format!("{}*", leaf.text()), slots(leaf, leaf.text(), tokenizer), negated);
        }
        Expr::Leaf(leaf) => {
            for word in leaf.text().split_whitespace() {
                visit(word, slots(leaf, word, tokenizer), negated);
            }
        }
        Expr::Term(term) => {
            let slot = Slot { term: term.clone(), offset: 0, prefix: None };
            visit(&String::from_utf8_lossy(term), vec![slot], negated);
        }
        Expr::And(parts) | Expr::Or(parts) => {
            parts.iter().for_each(|part| for_each_word(part, tokenizer, negated, visit));
        }
        Expr::Not(inner) => for_each_word(inner, tokenizer, !negated, visit),
        Expr::TermOr(_, inner) => for_each_word(inner, tokenizer, negated, visit),
        Expr::TooDeep => {}
    }
}

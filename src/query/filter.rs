//! Planning an operand in a filter field, such as `year:[1990 TO 1999]`.
//!
//! A filter's values are the terms of a *side index*, a second index inside the file. So a value, a
//! prefix, a pattern and a range all come down to a union of some of its lists.

use super::expand::Expander;
use super::node::Node;
use super::pattern::{Pattern, fold_literals};
use super::tree::{Expr, Form, Leaf};
use crate::dictionary::Entry;
use crate::error::{Error, Result};
use crate::index::Values;
use crate::text::fold_case;

/// A range can take in hundreds of lists of up to this length, each for a group of values. Decoding
/// them once is quicker than asking each about every window, so only longer ones are scanned.
const SCANNED_POSTINGS: u32 = 4096;

/// The node of an operand in the filter field called `field`.
pub(super) fn plan<'a>(
    expander: &mut Expander<'a>,
    field: &str,
    operand: &Expr,
) -> Result<Node<'a>> {
    let (side, values) = (expander.index.side()?, Values::of(field));
    let (mut union, mut read) = (expander.term_union(side), 0);
    union.fewest_scanned = SCANNED_POSTINGS;
    let mut add_if = |is_wanted: bool, entry: Entry| {
        read += 1;
        if is_wanted { union.add(entry).map_err(Error::from) } else { Ok(()) }
    };
    let mut add = |entry| add_if(true, entry);
    let mut add_value =
        |value: &str| side.entry(&values.key(&Values::fold(value)))?.map_or(Ok(()), &mut add);
    match operand {
        Expr::Term(term) => add_value(&String::from_utf8_lossy(term))?,
        Expr::Leaf(leaf) if let Some(prefix) = prefix_of(leaf) => {
            let prefix = fold_case(prefix.trim_start()).into_bytes();
            values.for_each_list_from(
                side,
                &prefix,
                |value| !value.starts_with(&prefix),
                &mut add,
            )?;
        }
        Expr::Leaf(leaf) if leaf.form == Form::Word && is_comparison(leaf.text()) => {
            let problem =
                "write a range as [LOW TO HIGH], with * for an open end, or quote the value";
            return Err(leaf.error(problem));
        }
        Expr::Leaf(leaf) if leaf.form.is_pattern() => {
            expander.count_patterns(1)?;
            let text = if leaf.form == Form::Regex {
                fold_literals(leaf.text(), fold_case)
            } else {
                Values::fold(leaf.text())
            };
            let pattern = Pattern::new(leaf, text, true)?;
            let mut matcher = pattern.matcher();
            values.for_each_from(side, &[], |_| false, &mut |value, entry| {
                add_if(matcher.accepts(value), entry)
            })?;
            pattern.check(&matcher)?;
        }
        Expr::Leaf(leaf) => add_value(leaf.text())?,
        Expr::Range(ends, whole) => {
            let [low, high] = ends.each_ref().map(|end| Values::fold(end.text()));
            let is_numeric = is_numeric(ends);
            let key = |end: &str| if is_numeric { values.number_of(end) } else { end.into() };
            if !low.is_empty() && !high.is_empty() && key(&low) > key(&high) {
                return Err(whole.error("this range ends before it starts"));
            }
            if is_numeric {
                values.for_each_list_of_numbers(side, [&low, &high], &mut add)?;
            } else {
                let is_past =
                    |value: &[u8]| ends[1].form != Form::Prefix && value > high.as_bytes();
                values.for_each_list_from(side, low.as_bytes(), is_past, &mut add)?;
            }
        }
        _ => {
            return Err(Error::Invalid(format!("{field} is a filter field, which has no phrases")));
        }
    }
    expander.count_terms(read)?;
    expander.union(union)
}

/// The start that a value must have, if `leaf` is a prefix or a phrase that ends in a star.
fn prefix_of(leaf: &Leaf) -> Option<&str> {
    match leaf.form {
        Form::Prefix => Some(leaf.text()),
        Form::Phrase => leaf.text().strip_suffix('*'),
        _ => None,
    }
}

/// Whether `value` is another system's range, such as `>=2015` or `1..5`.
fn is_comparison(value: &str) -> bool {
    let bound = value.strip_prefix(['<', '>']).map(|rest| rest.trim_start_matches(['=', '-']));
    bound.is_some_and(|bound| bound.starts_with(|c: char| c.is_ascii_digit()))
        || value.split_once("..").is_some_and(|(a, b)| Values::is_number(a) && Values::is_number(b))
}

/// Whether a range is in numeric order. Quotes around an end ask for the order of bytes.
pub(super) fn is_numeric(ends: &[Leaf; 2]) -> bool {
    let given = || ends.iter().filter(|end| end.form != Form::Prefix);
    let is_number = |end: &Leaf| end.form == Form::Word && Values::is_number(end.text().trim());
    given().count() > 0 && given().all(is_number)
}

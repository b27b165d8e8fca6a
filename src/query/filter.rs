//! The documents that have some values of a filter field.

use super::expand::Expander;
use super::node::Node;
use super::pattern::Pattern;
use super::tree::{Expr, Form, Leaf};
use super::union::TermUnion;
use crate::dictionary::Entry;
use crate::error::{Error, Result};
use crate::index::Values;

/// The node of an operand in the filter field called `field`.
pub(super) fn plan<'a>(
    expander: &mut Expander<'a>,
    field: &str,
    operand: &Expr,
) -> Result<Node<'a>> {
    let (side, values) = (expander.index.side()?, Values::of(field));
    let (mut union, mut read) = (TermUnion::new(side), 0);
    let mut add_if = |is_wanted: bool, entry: Entry| {
        read += 1;
        if is_wanted { union.add(entry).map_err(Error::from) } else { Ok(()) }
    };
    let mut add = |_: &[u8], entry| add_if(true, entry);
    let mut add_value = |value: &str| {
        let entry = side.entry(&values.key(&Values::fold(value)))?;
        entry.map_or(Ok(()), |entry| add(&[], entry))
    };
    match operand {
        Expr::Term(term) => add_value(&String::from_utf8_lossy(term))?,
        Expr::Leaf(leaf) if leaf.form == Form::Prefix => {
            let prefix = Values::fold(leaf.text()).into_bytes();
            values.for_each_from(side, &prefix, |value| !value.starts_with(&prefix), &mut add)?;
        }
        Expr::Leaf(leaf) if leaf.form.is_pattern() => {
            expander.count_patterns(1)?;
            let text = if leaf.form == Form::Regex {
                leaf.text().into()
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
                values.for_each_number(side, [&low, &high], &mut add)?;
            } else {
                let is_past =
                    |value: &[u8]| ends[1].form != Form::Prefix && value > high.as_bytes();
                values.for_each_from(side, low.as_bytes(), is_past, &mut add)?;
            }
        }
        _ => {
            return Err(Error::Invalid(format!("{field} is a filter field, which has no phrases")));
        }
    }
    expander.count_terms(read)?;
    expander.union(union)
}

/// Whether a range is in numeric order. Quotes around an end ask for the order of bytes.
pub(super) fn is_numeric(ends: &[Leaf; 2]) -> bool {
    let given = || ends.iter().filter(|end| end.form != Form::Prefix);
    let is_number = |end: &Leaf| end.form == Form::Word && Values::is_number(end.text().trim());
    given().count() > 0 && given().all(is_number)
}

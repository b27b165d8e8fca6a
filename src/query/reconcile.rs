//! Giving a query one meaning for all the files of a scope, or saying why it has none.
//!
//! Files that are searched together may have been built with different options. If each read the
//! query in its own way, the result would depend on which file a document happened to be in.

use std::borrow::Cow;
use std::collections::HashSet;

use super::tree::{Expr, Form, Leaf, Operand, Query};
use super::words::Readings;
use crate::error::Result;
use crate::index::{Detail, Scope};

impl Query {
    /// The tree that each file of `scope` is to answer.
    pub(super) fn reconcile(&self, scope: Scope) -> Result<Cow<'_, Expr>> {
        if let Scope::One(..) = scope {
            return self.resolve(scope);
        }
        scope.check_tokenizers()?;
        let (mut root, mut operands) = (self.resolve(scope)?.into_owned(), Vec::new());
        choose_terms(&mut root, scope)?;
        root.for_each_operand(&mut |operand| operands.push(operand));
        let fields: HashSet<_> = operands.iter().filter_map(|it| Some(it.field?.text())).collect();
        fields.into_iter().try_for_each(|name| scope.check_kind(name))?;
        if let Some(error) = scope.split_over(Detail::Positions) {
            for operand in operands.into_iter().filter(|it| !scope.is_filter(it.field)) {
                if uses_positions(operand, scope)? {
                    return Err(error);
                }
            }
        }
        Ok(Cow::Owned(root))
    }
}

impl Scope<'_> {
    /// Whether an operand's `field` is a filter field.
    pub(super) fn is_filter(self, field: Option<&Leaf>) -> bool {
        let found = field.and_then(|name| self.field_table().ok()?.find(name.text()));
        found.is_some_and(|(_, field)| field.is_filter)
    }
}

/// Text that is a term of any file means that term in all of them.
fn choose_terms(expr: &mut Expr, scope: Scope) -> Result<()> {
    match expr {
        Expr::TermOr(leaf, otherwise) => {
            *expr = match scope.has_term(leaf.text().as_bytes())? {
                true => Expr::Term(leaf.text().into()),
                // `TooDeep` is only a placeholder, which is dropped with the old node.
                false => std::mem::replace(otherwise, Expr::TooDeep),
            };
            Ok(())
        }
        Expr::And(parts) | Expr::Or(parts) => {
            parts.iter_mut().try_for_each(|it| choose_terms(it, scope))
        }
        Expr::Not(inner) | Expr::Field(_, inner) => choose_terms(inner, scope),
        _ => Ok(()),
    }
}

/// Whether the operand's matches depend on positions. Even those of `x-ray` do: its two terms must
/// be neighbours in a file that has positions, and may be anywhere in one that has none.
fn uses_positions(operand: Operand, scope: Scope) -> Result<bool> {
    let is_phrase = |readings: &Readings| readings.iter().any(|slots| slots.len() > 1);
    match operand.expr {
        _ if operand.near.is_some() => Ok(true),
        Expr::Leaf(leaf) if leaf.form == Form::Any => Ok(false),
        Expr::Leaf(leaf) if leaf.form == Form::Plain => {
            Readings::of_each_word(leaf, scope.tokenizer())
                .try_fold(false, |any, word| Ok(any || is_phrase(&word?)))
        }
        other => Ok(Readings::of(other, scope.tokenizer())?.as_ref().is_some_and(is_phrase)),
    }
}

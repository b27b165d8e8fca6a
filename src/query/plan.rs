//! From a tree to a plan for one index: words become terms, and terms become lists.
//!
//! The planner walks the tree once. `words` tokenizes each leaf, `expand` looks its terms up in the
//! dictionary, and `algebra` combines the results. No long list is decoded here, unless a field or
//! a large union needs it. This is also where a query fails if it asks for what the index did not
//! record, such as a phrase without positions.

use std::borrow::Cow;
use std::collections::HashSet;

use super::algebra::Plan;
use super::expand::Expander;
use super::filter;
use super::proximity::{self, Choice};
use super::tree::{Expr, Form, Leaf, MAX_DEPTH, Near};
use super::words::{Readings, Slot};
use crate::error::{Error, Result};
use crate::index::{Detail, Index, Scope};
use crate::text::Rules;

/// Up to this many operands, a repeated word is planned twice, which spares a small query the cost
/// of a hash set.
const FEW_OPERANDS: usize = 8;

pub(super) struct Planner<'a> {
    index: &'a Index,
    /// All the files that are searched together. They decide which fields exist and how words are
    /// tokenized.
    scope: Scope<'a>,
    terms: Expander<'a>,
    /// The filter field whose values the operands are, if any.
    filter: Option<&'a str>,
    /// Whether the operands are in a field that only other files have, so that nothing here
    /// matches.
    lacks_field: bool,
}

impl<'a> Planner<'a> {
    pub fn new(index: &'a Index, scope: Scope<'a>) -> Self {
        Self { index, scope, terms: Expander::new(index), filter: None, lacks_field: false }
    }

    pub fn plan(&mut self, expr: &Expr) -> Result<Plan<'a>> {
        match expr {
            Expr::Not(inner) => Ok(!self.plan(inner)?),
            Expr::And(parts) => self.all(parts),
            Expr::Or(parts) => self.any(parts),
            Expr::Field(name, inner) => self.in_field(name, |this| this.plan(inner)),
            Expr::Near(near) => self.near(near),
            Expr::TermOr(leaf, otherwise) => match self.index.entry(leaf.text().as_bytes())? {
                Some(entry) => self.terms.term(leaf.text().as_bytes(), &entry).map(Plan::from),
                None => self.plan(otherwise),
            },
            Expr::Invalid(problem) => Err(Error::Invalid((*problem).into())),
            Expr::Unresolved(_) | Expr::TooDeep => {
                Err(Error::limit("the query's nesting", MAX_DEPTH as u64))
            }
            _ if self.lacks_field => Ok(self.terms.nodes.nothing().into()),
            _ if let Some(field) = self.filter => {
                filter::plan(&mut self.terms, field, expr).map(Plan::from)
            }
            Expr::Range(_, whole) => {
                Err(whole.error("a range needs a field built with --filter-field"))
            }
            Expr::Leaf(leaf) if leaf.form == Form::Plain => self.plain(leaf),
            Expr::Leaf(leaf) if leaf.form == Form::Any => self.any_term(leaf),
            Expr::Leaf(_) | Expr::Term(_) | Expr::Sequence(_) => {
                let readings = self.read(expr)?;
                self.any_reading(&readings)
            }
        }
    }

    /// Does `work` inside the field that `name` names.
    fn in_field<T>(&mut self, name: &Leaf, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scope.find_field(name.text())?.map_err(|problem| name.error(problem))?;
        let own = self.index.field_table()?.find(name.text());
        let outer = (self.filter, self.terms.field, self.lacks_field);
        self.filter = own.and_then(|(_, field)| field.is_filter.then_some(&*field.name));
        self.terms.field = own.and_then(|(id, field)| (!field.is_filter).then_some(id));
        self.lacks_field = own.is_none();
        let outcome = work(self);
        (self.filter, self.terms.field, self.lacks_field) = outer;
        outcome
    }

    /// The intersection of `parts`.
    fn all(&mut self, parts: &[Expr]) -> Result<Plan<'a>> {
        let (outside, mut plans) = (self.terms.is_known_empty, Vec::with_capacity(parts.len()));
        for part in distinct(parts) {
            let plan = self.plan(part)?;
            // After an empty part, the rest are planned only to find their errors.
            self.terms.is_known_empty |= plan.node.most == 0 && !plan.negated;
            plans.push(plan);
        }
        self.terms.is_known_empty = outside;
        Ok(self.terms.nodes.and(plans, Vec::new()))
    }

    /// The union of `parts`. Single terms are gathered into one union, which can merge the rare
    /// ones.
    fn any(&mut self, parts: &[Expr]) -> Result<Plan<'a>> {
        let (mut gathered, mut others) = (self.terms.gathering(), Vec::new());
        for part in distinct(parts) {
            let is_word = match part {
                Expr::Leaf(leaf) => !leaf.form.is_pattern() && leaf.form != Form::Any,
                other => matches!(other, Expr::Term(_)),
            };
            let is_wanted = is_word && self.filter.is_none() && !self.lacks_field;
            let readings =
                if is_wanted { Readings::of(part, self.scope.tokenizer())? } else { None };
            match readings.as_ref().filter(|all| all.second.is_none()).map(Readings::latest) {
                Some([slot]) if slot.is_single() => self.terms.gather(slot, &mut gathered)?,
                _ => others.push(!self.plan(part)?),
            }
        }
        let terms = Plan::from(self.terms.unite(gathered)?);
        if others.is_empty() {
            return Ok(terms);
        }
        // A part may be negated, which only an intersection can absorb. So a OR b is built as NOT
        // (NOT a AND NOT b), which `and` turns back into a plain union where it can.
        others.push(!terms);
        Ok(!self.terms.nodes.and(others, Vec::new()))
    }

    /// Tokenizes a term, a leaf or a sequence. It fails if there is no word, or if a phrase needs
    /// positions that the index lacks.
    fn read(&mut self, operand: &Expr) -> Result<Readings> {
        let leaves = match operand {
            Expr::Leaf(leaf) => std::slice::from_ref(leaf),
            Expr::Sequence(leaves) => leaves,
            _ => &[],
        };
        self.terms.count_patterns(leaves.iter().filter(|leaf| leaf.form.is_pattern()).count())?;
        let readings = Readings::of(operand, self.scope.tokenizer())?;
        let readings = readings.unwrap_or(Readings { first: Vec::new(), second: None });
        let Some(first) = leaves.first() else { return Ok(readings) };
        let fewest_terms =
            readings.iter().map(<[Slot]>::len).min().ok_or_else(|| no_words(first))?;
        let is_phrase = first.form == Form::Phrase || matches!(operand, Expr::Sequence(_));
        if fewest_terms > 1 && is_phrase && self.index.detail() < Detail::Positions {
            return Err(first.error("a phrase needs an index built with --detail positions"));
        }
        Ok(readings)
    }

    /// All the words of plain text.
    fn plain(&mut self, leaf: &Leaf) -> Result<Plan<'a>> {
        let (mut parts, mut seen) = (Vec::new(), HashSet::new());
        for word in leaf.text().split_whitespace().filter(|&word| seen.insert(word)) {
            let readings = Readings::new(leaf, word, self.scope.tokenizer())?;
            if readings.iter().next().is_some() {
                parts.push(self.any_reading(&readings)?);
            }
        }
        if parts.is_empty() {
            Err(no_words(leaf))
        } else {
            Ok(self.terms.nodes.and(parts, Vec::new()))
        }
    }

    /// Any term of plain text.
    fn any_term(&mut self, leaf: &Leaf) -> Result<Plan<'a>> {
        let (mut gathered, slots) = (self.terms.gathering(), self.distinct_slots(leaf)?);
        slots.iter().try_for_each(|slot| self.terms.gather(slot, &mut gathered))?;
        self.terms.unite(gathered).map(Plan::from)
    }

    fn distinct_slots(&self, leaf: &Leaf) -> Result<Vec<Slot>> {
        let readings = Readings::new(leaf, leaf.text(), self.scope.tokenizer())?;
        let mut slots = readings.into_slots();
        slots.sort_unstable_by(|a, b| a.term.cmp(&b.term));
        slots.dedup_by(|a, b| a.term == b.term);
        slots.iter_mut().for_each(|slot| slot.offset = 0);
        if slots.is_empty() { Err(no_words(leaf)) } else { Ok(slots) }
    }

    /// The documents that match the first reading, and those indexed by the second rules that match
    /// the second.
    fn any_reading(&mut self, readings: &Readings) -> Result<Plan<'a>> {
        let (nodes, first) =
            (self.terms.nodes, proximity::side_by_side(&mut self.terms, &readings.first)?);
        let applies = self.index.tokenizer().rules >= Rules::Second;
        let Some(second) = readings.second.as_ref().filter(|_| applies) else { return Ok(first) };
        let mut second = vec![proximity::side_by_side(&mut self.terms, second)?];
        let documents = self.index.eras().only(Rules::Second);
        second.extend(documents.map(|set| nodes.set(Cow::Owned(set)).into()));
        Ok(!nodes.and(vec![!first, !nodes.and(second, Vec::new())], Vec::new()))
    }

    fn near(&mut self, near: &Near) -> Result<Plan<'a>> {
        if self.index.detail() < Detail::Positions {
            return Err(near.operator.error("this needs an index built with --detail positions"));
        }
        let mut sides = [Vec::new(), Vec::new()];
        for (expr, choices) in near.sides.iter().zip(&mut sides) {
            self.choices(expr, &near.operator, choices)?;
        }
        // Positions are costly, so they are read only in the documents that have both sides.
        let parts = vec![self.plan(&near.sides[0])?, self.plan(&near.sides[1])?];
        let test = proximity::near(&mut self.terms, sides, near.reach)?;
        Ok(self.terms.nodes.and(parts, vec![test]))
    }

    /// Adds the phrases that can stand for one side of a proximity `operator` to `out`.
    fn choices(&mut self, side: &Expr, operator: &Leaf, out: &mut Vec<Choice>) -> Result<()> {
        match side {
            _ if self.filter.is_some() => Err(operator.error("a filter field has no positions")),
            Expr::Or(parts) => parts.iter().try_for_each(|part| self.choices(part, operator, out)),
            Expr::Field(name, inner) => {
                self.in_field(name, |this| this.choices(inner, operator, out))
            }
            Expr::Leaf(_) | Expr::Term(_) | Expr::Sequence(_) if self.lacks_field => Ok(()),
            Expr::Leaf(leaf) if leaf.form == Form::Any => {
                let slots = self.distinct_slots(leaf)?;
                out.extend(slots.into_iter().map(|slot| (vec![slot], self.terms.field)));
                Ok(())
            }
            Expr::Leaf(_) | Expr::Term(_) | Expr::Sequence(_) => {
                let readings = self.read(side)?;
                out.extend(readings.iter().map(|slots| (slots.to_vec(), self.terms.field)));
                Ok(())
            }
            _ => {
                Err(operator
                    .error("each side must be a word, a pattern, a phrase, or an OR of those"))
            }
        }
    }
}

fn no_words(leaf: &Leaf) -> Error {
    match leaf.text() {
        "&&" | "&" | "||" | "|" | "!" => leaf.error("the operators are AND, OR and NOT"),
        _ => leaf.error("there is no word here; only letters and digits are indexed"),
    }
}

/// Leaves out repeated words, where there are enough for that to matter.
fn distinct(parts: &[Expr]) -> impl Iterator<Item = &Expr> {
    let mut seen = (parts.len() > FEW_OPERANDS).then(HashSet::new);
    parts.iter().filter(move |part| match (part, &mut seen) {
        (Expr::Leaf(leaf), Some(seen)) => seen.insert((leaf.text(), leaf.form, leaf.exact)),
        _ => true,
    })
}

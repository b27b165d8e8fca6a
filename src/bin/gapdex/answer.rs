//! Running one query, and printing its matches in the form that the user chose.

use std::io::Write;

use anyhow::Result;
use gapdex::roaring::RoaringBitmap;
use gapdex::{Index, Query, Search, Snippet, Syntax};

use crate::terminal::{escape, json_string, stdout_has_colour};

const SNIPPET_WIDTH: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Names,
    Ids,
    Count,
    Json,
    Show,
}

pub struct Answerer<'a> {
    pub index: &'a Index,
    pub syntax: Syntax,
    pub form: Form,
    pub limit: Option<u64>,
    pub within: Option<&'a RoaringBitmap>,
    pub parallel: bool,
    /// What stands between two matches.
    pub separator: &'static str,
}

impl<'a> Answerer<'a> {
    pub fn search(&self, query: &Query) -> Result<Search<'a>> {
        let search = self.index.search(query)?.parallel(self.parallel);
        Ok(self.within.into_iter().fold(search, Search::within))
    }

    /// The matches, up to the limit. They are all found before any is printed, so that an error
    /// in the search never follows half an answer.
    pub fn matches(&self, query: &Query) -> Result<RoaringBitmap> {
        let search = self.search(query)?;
        Ok(match self.limit {
            Some(limit) => search
                .iter()
                .take(usize::try_from(limit).unwrap_or(usize::MAX))
                .collect::<Result<_, _>>()?,
            None => search.to_bitmap()?,
        })
    }

    /// Prints the answer without a line end, and returns the number of matches.
    pub fn answer(&self, text: &str, query: &Query, out: &mut impl Write) -> Result<u64> {
        if self.form == Form::Count && self.limit.is_none() {
            let count = self.search(query)?.count()?;
            write!(out, "{count}")?;
            return Ok(count);
        }
        let matches = self.matches(query)?;
        self.print(text, query, &matches, out)?;
        Ok(matches.len())
    }

    pub fn print(
        &self,
        text: &str,
        query: &Query,
        matches: &RoaringBitmap,
        out: &mut impl Write,
    ) -> Result<()> {
        let separator = if self.form == Form::Json { "," } else { self.separator };
        let mut separated =
            matches.iter().zip([""].into_iter().chain(std::iter::repeat(separator)));
        let mut names = self.index.names()?;
        match self.form {
            Form::Count => write!(out, "{}", matches.len())?,
            Form::Ids => separated.try_for_each(|(id, before)| write!(out, "{before}{id}"))?,
            Form::Names => {
                for (id, before) in separated {
                    write!(out, "{before}{}", escape(names.get(id)?))?;
                }
            }
            Form::Json => {
                let (query, count) = (json_string(text), matches.len());
                write!(out, r#"{{"query":{query},"count":{count},"matches":["#)?;
                for (id, before) in separated {
                    write!(out, r#"{before}{{"id":{id},"name":{}}}"#, json_string(names.get(id)?))?;
                }
                write!(out, "]}}")?;
            }
            Form::Show => {
                let (mut texts, highlighter) = (self.index.texts()?, self.index.highlighter(query));
                let colour = stdout_has_colour();
                let [name, word, end] = ["\x1B[35m", "\x1B[1;31m", "\x1B[0m"]
                    .map(|code| if colour { code } else { "" });
                for (id, before) in separated {
                    let snippet = highlighter.named_snippet(&texts.named(id)?, SNIPPET_WIDTH);
                    write!(out, "{before}{name}{}{end}\t", escape(names.get(id)?))?;
                    snippet
                        .field
                        .iter()
                        .try_for_each(|field| write!(out, "{}: ", escape(field)))?;
                    print_snippet(&snippet, [word, end], out)?;
                }
            }
        }
        Ok(())
    }
}

fn print_snippet(snippet: &Snippet, [on, off]: [&str; 2], out: &mut impl Write) -> Result<()> {
    let (text, mut at) = (&snippet.text, 0);
    for span in &snippet.highlights {
        write!(out, "{}{on}{}{off}", escape(&text[at..span.start]), escape(&text[span.clone()]))?;
        at = span.end;
    }
    Ok(write!(out, "{}", escape(&text[at..]))?)
}

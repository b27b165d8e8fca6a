//! The input formats. A new one takes a file here, a variant and a line in [`FORMATS`].

mod json;
mod json_log;
mod json_mend;
mod json_record;
mod json_value;
mod json_wrapper;
mod layout;
mod markup;
mod pisa;
mod plain;
mod row;
mod table;
mod trec;

use std::fmt;
use std::str::FromStr;

pub use plain::Split;

use super::fields::Fields;
use super::sink::Sink;
use super::window::{Window, is_space};
use crate::{Error, Result};

/// How a file holds its documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Plain text, cut as a [`Split`] says.
    Text,
    /// JSON objects: one a line, pretty-printed, or in an array.
    Jsonl,
    /// Tab-separated rows, with or without a header.
    Tsv,
    /// Rows separated by commas or semicolons, as spreadsheets save them.
    Csv,
    /// TREC and TRECWEB `<DOC>` elements.
    Trec,
    /// PISA's plain text: a name, a space and the text on each line.
    PisaText,
}

/// The formats, in the order of their variants.
const FORMATS: [(Format, Definition); 6] = [
    (Format::Text, plain::TEXT),
    (Format::Jsonl, json::JSONL),
    (Format::Tsv, table::TSV),
    (Format::Csv, table::CSV),
    (Format::Trec, trec::TREC),
    (Format::PisaText, pisa::PISA_TEXT),
];

struct Definition {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Whether a file that starts with this text is in the format, whatever its name.
    recognises: fn(&str, &Options<'_>) -> bool,
    read: fn(&mut Window<'_>, &Options<'_>, &mut Sink<'_>) -> Result<()>,
}

pub(super) struct Options<'a> {
    pub split: Split,
    pub fields: &'a Fields,
    /// The file was met in a folder and its format is a guess, so it takes firmer evidence.
    pub wary: bool,
    /// JSON in plain text is not decoded.
    pub verbatim: bool,
}

impl Format {
    /// Every format.
    pub const ALL: &'static [Self] = &{
        let mut all = [Self::Text; FORMATS.len()];
        let mut index = 0;
        while index < all.len() {
            all[index] = FORMATS[index].0;
            assert!(all[index] as usize == index, "FORMATS is out of order");
            index += 1;
        }
        all
    };

    /// The name that `--format` takes.
    pub const fn name(self) -> &'static str {
        FORMATS[self as usize].1.name
    }

    /// Guesses from the file's extension, or failing that from `head`, the start of its text.
    pub(super) fn detect(path: &str, head: &str, options: &Options<'_>) -> Self {
        let is_in = |list: &[&str], end: &str| list.iter().any(|it| it.eq_ignore_ascii_case(end));
        let extension = (path.rsplit('.').take(path.matches('.').count()))
            // Rotated logs end in a number.
            .find(|end| !is_in(&["gz", "z", "zst", "zstd"], end) && end.parse::<u64>().is_err())
            .unwrap_or_default();
        let head = head.trim_start_matches(is_space);
        // Whoever names a field expects records, even in a log.
        let Fields { id, text, records, .. } = options.fields;
        let has_fields = id.is_some() || !text.is_empty() || records.is_some();
        (FORMATS.iter().find(|(_, format)| is_in(format.extensions, extension)))
            .filter(|&&(format, _)| format != Self::Text || !has_fields)
            .or_else(|| FORMATS.iter().find(|(_, format)| (format.recognises)(head, options)))
            .map_or(Self::Text, |&(format, _)| format)
    }

    pub(super) fn read(
        self,
        window: &mut Window<'_>,
        options: &Options<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        (FORMATS[self as usize].1.read)(window, options, sink)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        crate::named::parse(name, "format", Self::ALL, Self::name)
    }
}

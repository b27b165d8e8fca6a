//! TSV and CSV: finds the delimiter and the header, and makes a document of each row.

use std::collections::HashSet;

use super::row::{Dialect, Row};
use super::{Definition, Options, Sink, Window};
use crate::Result;
use crate::corpus::account::{Printable, Reason};
use crate::corpus::fields::{Fields, Role};
use crate::corpus::window::is_space;

pub(super) const TSV: Definition = Definition {
    name: "tsv",
    extensions: &["tsv", "tab"],
    recognises: |head, options| {
        !options.wary && (has_full_header(head, b"\t", options) || has_id_column(head))
    },
    read: |window, options, sink| {
        // A spreadsheet saves as CSV under whatever name it is given.
        let is_csv =
            !window.view().contains('\t') && has_full_header(window.view(), b",;", options);
        read(if is_csv { b",;" } else { b"\t" }, window, options, sink)
    },
};

pub(super) const CSV: Definition = Definition {
    name: "csv",
    extensions: &["csv"],
    recognises: |head, options| !options.wary && has_full_header(head, b",;", options),
    read: |window, options, sink| read(b",;\t|", window, options, sink),
};

const ABOVE_HEADER: Reason = Reason::by_rule("rows above a header skipped");
const NO_HEADER: Reason = Reason::by_rule(
    "tables with no known header, whose first column is names and not text (see --format text)",
);
const STRAY_QUOTE: Reason = Reason::warning("rows with an unmatched quote, read as written");
const LONG_ROW: Reason = Reason::warning("rows longer than their header, indexed whole");

/// How many rows that are not empty are examined to learn a table's layout.
const SAMPLE_ROWS: usize = 10;

fn sample(head: &str, delimiter: u8) -> impl Iterator<Item = (usize, Row<'_>)> {
    let rows = Dialect { delimiter, multiline: true }.rows(head).enumerate();
    rows.filter(|(_, row)| row.filled_cells() > 0).take(SAMPLE_ROWS)
}

/// Whether the first row names both an ID and text.
fn has_full_header(head: &str, delimiters: &[u8], options: &Options<'_>) -> bool {
    delimiters.iter().any(|&delimiter| {
        let first = sample(head, delimiter).next();
        first.is_some_and(|(_, row)| known_names(&row, options.fields) == (true, true))
    })
}

/// Whether the first lines each start with a different ID, and most go on with a tab.
fn has_id_column(head: &str) -> bool {
    let (mut ids, mut tabbed) = (HashSet::new(), 0);
    let mut lines = head.lines().filter(|line| !line.trim_start().is_empty()).take(100);
    let all_have_ids = lines.all(|line| {
        let id = line.split_once('\t').inspect(|_| tabbed += 1).map_or(line, |(id, _)| id);
        looks_like_id(id) && !has_time(id) && ids.insert(id)
    });
    all_have_ids && tabbed * 2 > ids.len()
}

/// Lines that start with a time of day are a log.
fn has_time(cell: &str) -> bool {
    let digits = |pair: &[u8]| pair.iter().all(u8::is_ascii_digit);
    cell.as_bytes().windows(5).any(|at| at[2] == b':' && digits(&at[..2]) && digits(&at[3..]))
}

fn looks_like_id(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && !cell.trim().contains(' ')
}

/// Whether some cell is the name of an ID field, and whether some cell is that of a text field.
fn known_names(row: &Row<'_>, fields: &Fields) -> (bool, bool) {
    let names = || row.cells.iter().map(|cell| cell.trim_matches(is_space));
    (
        names().any(|name| fields.id_rank(name).is_some()),
        names().any(|name| fields.role(name).is_some()),
    )
}

/// The header, and how many rows are above it.
fn find_header<'a>(head: &'a str, delimiter: u8, fields: &Fields) -> Option<(usize, Row<'a>)> {
    let full = sample(head, delimiter).find(|(_, row)| known_names(row, fields) == (true, true));
    full.or_else(|| {
        // One known name is weak evidence, as `7<TAB>text` shows. Only titles may be above it.
        let wide = sample(head, delimiter).find(|(_, row)| row.filled_cells() > 1);
        let (above, row) = wide.or_else(|| sample(head, delimiter).next())?;
        let is_header = known_names(&row, fields) != (false, false)
            && (!fields.text.is_empty() || !looks_like_id(&row.cells[0]));
        is_header.then_some((above, row))
    })
}

/// The delimiter under which there is a header of several cells, or else the one that splits most
/// rows alike. The first wins a tie.
fn choose_delimiter(head: &str, delimiters: &[u8], fields: &Fields) -> u8 {
    let merit = |&delimiter: &u8| {
        let header = find_header(head, delimiter, fields).map(|(_, row)| row.cells.len());
        let widths: Vec<_> = sample(head, delimiter).map(|(_, row)| row.cells.len()).collect();
        let alike = |width| widths.iter().filter(|&&other| other == width && width > 1).count();
        (header, widths.iter().map(|&width| alike(width)).max())
    };
    delimiters.iter().copied().rev().max_by_key(merit).unwrap_or(b',')
}

/// What each column is for.
struct Columns {
    id: Option<usize>,
    /// Whether each column of the header is indexed. Empty if there is no header.
    indexed: Vec<bool>,
}

impl Columns {
    fn from_header(
        header: &Row<'_>,
        options: &Options<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Self, String> {
        let fields = options.fields;
        let names: Vec<_> = header.cells.iter().map(|cell| cell.trim_matches(is_space)).collect();
        let ranks =
            names.iter().enumerate().filter_map(|(at, name)| Some((fields.id_rank(name)?, at)));
        let id = ranks.min().map(|(_, at)| at);
        let has_body = names.iter().any(|name| fields.role(name) == Some(Role::Body));
        if !has_body && (options.wary || !fields.text.is_empty()) {
            return Err(fields.no_text(names));
        }
        if let (Some(wanted), None) = (&fields.id, id) {
            let names = names.join(", ");
            return Err(format!("no {wanted} column for --id-field in {}", Printable(&names)));
        }
        let mut indexed = Vec::new();
        for (at, name) in names.into_iter().enumerate() {
            // Without a column known to be the body, any of them may be it.
            let is_text = fields.role(name).is_some() || !has_body && id != Some(at);
            if !is_text && id != Some(at) {
                sink.note_unindexed(if name.is_empty() { "(unnamed)" } else { name });
            }
            indexed.push(is_text);
        }
        Ok(Self { id, indexed })
    }

    fn without_header(head: &str, delimiter: u8, options: &Options<'_>) -> Result<Self, String> {
        let fields = options.fields;
        let rows: Vec<_> = sample(head, delimiter).map(|(_, row)| row).collect();
        let mostly = |test: fn(&str) -> bool| {
            rows.iter().filter(|row| test(&row.cells[0])).count() * 2 > rows.len()
        };
        let has_ids = mostly(looks_like_id);
        let is_tsv = delimiter == b'\t';
        if let Some(first) = rows.first()
            && (!fields.text.is_empty() || options.wary && !(is_tsv && has_ids))
        {
            return Err(fields.no_text(&first.cells));
        }
        if let (Some(wanted), false) = (&fields.id, rows.is_empty()) {
            return Err(format!("no header with a {wanted} column for --id-field"));
        }
        // TSV starts with an ID by convention, but taking prose for one would lose its words.
        let has_ids = has_ids || is_tsv && !mostly(|cell| cell.trim().contains(' '));
        Ok(Self { id: has_ids.then_some(0), indexed: Vec::new() })
    }

    fn emit(&self, row: &Row<'_>, line: u64, sink: &mut Sink<'_>) -> Result<()> {
        // A lone cell is an ID with no text if it looks like one, and else text with no ID.
        if let [only] = &row.cells[..]
            && self.indexed.len() != 1
            && !looks_like_id(only)
        {
            return sink.record(line, "", &[only]);
        }
        let width = self.indexed.len();
        if width > 0 && row.cells.iter().skip(width).any(|cell| !cell.trim_start().is_empty()) {
            sink.note(LONG_ROW, line)?;
        }
        let is_indexed = |at| self.indexed.get(at).copied().unwrap_or(self.id != Some(at));
        let texts: Vec<&str> = (row.cells.iter().enumerate())
            .filter(|&(at, cell)| is_indexed(at) && !cell.is_empty())
            .map(|(_, cell)| cell.as_ref())
            .collect();
        sink.record(line, self.id.and_then(|at| row.cells.get(at)).map_or("", |id| id), &texts)
    }
}

fn read(
    delimiters: &[u8],
    window: &mut Window<'_>,
    options: &Options<'_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let head = window.view();
    let delimiter = choose_delimiter(head, delimiters, options.fields);
    let header = find_header(head, delimiter, options.fields);
    let columns = match &header {
        Some((_, row)) => Columns::from_header(row, options, sink),
        None => Columns::without_header(head, delimiter, options),
    };
    let columns = columns.map_err(|problem| sink.error(window.line(), problem))?;
    if header.is_none() && columns.id.is_some() {
        sink.note(NO_HEADER, window.line())?;
    }
    let header_at = header.map(|(above, _)| above);
    // TSV with no header comes from programs that quote nothing, so a line is always a row.
    let dialect = Dialect { delimiter, multiline: delimiter != b'\t' || header_at.is_some() };

    let mut index = 0;
    while !window.view().is_empty() || window.extend()? {
        let mut row = dialect.row(window.view());
        if row.is_open {
            if window.double()? {
                continue;
            }
            row = dialect.row(window.view());
        }
        let line = window.line();
        match header_at {
            _ if row.filled_cells() == 0 => {}
            Some(header) if index < header => sink.note(ABOVE_HEADER, line)?,
            Some(header) if index == header => {}
            _ => {
                if row.has_stray_quote && delimiter != b'\t' {
                    sink.note(STRAY_QUOTE, line)?;
                }
                columns.emit(&row, line, sink)?;
            }
        }
        window.consume(row.length);
        index += 1;
    }
    Ok(())
}

//! Query times. Each includes looking up the terms.

use std::path::Path;

use anyhow::Result;
use gapdex::{Detail, Index};

use crate::builds::bytes_less_names;
use crate::corpora::Corpus;
use crate::engines::gapdex::search;
use crate::engines::roaring::Roaring;
use crate::engines::sqlite::Sqlite;
use crate::engines::tantivy::Tantivy;
use crate::queries::{self, Expr};
use crate::timing::{Rival, Times, race, rival, table};

/// For each kind of query, Tantivy's mean time over gapdex's.
pub type Speedups = Vec<(&'static str, f64)>;

/// Stands for a list of IDs when rivals' answers are compared, and costs nothing to compute.
fn digest(ids: &[u32]) -> u64 {
    (ids.len() as u64) << 32 | u64::from(ids.get(ids.len() / 2).copied().unwrap_or(0))
}

fn header(times: &[&str]) {
    table(&[&["µs: mean / median / 99th"], times, &["Tantivy ÷ gapdex"]].concat());
}

/// Prints a row whose first two entries are gapdex and Tantivy, and returns their ratio.
fn row(label: &str, times: &[Times], columns: usize) -> f64 {
    let cell = |times: &Times| {
        let micros = [times.mean(), times.percentile(50), times.percentile(99)].map(|s| s * 1e6);
        micros.map(|us| format!("{us:.*}", usize::from(us < 100.0))).join(" / ")
    };
    let cells: Vec<_> = (0..columns).map(|i| times.get(i).map(cell).unwrap_or_default()).collect();
    let speedup = times[1].mean() / times[0].mean();
    println!("| {label} | {} | {speedup:.1} |", cells.join(" | "));
    speedup
}

fn sqlite_rival<'a>(sqlite: &'a Sqlite, queries: &'a [Expr]) -> Rival<'a> {
    Rival { rounds: 1, ..rival("SQLite", |i| sqlite.count(&queries[i])) }
}

pub fn boolean(
    corpus: &Corpus,
    index: &Index,
    file: Option<&Path>,
    sqlite: bool,
) -> Result<Speedups> {
    let tantivy = Tantivy::open(corpus, Detail::Docs)?;
    let sqlite = sqlite.then(|| Sqlite::open(corpus, Detail::Docs)).transpose()?;
    let [and, or] = [Expr::And, Expr::Or].map(|join| queries::flat(corpus, join));
    let nested = queries::nested(corpus);
    let [file_and, file_or] = file.map(queries::read).transpose()?.unwrap_or_default();
    let sets = [
        ("AND count", &and, false),
        ("OR count", &or, false),
        ("AND collect", &and, true),
        ("OR collect", &or, true),
        ("Nested NOT count", &nested, false),
        ("File: AND count", &file_and, false),
        ("File: OR count", &file_or, false),
    ];

    header(&["gapdex", "Tantivy", "Roaring in memory", "SQLite FTS5"]);
    let (mut roaring, mut speedups) = (Roaring::default(), Vec::new());
    for (label, queries, collect) in sets.into_iter().filter(|(_, queries, _)| !queries.is_empty())
    {
        queries.iter().try_for_each(|query| roaring.load(index, query))?;
        let rivals = if collect {
            vec![
                rival("gapdex", |i| Ok(digest(&search(index, &queries[i])?.to_vec()?))),
                rival("Tantivy", |i| Ok(digest(&tantivy.collect(&queries[i])?))),
                rival("Roaring", |i| Ok(digest(&Vec::from_iter(&*roaring.matches(&queries[i]))))),
            ]
        } else {
            let mut rivals = vec![
                rival("gapdex", |i| Ok(search(index, &queries[i])?.count()?)),
                rival("Tantivy", |i| tantivy.count(&queries[i])),
                rival("Roaring", |i| Ok(roaring.count(&queries[i]))),
            ];
            rivals.extend(sqlite.as_ref().map(|sqlite| sqlite_rival(sqlite, queries)));
            rivals
        };
        speedups.push((label, row(label, &race(queries.len(), rivals)?, 4)));
    }
    Ok(speedups)
}

pub fn phrases(corpus: &Corpus, sqlite: bool) -> Result<()> {
    let index = corpus.gapdex(Detail::Positions)?;
    let tantivy = Tantivy::open(corpus, Detail::Positions)?;
    let sqlite = sqlite.then(|| Sqlite::open(corpus, Detail::Positions)).transpose()?;
    let (ours, theirs) = (bytes_less_names(&index)?, tantivy.bytes()?);
    let share = ours as f64 / theirs as f64;
    println!("\nWith positions: gapdex {ours} bytes, Tantivy {theirs} ({share:.2})");

    let queries = queries::phrases(corpus);
    let mut rivals = vec![
        rival("gapdex", |i| Ok(search(&index, &queries[i])?.count()?)),
        rival("Tantivy", |i| tantivy.count(&queries[i])),
    ];
    rivals.extend(sqlite.as_ref().map(|sqlite| sqlite_rival(sqlite, &queries)));
    header(&["gapdex", "Tantivy", "SQLite FTS5"]);
    row("Phrase count", &race(queries.len(), rivals)?, 3);
    Ok(())
}

/// Two threads against one: on one heavy query, and on all the drawn ones, grouped by their time.
pub fn threads(corpus: &Corpus, index: &Index) -> Result<()> {
    let [and, or] = [Expr::And, Expr::Or].map(|join| queries::flat(corpus, join));
    let heavy = Expr::Or(or[..20].to_vec());
    let queries = [and, or, queries::nested(corpus), vec![heavy]].concat();
    // Each query runs alone, as a user's would: it is made from outside a pool that is idle.
    let _ = rayon::ThreadPoolBuilder::new().num_threads(2).build_global();
    let count = |i: usize, parallel| Ok(search(index, &queries[i])?.parallel(parallel).count()?);
    let rivals = vec![rival("one", |i| count(i, false)), rival("two", |i| count(i, true))];
    let times = race(queries.len(), rivals)?;
    let mut pairs: Vec<_> = times[0].seconds.iter().zip(&times[1].seconds).collect();
    let len = pairs.len() - 1;
    pairs[..len].sort_by(|a, b| a.0.total_cmp(b.0));

    table(&["µs, mean", "One thread", "Two threads", "Speed-up"]);
    let groups = [
        ("A union of 59 words", len..len + 1),
        ("Slowest 1%", len - len / 100..len),
        ("Quickest 50%", 0..len / 2),
        ("All", 0..len),
    ];
    for (label, range) in groups {
        let (one, two) =
            pairs[range.clone()].iter().fold((0.0, 0.0), |(a, b), (x, y)| (a + *x, b + *y));
        let [one, two] = [one, two].map(|seconds: f64| seconds * 1e6 / range.len() as f64);
        println!("| {label} | {one:.1} | {two:.1} | {:.2} |", one / two);
    }
    Ok(())
}

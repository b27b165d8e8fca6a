//! `gapdex stats`: shows what an index holds and where its bytes go, as tables or as JSON.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use gapdex::{Detail, Field, Index, Stats};
use serde_json::{Map, Value, json};

use crate::flags::open_index;
use crate::terminal::{count, ratio};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  gapdex stats notes.gdx --json")]
pub struct Args {
    /// The index to measure
    index: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let index = open_index(&args.index)?;
    let stats = index.stats().with_context(|| args.index.display().to_string())?;
    let fields = index.fields().with_context(|| args.index.display().to_string())?;
    let mut out = io::stdout().lock();
    if args.json {
        writeln!(out, "{:#}", to_json(&index, &stats, &fields))?;
    } else {
        print_tables(&mut out, &index, &stats, &fields)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn names(fields: &[Field], are_filters: bool) -> Vec<&str> {
    fields.iter().filter(|field| field.is_filter == are_filters).map(|field| &*field.name).collect()
}

fn to_json(index: &Index, stats: &Stats, fields: &[Field]) -> Value {
    let sections: Map<_, _> =
        stats.sections.iter().map(|&(name, bytes)| (name.into(), bytes.into())).collect();
    let blocks: Map<_, _> = (stats.blocks.iter())
        .map(|b| {
            (b.code.into(), json!({"blocks": b.blocks, "postings": b.postings, "bits": b.bits}))
        })
        .collect();
    json!({
        "documents": index.document_count(),
        "terms": index.term_count(),
        "postings": index.posting_count(),
        "code": index.codec().name(),
        "detail": index.detail().name(),
        "tokenizer": index.tokenizer().to_string(),
        "reordered": index.is_reordered(),
        "fields": names(fields, false),
        "filter_fields": names(fields, true),
        "gap_bits": stats.gap_bits,
        "skip_bits": stats.skip_bits,
        "frequency_bits": stats.frequency_bits,
        "position_bits": stats.position_bits,
        "positions": stats.positions,
        "bytes": stats.bytes,
        "sections": sections,
        "blocks": blocks,
    })
}

fn print_tables(
    out: &mut impl Write,
    index: &Index,
    stats: &Stats,
    fields: &[Field],
) -> io::Result<()> {
    let postings = index.posting_count();
    let per_posting = |bits| format!("{:.2} bits per posting", ratio(bits, postings));
    let mut facts = vec![
        ("documents", count(index.document_count())),
        ("terms", count(index.term_count())),
        ("postings", count(postings)),
        ("code", index.codec().to_string()),
        ("detail", index.detail().to_string()),
        ("tokenizer", index.tokenizer().to_string()),
        ("order", if index.is_reordered() { "reordered" } else { "as input" }.into()),
        ("gaps", per_posting(stats.gap_bits)),
        ("skip data", per_posting(stats.skip_bits)),
    ];
    for (label, names) in [("fields", names(fields, false)), ("filters", names(fields, true))] {
        facts.extend((!names.is_empty()).then(|| (label, names.join(", "))));
    }
    if index.detail() >= Detail::Freqs {
        facts.push(("frequencies", per_posting(stats.frequency_bits)));
    }
    if index.detail() >= Detail::Positions {
        let bits = ratio(stats.position_bits, stats.positions);
        facts.push(("positions", format!("{bits:.2} bits for each of {}", count(stats.positions))));
    }
    facts.iter().try_for_each(|(name, value)| writeln!(out, "{name:<12} {value}"))?;

    writeln!(out, "\n{:<12} {:>15} {:>7}", "section", "bytes", "share")?;
    for &(name, bytes) in stats.sections.iter().chain(&[("total", stats.bytes)]) {
        let share = 100.0 * ratio(bytes, stats.bytes);
        writeln!(out, "{name:<12} {:>15} {share:>6.1}%", count(bytes))?;
    }

    writeln!(
        out,
        "\n{:<12} {:>15} {:>15} {:>10}",
        "block code", "blocks", "postings", "bits each"
    )?;
    stats.blocks.iter().try_for_each(|of| {
        let (blocks, postings, bits) =
            (count(of.blocks), count(of.postings), ratio(of.bits, of.postings));
        writeln!(out, "{:<12} {blocks:>15} {postings:>15} {bits:>10.2}", of.code)
    })
}

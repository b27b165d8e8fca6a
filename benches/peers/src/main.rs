//! gapdex beside its peers, on the same documents and in the same run. Prints Markdown.

mod builds;
mod chart;
mod cold;
mod corpora;
mod decoding;
mod engines;
mod fielded;
mod lookups;
mod processes;
mod queries;
mod searches;
mod shards;
mod timing;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use gapdex::{Backend, Detail};

use crate::corpora::{Corpus, Name};
use crate::engines::Peers;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    Size,
    Build,
    Decode,
    Lookup,
    Search,
    Threads,
    Process,
    Within,
    Cold,
    Phrase,
    Fields,
    Rank,
    Shards,
}

#[derive(Parser)]
struct Args {
    /// The corpora to run on [default: all]
    corpora: Vec<Name>,
    /// The measurements to take [default: all]
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// More queries, one a line, plain or as JSON with a `query` field: `+a +b` or `a b` (a union)
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Leave out SQLite, which takes the longest
    #[arg(long)]
    no_sqlite: bool,
    /// Leave out Lucene, which needs Java
    #[arg(long)]
    no_lucene: bool,
    /// Draw the query speeds into this SVG file
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// The folder that datasets/fetch filled
    #[arg(long)]
    data: PathBuf,
    /// The gapdex command
    #[arg(long)]
    binary: PathBuf,
}

fn main() -> Result<()> {
    let args = Args::parse();
    let wanted = |part| args.only.is_empty() || args.only.contains(&part);
    let names = if args.corpora.is_empty() { Name::value_variants() } else { &args.corpora };
    println!("Back end: {}", Backend::from_env()?);

    let peers = Peers { lucene: !args.no_lucene, sqlite: !args.no_sqlite };
    let mut charted = Vec::new();
    for &name in names {
        let corpus = Corpus::load(name, &args.data)?;
        let index = corpus.gapdex(Detail::Docs)?;
        println!(
            "\n## {name}\n\n{} documents, {} terms, {} postings",
            index.document_count(),
            index.term_count(),
            index.posting_count()
        );
        if wanted(Part::Size) {
            builds::sizes(&corpus, &index, peers)?;
            for detail in [Detail::Freqs, Detail::Positions] {
                builds::sizes(&corpus, &corpus.gapdex(detail)?, Peers { sqlite: false, ..peers })?;
            }
        }
        if wanted(Part::Build) {
            builds::times(&corpus)?;
        }
        if wanted(Part::Decode) {
            decoding::run(&corpus, &index)?;
        }
        if wanted(Part::Lookup) {
            lookups::run(&corpus, &index)?;
        }
        let mut results = Vec::new();
        if wanted(Part::Search) {
            results = searches::boolean(&corpus, &index, args.queries.as_deref(), peers)?;
        }
        if wanted(Part::Within) {
            searches::within(&corpus, &index)?;
        }
        if wanted(Part::Cold) {
            cold::run(&corpus, &index)?;
        }
        if wanted(Part::Threads) {
            searches::threads(&corpus, &index)?;
        }
        if wanted(Part::Process) {
            processes::run(&corpus, &index, &args.binary)?;
        }
        if wanted(Part::Phrase) {
            let index = corpus.gapdex(Detail::Positions)?;
            results.push(searches::phrases(&corpus, &index, peers)?);
        }
        if wanted(Part::Fields) {
            fielded::run(&corpus)?;
        }
        if wanted(Part::Rank) {
            let (index, peers) = (corpus.gapdex(Detail::Freqs)?, Peers { sqlite: false, ..peers });
            searches::ranked(&corpus, &index, args.queries.as_deref(), peers)?;
        }
        if wanted(Part::Shards) {
            shards::run(&corpus)?;
        }
        charted.push((name, results));
    }
    charted.sort_by_key(|&(name, _)| name as u8);
    args.chart.map_or(Ok(()), |path| chart::draw(&path, &charted))
}

//! Query times. Each includes looking up the terms.

use std::path::Path;

use anyhow::Result;
use gapdex::roaring::RoaringBitmap;
use gapdex::{Backend, Codec, Index, Search};

use crate::corpora::Corpus;
use crate::engines::gapdex::{rank, search};
use crate::engines::lucene::Lucene;
use crate::engines::roaring::Roaring;
use crate::engines::sqlite::Sqlite;
use crate::engines::tantivy::Tantivy;
use crate::engines::{CODES, Peers};
use crate::queries::{self, Expr};
use crate::timing::{Rival, Times, race, rival, scoring_rival, table};

/// Every engine's times on one set of queries.
pub struct Results {
    pub label: &'static str,
    pub times: Vec<Times>,
}

impl Results {
    pub fn of(&self, engine: &str) -> Option<&Times> {
        self.times.iter().find(|times| times.name == engine)
    }

    /// Prints a row for each engine, with its speed as a multiple of Tantivy's and of Lucene's.
    fn print(self) -> Self {
        let peers: Vec<_> = ["Tantivy", "Lucene"].iter().filter_map(|name| self.of(name)).collect();
        let mut columns = vec![self.label.to_owned(), "µs: mean / median / 99th".to_owned()];
        columns.extend(peers.iter().map(|peer| format!("× {}: mean / median", peer.name)));
        table(&Vec::from_iter(columns.iter().map(String::as_str)));
        for times in &self.times {
            let (mean, median) = (times.mean(), times.percentile(50));
            let micros = [mean, median, times.percentile(99)].map(|seconds| seconds * 1e6);
            let micros = micros.map(|us| format!("{us:.*}", usize::from(us < 100.0)));
            print!("| {} | {} |", times.name, micros.join(" / "));
            for peer in &peers {
                print!(" {:.2} / {:.2} |", peer.mean() / mean, peer.percentile(50) / median);
            }
            println!();
        }
        self
    }
}

/// The name of gapdex's row for a code and a back end.
pub fn engine_name(codec: Codec, backend: Backend) -> String {
    format!("{codec}, {backend}")
}

/// One corpus in every engine, at one level of detail.
struct Engines {
    /// Each code on each back end.
    ours: Vec<(Index, Backend)>,
    tantivy: Tantivy,
    lucene: Option<Lucene>,
    sqlite: Option<Sqlite>,
}

impl Engines {
    fn open(corpus: &Corpus, index: &Index, peers: Peers) -> Result<Self> {
        let (detail, mut ours) = (index.detail(), Vec::new());
        for codec in CODES {
            let path = corpus.recode(index, codec)?;
            for backend in Backend::available() {
                ours.push((Index::open(&path)?.with_backend(backend), backend));
            }
        }
        Ok(Self {
            ours,
            tantivy: Tantivy::open(corpus, detail)?,
            lucene: peers.lucene.then(|| Lucene::open(corpus, detail)).transpose()?,
            sqlite: peers.sqlite.then(|| Sqlite::open(corpus, detail)).transpose()?,
        })
    }

    /// gapdex's indexes with their rows' names. Unless `every_setting`, they are `auto` and delta on
    /// the default back end.
    fn settings(&self, every_setting: bool) -> impl Iterator<Item = (String, &Index)> {
        let wanted = move |(index, backend): &&(Index, Backend)| {
            let usual = matches!(index.codec(), Codec::Auto | Codec::Delta);
            every_setting || usual && *backend == Backend::default()
        };
        let chosen = self.ours.iter().filter(wanted);
        chosen.map(|(index, backend)| (engine_name(index.codec(), *backend), index))
    }

    fn our_rivals<'a>(
        &'a self,
        queries: &'a [Expr],
        every_setting: bool,
        answer: fn(Search) -> Result<u64>,
    ) -> Vec<Rival<'a>> {
        let task = |index| move |i| answer(search(index, &queries[i])?);
        self.settings(every_setting).map(|(name, index)| rival(&name, task(index))).collect()
    }

    fn counters<'a>(&'a self, queries: &'a [Expr], every_setting: bool) -> Result<Vec<Rival<'a>>> {
        let mut rivals = self.our_rivals(queries, every_setting, |search| Ok(search.count()?));
        rivals.push(rival("Tantivy", |i| self.tantivy.count(&queries[i])));
        rivals.extend(self.lucene.as_ref().map(|lucene| lucene.counter(queries)).transpose()?);
        if let Some(sqlite) = &self.sqlite {
            rivals.push(Rival { rounds: 1, ..rival("SQLite FTS5", |i| sqlite.count(&queries[i])) });
        }
        Ok(rivals)
    }
}

/// Stands for a list of IDs when rivals' answers are compared, and costs nothing to compute.
fn digest(ids: &[u32]) -> u64 {
    (ids.len() as u64) << 32 | u64::from(ids.get(ids.len() / 2).copied().unwrap_or(0))
}

pub fn boolean(
    corpus: &Corpus,
    index: &Index,
    file: Option<&Path>,
    peers: Peers,
) -> Result<Vec<Results>> {
    let engines = Engines::open(corpus, index, peers)?;
    let [and, or] = [Expr::And, Expr::Or].map(|join| queries::flat(corpus, join));
    let nested = queries::nested(corpus);
    let [file_and, file_or] = file.map(queries::read).transpose()?.unwrap_or_default();
    let (mut roaring, mut results) = (Roaring::default(), Vec::new());

    let counted = [
        ("AND count", &and, true),
        ("OR count", &or, true),
        ("Nested NOT count", &nested, false),
        ("File: AND count", &file_and, false),
        ("File: OR count", &file_or, false),
    ];
    for (label, queries, every_setting) in counted.into_iter().filter(|set| !set.1.is_empty()) {
        queries.iter().try_for_each(|query| roaring.load(index, query))?;
        let mut rivals = engines.counters(queries, every_setting)?;
        rivals.push(rival("Roaring in memory", |i| Ok(roaring.count(&queries[i]))));
        results.push(Results { label, times: race(queries.len(), rivals)? }.print());
    }
    for (label, queries) in [("AND collect", &and), ("OR collect", &or)] {
        let mut rivals = engines.our_rivals(queries, false, |search| Ok(digest(&search.to_vec()?)));
        rivals.push(rival("Tantivy", |i| Ok(digest(&engines.tantivy.collect(&queries[i])?))));
        rivals.push(rival("Roaring in memory", |i| Ok(digest(&roaring.collect(&queries[i])))));
        results.push(Results { label, times: race(queries.len(), rivals)? }.print());
    }
    Ok(results)
}

pub fn phrases(corpus: &Corpus, index: &Index, peers: Peers) -> Result<Results> {
    let (engines, queries) = (Engines::open(corpus, index, peers)?, queries::phrases(corpus));
    let times = race(queries.len(), engines.counters(&queries, true)?)?;
    Ok(Results { label: "Phrase count", times }.print())
}

/// The best matches by BM25, with its usual settings.
pub fn ranked(corpus: &Corpus, index: &Index, file: Option<&Path>, peers: Peers) -> Result<()> {
    let engines = Engines::open(corpus, index, peers)?;
    let [file_and, file_or] = file.map(queries::read).transpose()?.unwrap_or_default();
    let sets = [
        ("Top 10 of a union", queries::flat(corpus, Expr::Or), 10),
        ("Top 10 of an intersection", queries::flat(corpus, Expr::And), 10),
        ("Top 1,000 of ten words", queries::long(corpus), 1000),
        ("File: top 10 of a union", file_or, 10),
        ("File: top 10 of an intersection", file_and, 10),
    ];
    for &(label, ref queries, top) in sets.iter().filter(|set| !set.1.is_empty()) {
        let mut rivals = Vec::new();
        // The long queries take so much time that they run in the usual settings alone.
        for (name, index) in engines.settings(top == 10) {
            rivals.push(scoring_rival(&name, move |i| rank(index, &queries[i], top)));
        }
        rivals.push(scoring_rival("Tantivy", |i| engines.tantivy.rank(&queries[i], top)));
        rivals.extend(engines.lucene.as_ref().map(|it| it.ranker(queries, top)).transpose()?);
        Results { label, times: race(queries.len(), rivals)? }.print();
    }
    Ok(())
}

/// The drawn unions within a random nine tenths of the documents, against no filter.
pub fn within(corpus: &Corpus, index: &Index) -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(5);
    let most: RoaringBitmap = (0..index.document_count()).filter(|_| rng.u8(..10) > 0).collect();
    let queries = queries::flat(corpus, Expr::Or);
    let mut roaring = Roaring::default();
    queries.iter().try_for_each(|query| roaring.load(index, query))?;
    let expected = |query| {
        let all = roaring.matches(query);
        [all.len(), all.intersection_len(&most)]
    };
    let expected: Vec<_> = queries.iter().map(expected).collect();

    table(&["A union, µs: mean / median", "No filter", "Within 90%", "Ratio"]);
    for codec in [Codec::Auto, Codec::Delta] {
        let index = Index::open(corpus.recode(index, codec)?)?;
        for (verb, collect) in [("count", false), ("collect", true)] {
            // The two have different answers, so each is checked against Roaring's.
            let run = |i: usize, filter: Option<&RoaringBitmap>| {
                let search = filter.into_iter().fold(search(&index, &queries[i])?, Search::within);
                let found = if collect { search.to_vec()?.len() as u64 } else { search.count()? };
                anyhow::ensure!(found == expected[i][usize::from(filter.is_some())], "query {i}");
                Ok(0)
            };
            let rivals =
                vec![rival("all", |i| run(i, None)), rival("most", |i| run(i, Some(&most)))];
            let times = race(queries.len(), rivals)?;
            let [all, most] = [0, 1].map(|i| [times[i].mean(), times[i].percentile(50)]);
            let cell =
                |[mean, median]: [f64; 2]| format!("{:.1} / {:.1}", mean * 1e6, median * 1e6);
            let ratios = format!("{:.2} / {:.2}", most[0] / all[0], most[1] / all[1]);
            println!("| {codec}, {verb} | {} | {} | {ratios} |", cell(all), cell(most));
        }
    }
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

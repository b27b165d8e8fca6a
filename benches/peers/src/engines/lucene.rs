//! Lucene, in a Java process of its own: norms only for ranking, no query cache, one segment, and
//! the same tokens as gapdex. It times itself, so the pipe between us costs it nothing.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use gapdex::{Detail, Tokenizer};

use crate::corpora::Corpus;
use crate::queries::Expr;
use crate::timing::{Outcome, ROUNDS, Rival};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/lucene/run");

/// Time for the JIT compiler: several passes over even the slowest set of queries.
const WARM_UP: Duration = Duration::from_secs(8);

pub struct Lucene {
    dir: PathBuf,
    /// Where Java's notices and errors go.
    log: PathBuf,
}

/// A Java process that ends when this is dropped.
struct Java(Child);

impl Drop for Java {
    fn drop(&mut self) {
        // Waiting closes its input, which is its signal to stop.
        let _ = self.0.wait();
    }
}

impl Lucene {
    pub fn open(corpus: &Corpus, detail: Detail) -> Result<Self> {
        let dir = corpus.dir.join(format!("{detail}.lucene"));
        let lucene = Self { dir, log: corpus.dir.join("lucene.log") };
        if !lucene.dir.exists() {
            let draft = tempfile::tempdir_in(&corpus.dir)?;
            let mut java =
                lucene.java()?.arg("build").arg(draft.path()).arg(detail.name()).spawn()?;
            let mut input = BufWriter::new(java.stdin.take().context("the input is a pipe")?);
            let sent = (corpus.documents())
                .try_for_each(|text| writeln!(input, "{}", Tokenizer::new().terms(text).join(" ")));
            drop(input);
            ensure!(java.wait()?.success() && sent.is_ok(), lucene.failure());
            std::fs::rename(draft.keep(), &lucene.dir)?;
        }
        Ok(lucene)
    }

    fn java(&self) -> Result<Command> {
        let mut command = Command::new(SCRIPT);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(File::create(&self.log)?);
        Ok(command)
    }

    fn failure(&self) -> String {
        format!("Lucene failed; see {}, or pass --no-lucene", self.log.display())
    }

    /// Its terms, postings and positions, with a kilobyte or two that describe the segment.
    pub fn bytes(&self) -> Result<u64> {
        std::fs::read_dir(&self.dir)?.map(|file| Ok(file?.metadata()?.len())).sum()
    }

    pub fn counter(&self, queries: &[Expr]) -> Result<Rival<'_>> {
        self.rival(self.java()?.arg("count").arg(&self.dir), queries)
    }

    pub fn ranker(&self, queries: &[Expr], top: usize) -> Result<Rival<'_>> {
        self.rival(self.java()?.arg("top").arg(&self.dir).arg(top.to_string()), queries)
    }

    /// A warm process that answers `queries`. Each set gets a new one, so that the JIT compiler
    /// fits Lucene to that set alone.
    fn rival(&self, command: &mut Command, queries: &[Expr]) -> Result<Rival<'_>> {
        let mut java = Java(command.spawn()?);
        let output = java.0.stdout.take().context("the output is a pipe")?;
        let mut lines = BufReader::new(output).lines();
        let mut ask = move |request: &str, replies: usize| {
            let input = java.0.stdin.as_mut().context("the input is a pipe")?;
            writeln!(input, "{request}").with_context(|| self.failure())?;
            let reply = |_| Ok(lines.next().with_context(|| self.failure())??);
            (0..replies).map(reply).collect::<Result<Vec<_>>>()
        };
        ask(&queries.iter().map(|query| translate(query) + "\n").collect::<String>(), 0)?;
        let started = Instant::now();
        while started.elapsed() < WARM_UP {
            ask("run", queries.len())?;
        }

        let round = move |tasks| ask("run", tasks)?.iter().map(|line| outcome(line)).collect();
        Ok(Rival { name: "Lucene".into(), rounds: ROUNDS, round: Box::new(round) })
    }
}

fn outcome(line: &str) -> Result<Outcome> {
    let [count, nanos, score] = Vec::from_iter(line.split(' '))[..] else {
        anyhow::bail!("Lucene gave no count, time and score")
    };
    Ok(Outcome {
        answer: count.parse()?,
        score: score.parse()?,
        seconds: nanos.parse::<f64>()? / 1e9,
    })
}

/// Prefix notation: an operator, the number of its parts, and those.
fn translate(expr: &Expr) -> String {
    let join = |operator: &str, parts: &[Expr]| {
        let parts: Vec<_> = parts.iter().map(translate).collect();
        format!("{operator} {} {}", parts.len(), parts.join(" "))
    };
    match expr {
        Expr::Term(term) => format!("term {term}"),
        Expr::And(parts) => join("and", parts),
        Expr::Or(parts) => join("or", parts),
        Expr::Without(kept, removed) => join("without", &[*kept.clone(), *removed.clone()]),
        Expr::Phrase(words) => {
            join("phrase", &Vec::from_iter(words.iter().cloned().map(Expr::Term)))
        }
    }
}

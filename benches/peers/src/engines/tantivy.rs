//! Tantivy: norms only for ranking, nothing stored, one segment, and the same tokens as gapdex.

use std::path::{Path, PathBuf};

use anyhow::Result;
use gapdex::Detail;
use tantivy::collector::TopDocs;
use tantivy::indexer::NoMergePolicy;
use tantivy::query::{BooleanQuery, EnableScoring, Occur, PhraseQuery, Query, TermQuery, Weight};
use tantivy::schema::{Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};
use tantivy::{Index, IndexWriter, Searcher, TantivyDocument, Term};

use crate::corpora::Corpus;
use crate::queries::Expr;

const BODY: Field = Field::from_field_id(0);
const BACKSPACE: u8 = 0x08;
const ESCAPE: u8 = 0x1b;
/// In UTF-8, every character of a script without spaces starts with this byte or a higher one.
const FIRST_OF_THREE_BYTES: u8 = 0xe0;

pub struct Tantivy(Searcher);

/// Indexes the corpus and commits, which leaves a segment for each thread.
pub fn index(corpus: &Corpus, dir: &Path, detail: Detail, threads: usize) -> Result<IndexWriter> {
    let record = match detail {
        Detail::Positions => IndexRecordOption::WithFreqsAndPositions,
        Detail::Freqs => IndexRecordOption::WithFreqs,
        _ => IndexRecordOption::Basic,
    };
    let indexing =
        TextFieldIndexing::default().set_tokenizer("words").set_fieldnorms(detail == Detail::Freqs);
    let mut schema = Schema::builder();
    let options = TextOptions::default().set_indexing_options(indexing.set_index_option(record));
    schema.add_text_field("body", options);
    let index = Index::create_in_dir(dir, schema.build())?;
    index.tokenizers().register("words", Words);

    let mut writer: IndexWriter = index.writer_with_num_threads(threads, 2 << 30)?;
    writer.set_merge_policy(Box::new(NoMergePolicy));
    for text in corpus.documents() {
        let mut document = TantivyDocument::with_capacity(text.len() + 8);
        document.add_text(BODY, text);
        writer.add_document(document)?;
    }
    writer.commit()?;
    Ok(writer)
}

pub fn merge(mut writer: IndexWriter) -> Result<()> {
    let segments = writer.index().searchable_segment_ids()?;
    if segments.len() > 1 {
        writer.merge(&segments).wait()?;
    }
    Ok(writer.wait_merging_threads()?)
}

impl Tantivy {
    pub fn path(corpus: &Corpus, detail: Detail) -> PathBuf {
        corpus.dir.join(format!("{detail}.tantivy"))
    }

    /// Built on one thread, which keeps the documents in order: its smallest and fastest layout.
    pub fn open(corpus: &Corpus, detail: Detail) -> Result<Self> {
        let dir = Self::path(corpus, detail);
        if !dir.exists() {
            let draft = tempfile::tempdir_in(&corpus.dir)?;
            merge(index(corpus, draft.path(), detail, 1)?)?;
            std::fs::rename(draft.keep(), &dir)?;
        }
        Ok(Self(Index::open_in_dir(dir)?.reader()?.searcher()))
    }

    /// Its terms, postings, positions and norms.
    pub fn bytes(&self) -> Result<u64> {
        let usage = self.0.space_usage()?;
        let segment = &usage.segments()[0];
        let parts =
            [segment.termdict(), segment.postings(), segment.positions(), segment.fieldnorms()];
        Ok(parts.iter().map(|part| part.total().get_bytes()).sum())
    }

    fn weight(&self, expr: &Expr) -> Result<Box<dyn Weight>> {
        Ok(translate(expr, IndexRecordOption::Basic)
            .weight(EnableScoring::disabled_from_searcher(&self.0))?)
    }

    pub fn count(&self, expr: &Expr) -> Result<u64> {
        Ok(self.weight(expr)?.count(self.0.segment_reader(0))?.into())
    }

    /// The number of hits among the `top` best, and the last one's score in gapdex's scale.
    pub fn rank(&self, expr: &Expr, top: usize) -> Result<(u64, f64)> {
        /// Tantivy multiplies every score by k1 + 1.
        const SCALE: f64 = 2.2;
        let query = translate(expr, IndexRecordOption::WithFreqs);
        let hits = self.0.search(&query, &TopDocs::with_limit(top).order_by_score())?;
        Ok((hits.len() as u64, hits.last().map_or(0.0, |hit| f64::from(hit.0) / SCALE)))
    }

    pub fn collect(&self, expr: &Expr) -> Result<Vec<u32>> {
        let (mut ids, segment) = (Vec::new(), self.0.segment_reader(0));
        self.weight(expr)?.for_each_no_score(segment, &mut |block| ids.extend_from_slice(block))?;
        Ok(ids)
    }
}

fn translate(expr: &Expr, record: IndexRecordOption) -> Box<dyn Query> {
    let translate = |part| translate(part, record);
    let term = |text: &String| Term::from_field_text(BODY, text);
    match expr {
        Expr::Term(text) => Box::new(TermQuery::new(term(text), record)),
        Expr::And(parts) => {
            Box::new(BooleanQuery::intersection(parts.iter().map(translate).collect()))
        }
        Expr::Or(parts) => Box::new(BooleanQuery::union(parts.iter().map(translate).collect())),
        Expr::Without(kept, removed) => Box::new(BooleanQuery::new(vec![
            (Occur::Must, translate(kept)),
            (Occur::MustNot, translate(removed)),
        ])),
        Expr::Phrase(words) => Box::new(PhraseQuery::new(words.iter().map(term).collect())),
    }
}

/// gapdex's tokens, with less work for ASCII than Tantivy's own tokenizer and filters do.
#[derive(Clone)]
pub struct Words;

pub struct Stream<'a> {
    rest: &'a str,
    token: Token,
    pending: std::vec::IntoIter<String>,
}

impl Tokenizer for Words {
    type TokenStream<'a> = Stream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> Stream<'a> {
        // A terminal's control codes, or a Chinese word that wraps, reach across the bytes that
        // split words here. The few texts that may have one go to gapdex's tokenizer whole.
        let is_special =
            |byte: u8| matches!(byte, BACKSPACE | ESCAPE) || byte >= FIRST_OF_THREE_BYTES;
        let (rest, pending) = match text.bytes().fold(false, |any, byte| any | is_special(byte)) {
            true => ("", gapdex::Tokenizer::new().terms(text)),
            false => (text, Vec::new()),
        };
        Stream { rest, token: Token::default(), pending: pending.into_iter() }
    }
}

impl TokenStream for Stream<'_> {
    fn advance(&mut self) -> bool {
        let in_word = |byte: u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
        self.token.position = self.token.position.wrapping_add(1);
        loop {
            if let Some(term) = self.pending.next() {
                self.token.text = term;
                return true;
            }
            let Some(start) = self.rest.bytes().position(in_word) else { return false };
            let rest = &self.rest[start..];
            let word;
            (word, self.rest) =
                rest.split_at(rest.bytes().position(|b| !in_word(b)).unwrap_or(rest.len()));
            if word.is_ascii() && word.len() <= 255 {
                word.clone_into(&mut self.token.text);
                self.token.text.make_ascii_lowercase();
                return true;
            }
            self.pending = gapdex::Tokenizer::new().terms(word).into_iter();
        }
    }

    fn token(&self) -> &Token {
        &self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        &mut self.token
    }
}

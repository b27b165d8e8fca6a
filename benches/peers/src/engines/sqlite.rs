//! SQLite's FTS5: contentless, optimized into one segment, and mapped.

use anyhow::Result;
use gapdex::{Detail, Tokenizer};
use rusqlite::Connection;

use crate::corpora::Corpus;
use crate::queries::Expr;

pub struct Sqlite(Connection);

impl Sqlite {
    pub fn open(corpus: &Corpus, detail: Detail) -> Result<Self> {
        let path = corpus.dir.join(format!("{detail}.sqlite"));
        if !path.exists() {
            let draft = tempfile::NamedTempFile::new_in(&corpus.dir)?;
            build(&Connection::open(draft.path())?, corpus, detail)?;
            draft.persist(&path)?;
        }
        let connection = Connection::open(path)?;
        connection.execute_batch("PRAGMA mmap_size = 2000000000; PRAGMA cache_size = -500000")?;
        Ok(Self(connection))
    }

    pub fn bytes(&self) -> Result<u64> {
        let sql = "SELECT sum(length(block)) FROM t_data";
        Ok(self.0.query_row(sql, [], |row| row.get::<_, i64>(0))? as u64)
    }

    pub fn count(&self, expr: &Expr) -> Result<u64> {
        let mut statement = self.0.prepare_cached("SELECT count(*) FROM t WHERE t MATCH ?")?;
        Ok(statement.query_row([translate(expr)], |row| row.get::<_, i64>(0))? as u64)
    }
}

/// It gets our tokens between spaces, which its `ascii` tokenizer leaves as they are.
fn build(connection: &Connection, corpus: &Corpus, detail: Detail) -> Result<()> {
    let detail = if detail == Detail::Positions { "full" } else { "none" };
    connection.execute_batch(&format!(
        "PRAGMA journal_mode = OFF;
         CREATE VIRTUAL TABLE t USING fts5(
             body, content = '', columnsize = 0, detail = {detail}, tokenize = ascii);
         BEGIN"
    ))?;
    let mut insert = connection.prepare("INSERT INTO t (rowid, body) VALUES (?, ?)")?;
    for (text, id) in corpus.documents().zip(0i64..) {
        insert.execute((id, Tokenizer::new().terms(text).join(" ")))?;
    }
    Ok(connection.execute_batch("INSERT INTO t (t) VALUES ('optimize'); COMMIT")?)
}

fn translate(expr: &Expr) -> String {
    let join =
        |parts: &[Expr], operator| parts.iter().map(translate).collect::<Vec<_>>().join(operator);
    match expr {
        Expr::Term(term) => format!("\"{term}\""),
        Expr::And(parts) => format!("({})", join(parts, " AND ")),
        Expr::Or(parts) => format!("({})", join(parts, " OR ")),
        Expr::Without(kept, removed) => format!("({} NOT {})", translate(kept), translate(removed)),
        Expr::Phrase(words) => format!("\"{}\"", words.join(" ")),
    }
}

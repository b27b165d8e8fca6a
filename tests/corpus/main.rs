//! Reading corpora, through the public API.

mod accounted;
#[cfg(feature = "formats")]
mod archives;
mod encodings;
mod folders;
mod hostile;
mod json;
#[cfg(feature = "formats")]
mod mail;
#[cfg(feature = "formats")]
mod pages;
#[cfg(feature = "formats")]
mod parquet;
mod tables;
mod text;
mod trec;
#[cfg(feature = "formats")]
mod writers;

use gapdex::corpus::{Account, Corpus};

/// Each document as `NAME=FIELD|FIELD`, and the account.
fn try_read(corpus: &Corpus, name: &str, bytes: &[u8]) -> gapdex::Result<(Vec<String>, Account)> {
    let mut documents = Vec::new();
    let account = corpus.read_from(name, bytes, |document| {
        documents.push(format!("{}={}", document.name(), document.fields().join("|")));
        Ok(())
    })?;
    Ok((documents, account))
}

#[track_caller]
fn read_with(corpus: &Corpus, name: &str, bytes: impl AsRef<[u8]>) -> (Vec<String>, Account) {
    try_read(corpus, name, bytes.as_ref()).unwrap()
}

#[track_caller]
fn read(name: &str, bytes: impl AsRef<[u8]>) -> (Vec<String>, Account) {
    read_with(&Corpus::default(), name, bytes)
}

/// The documents of an input that must give no warning.
#[track_caller]
fn documents(name: &str, bytes: impl AsRef<[u8]>) -> Vec<String> {
    read_with(&strict(), name, bytes).0
}

#[track_caller]
fn error(corpus: &Corpus, name: &str, bytes: impl AsRef<[u8]>) -> String {
    try_read(corpus, name, bytes.as_ref()).unwrap_err().to_string()
}

fn strict() -> Corpus {
    Corpus::default().strict(true)
}

/// The count and places of the note whose reason contains `words`.
#[track_caller]
fn note(account: &Account, words: &str) -> (u64, String) {
    let Some(note) = account.notes().iter().find(|note| note.reason().contains(words)) else {
        panic!("no note on {words:?} in:\n{account}");
    };
    (note.count(), note.places().join(", "))
}

#[track_caller]
fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

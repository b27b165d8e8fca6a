//! The index that every benchmark draws on.

use std::cmp::Reverse;
use std::path::Path;

use gapdex::corpus::{Corpus, Split};
use gapdex::{Index, IndexBuilder, Result};

use crate::synthetic;

const GCIDE: &str = "datasets/data/gcide.dict.dz";
/// Shorter lists measure the cost of opening a list more than that of its code.
const LONG: u32 = 256;

pub struct Collection {
    /// `gcide` or `synthetic`. It is in every benchmark's name, so that criterion never compares a
    /// run on one with a run on the other.
    pub name: &'static str,
    pub index: Index,
    pub terms: Vec<Vec<u8>>,
    /// The long lists, longest first.
    pub lists: Vec<Vec<u32>>,
}

impl Collection {
    pub fn load() -> Result<Self> {
        let dir = tempfile::tempdir().expect("a temporary folder can be made");
        let path = dir.path().join("collection.gdx");
        let mut builder = IndexBuilder::create(&path)?;
        let gcide = Path::new(env!("CARGO_MANIFEST_DIR")).join(GCIDE);
        let name = if gcide.exists() {
            eprintln!("Data: the paragraphs of {GCIDE}");
            builder.add_corpus(&Corpus::new([gcide]).split(Split::Paragraph))?;
            "gcide"
        } else {
            eprintln!("Data: seeded and clustered, since datasets/fetch has not made {GCIDE}");
            synthetic::documents().try_for_each(|text| builder.add("", &text).map(drop))?;
            "synthetic"
        };
        builder.finish()?;
        let index = Index::from_bytes(std::fs::read(path).expect("the index was just written"))?;

        let (mut terms, mut lists) = (Vec::new(), Vec::new());
        for entry in index.terms("")? {
            let (bytes, term) = entry?;
            terms.push(bytes);
            if term.documents() >= LONG {
                lists.push(term.cursor()?.collect::<Result<Vec<_>>>()?);
            }
        }
        lists.sort_by_key(|ids| Reverse(ids.len()));
        Ok(Self { name, index, terms, lists })
    }

    /// The postings in `lists`.
    pub fn postings(&self) -> u64 {
        self.lists.iter().map(|ids| ids.len() as u64).sum()
    }
}

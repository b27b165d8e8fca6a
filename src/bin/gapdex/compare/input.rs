//! Whatever is to be compared, as an index.

use std::path::{Path, PathBuf};

use anyhow::Result;
use gapdex::{BuildOptions, Detail, Error, Index};

use crate::flags::{Reading, Words, choice, open_index};
use crate::terminal::{escape, note, spinner};

#[derive(clap::Args)]
pub struct Input {
    /// An index, or anything that `build` or `import` reads
    #[arg(required = true, value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// What to record of each word of a corpus, and so to compare codes on
    #[arg(long, default_value_t, value_parser = choice(Detail::ALL, Detail::name))]
    detail: Detail,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    words: Words,
}

impl Input {
    /// Opens the index, or makes one in `dir`.
    pub fn open(&self, dir: &Path) -> Result<Index> {
        let made = dir.join("input.gdx");
        match &self.paths[..] {
            [path] if is_index(path) => return open_index(path),
            paths if paths.iter().all(|path| is_index(path)) => self.merge(&made)?,
            _ => self.build(&made)?,
        }
        open_index(&made)
    }

    fn merge(&self, path: &Path) -> Result<()> {
        let _bar = spinner("merging");
        let indexes = self.paths.iter().map(|path| open_index(path)).collect::<Result<Vec<_>>>()?;
        BuildOptions::new().merge(&indexes, path)?;
        Ok(())
    }

    fn build(&self, path: &Path) -> Result<()> {
        let options = BuildOptions::new().tokenizer(self.words.tokenizer()).detail(self.detail);
        let (mut builder, bar) = (options.create(path)?, spinner("reading"));
        let account = builder.add_corpus(&self.reading.corpus(&self.paths, &bar)?)?;
        bar.set_message("encoding");
        builder.finish()?;
        bar.finish_and_clear();
        account.to_string().lines().for_each(|line| note(escape(line)));
        Ok(())
    }
}

/// A damaged index is one too, so that it is reported and not read as text.
fn is_index(path: &Path) -> bool {
    path.is_file()
        && !matches!(Index::open(path), Err(Error::NotAnIndex | Error::Empty | Error::Io { .. }))
}

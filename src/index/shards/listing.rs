//! Opening the files of a folder as they all were at one instant, with no lock.
//!
//! Listing a folder is not atomic, and a compaction may be replacing its files. So the folder is
//! listed twice. If both lists are the same, those files were all there in between, which is when
//! the [note of a compaction](super::compaction) is read.

use std::collections::HashMap;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use super::Shard;
use super::compaction::Note;
use super::scope::in_file;
use crate::error::{Error, Result};
use crate::index::Index;

/// A folder that changes under so many tries is an error. With the pause, that is at least ten
/// seconds, in which a compaction can remove many thousands of files.
const TRIES: u32 = 2000;
const PAUSE: Duration = Duration::from_millis(5);

/// What tells a file from another that had its name before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
    inode: u64,
    is_file: bool,
}

impl Stamp {
    pub fn of(path: &Path) -> io::Result<Self> {
        #[cfg(unix)]
        let inode = <Metadata as std::os::unix::fs::MetadataExt>::ino;
        #[cfg(not(unix))]
        let inode = |_: &Metadata| 0;
        let file = fs::metadata(path)?;
        let (size, modified) = (file.len(), file.modified().ok());
        Ok(Self { size, modified, inode: inode(&file), is_file: file.is_file() })
    }
}

/// Whether a folder stands for its file at `path`. As in a shell, `*.gdx` leaves out hidden files.
pub(super) fn is_shard_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    name.ends_with(b".gdx") && !name.starts_with(b".")
}

/// A folder's `*.gdx`, in order. One that cannot be looked at has no stamp.
fn list(folder: &Path) -> Result<Vec<(PathBuf, Option<Stamp>)>> {
    let entries = fs::read_dir(folder).and_then(|it| it.map(|it| Ok(it?.path())).collect());
    let mut paths: Vec<_> = entries.map_err(Error::io(folder))?;
    paths.retain(|path| is_shard_name(path));
    paths.sort_unstable_by(|a, b| {
        a.as_os_str().as_encoded_bytes().cmp(b.as_os_str().as_encoded_bytes())
    });
    let stamps: Vec<_> = paths.iter().map(|path| Stamp::of(path).ok()).collect();
    Ok(paths.into_iter().zip(stamps).collect())
}

/// The files that are open, by their paths.
pub(super) struct Known(HashMap<PathBuf, (Stamp, Arc<Index>)>);

impl Known {
    pub fn new(open: &[Shard]) -> Self {
        Self(open.iter().map(|it| (it.path.clone(), (it.stamp, Arc::clone(&it.index)))).collect())
    }

    /// The file at `path`, or the files of that folder.
    pub fn open_path(&mut self, path: &Path) -> Result<Vec<Shard>> {
        if !path.is_dir() {
            return Ok(vec![self.open_file(path, None, false)?]);
        }
        let mut before = list(path)?;
        for tried in 0..TRIES {
            let (note, files) = (Note::read(path), self.open_listed(&before));
            let after = list(path)?;
            if before == after {
                let (note, mut files) = (note?, files?);
                note.iter().for_each(|note| note.drop_replaced(&mut files));
                if files.is_empty() {
                    let problem =
                        "this folder has no *.gdx file; `gapdex build` makes one from text";
                    return Err(Error::input(path.display(), problem));
                }
                return Ok(files);
            }
            before = after;
            if tried > 0 {
                std::thread::sleep(PAUSE);
                before = list(path)?;
            }
        }
        Err(Error::input(path.display(), "its files keep changing, so it cannot be opened"))
    }

    /// Those of a folder's files that are `wanted`, whatever any note says.
    pub fn open_named(
        &mut self,
        folder: &Path,
        wanted: impl Fn(&Path) -> bool,
    ) -> Result<Vec<Shard>> {
        self.open_listed(&Vec::from_iter(list(folder)?.into_iter().filter(|it| wanted(&it.0))))
    }

    fn open_listed(&mut self, listed: &[(PathBuf, Option<Stamp>)]) -> Result<Vec<Shard>> {
        listed.iter().map(|(path, stamp)| self.open_file(path, *stamp, true)).collect()
    }

    fn open_file(&mut self, path: &Path, stamp: Option<Stamp>, is_listed: bool) -> Result<Shard> {
        let stamp = stamp.map_or_else(|| Stamp::of(path), Ok).map_err(Error::io(path))?;
        // Opening a pipe would wait for a writer.
        if is_listed && !stamp.is_file {
            return Err(Error::io(path)(io::Error::new(ErrorKind::InvalidInput, "is not a file")));
        }
        let index = match self.0.get(path).filter(|(known, _)| *known == stamp) {
            Some((_, index)) => Arc::clone(index),
            None => Arc::new(Index::open(path).map_err(|error| in_file(path, error))?),
        };
        self.0.insert(path.to_owned(), (stamp, Arc::clone(&index)));
        Ok(Shard { index, path: path.to_owned(), stamp, is_listed })
    }
}

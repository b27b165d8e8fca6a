//! Replacing the files of a folder with their merge, so that a reader sees each document once.
//!
//! No system call swaps many files for one. So a hidden note is written first, which says: once the
//! output has this content, these other files no longer count. Renaming the output into place is
//! then the one step that changes the folder's meaning. Removing the others and the note changes
//! nothing, and if a kill interrupts that, the next write to the folder finishes it.
//!
//! The note has a line for each file, the output first: its fingerprint, a space, and its name in
//! percent-encoding.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use super::listing::{Known, Stamp, is_shard_name};
use super::{Shard, Shards};
use crate::atomic::{AtomicFile, folder_of};
use crate::error::{Error, Result};
use crate::index::Index;

const NOTE: &str = ".gapdex-replaced";

/// Files by their names, with their [fingerprints](Index::fingerprint).
pub(super) struct Note {
    output: (Vec<u8>, String),
    replaced: HashMap<Vec<u8>, String>,
}

fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

fn line(path: &Path, index: &Index) -> String {
    format!("{} {}\n", index.fingerprint(), percent_encode(name_of(path), NON_ALPHANUMERIC))
}

impl Note {
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(NOTE);
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            text => text.map_err(Error::io(&path))?,
        };
        let mut files = text.lines().map(|line| {
            let (fingerprint, name) = line.split_once(' ')?;
            Some((percent_decode_str(name).collect(), fingerprint.to_owned()))
        });
        let parts = files.next().flatten().zip(files.collect()).filter(|_| text.ends_with('\n'));
        let (output, replaced) = parts.ok_or_else(|| {
            Error::input(path.display(), "this note of an unfinished merge is damaged")
        })?;
        Ok(Some(Self { output, replaced }))
    }

    fn is_output(&self, path: &Path, index: &Index) -> bool {
        self.output.0 == name_of(path) && self.output.1 == index.fingerprint()
    }

    fn is_replaced(&self, path: &Path, index: &Index) -> bool {
        self.replaced.get(name_of(path)).is_some_and(|known| *known == index.fingerprint())
    }

    /// Leaves out the `files` that no longer count.
    pub fn drop_replaced(&self, files: &mut Vec<Shard>) {
        if files.iter().any(|file| self.is_output(&file.path, &file.index)) {
            files.retain(|file| !self.is_replaced(&file.path, &file.index));
        }
    }
}

/// Makes writers take turns for the last steps of a compaction. Readers never ask for it. Where a
/// folder cannot be locked, as on Windows, it is up to the user to run one compaction at a time.
fn lock(folder: &Path) -> Option<File> {
    File::open(folder).ok().filter(|folder| folder.lock().is_ok())
}

fn sync(folder: &Path) {
    // Not every system can sync a folder.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Removes the files that a note says are replaced, and then the note. The folder is locked.
fn clean_up(folder: &Path) -> Result<()> {
    let Some(note) = Note::read(folder)? else { return Ok(()) };
    let named = Known::new(&[]).open_named(folder, |path| {
        note.output.0 == name_of(path) || note.replaced.contains_key(name_of(path))
    })?;
    if named.iter().any(|file| note.is_output(&file.path, &file.index)) {
        for file in named.into_iter().filter(|file| note.is_replaced(&file.path, &file.index)) {
            if file.is_unchanged() {
                drop(file.index);
                fs::remove_file(&file.path).map_err(Error::io(&file.path))?;
            }
        }
        // After a power cut, the files must not come back without the note.
        sync(folder);
    }
    fs::remove_file(folder.join(NOTE)).map_err(Error::io(&folder.join(NOTE)))
}

impl Shard {
    fn is_unchanged(&self) -> bool {
        Stamp::of(&self.path).is_ok_and(|stamp| stamp == self.stamp)
    }
}

/// Finishes any compaction that was interrupted in the folder of `output`. Otherwise a new file
/// could make the note wrong, by taking the place of one that it names.
pub(crate) fn finish_compaction(output: &Path) -> Result<()> {
    let folder = folder_of(output);
    if !is_shard_name(output) || !folder.join(NOTE).exists() {
        return Ok(());
    }
    let _turn = lock(folder);
    clean_up(folder)
}

/// Gives `draft` the name `output`. It is the merge of `inputs`, so if it joins a folder that they
/// stand for, it takes the place of that folder's files.
pub(crate) fn commit_compaction(
    inputs: &Shards,
    mut draft: AtomicFile,
    output: &Path,
) -> Result<()> {
    let folder = folder_of(output);
    let is_beside = |path: &&std::path::PathBuf| {
        path.is_dir() && same_file::is_same_file(path, folder).unwrap_or(false)
    };
    let homes: Vec<_> = inputs.paths.iter().filter(is_beside).collect();
    let Some(file) = draft.file().filter(|_| is_shard_name(output) && !homes.is_empty()) else {
        return finish_compaction(output).and_then(|()| draft.commit());
    };
    let mut note = line(output, &Index::from_file(file, folder)?);
    let _turn = lock(folder);
    clean_up(folder)?;
    let is_at_home = |file: &&Shard| homes.iter().any(|home| file.path.parent() == Some(home));
    let replaced: Vec<_> = inputs.files.iter().filter(is_at_home).collect();
    let is_output = |file: &&Shard| name_of(&file.path) == name_of(output);
    let newcomer = (output.exists() && !replaced.iter().any(is_output)).then_some(output);
    let changed = replaced.iter().find(|file| !file.is_unchanged()).map(|file| &*file.path);
    if let Some(path) = changed.or(newcomer) {
        let problem = "changed during the merge, so nothing was replaced; run it again";
        return Err(Error::input(path.display(), problem));
    }
    note.extend(
        replaced.into_iter().filter(|it| !is_output(it)).map(|it| line(&it.path, &it.index)),
    );
    let mut file = AtomicFile::create(folder.join(NOTE))?;
    file.write_all(note.as_bytes()).map_err(Error::io(&folder.join(NOTE)))?;
    file.commit()?;
    draft.commit()?;
    clean_up(folder)
}

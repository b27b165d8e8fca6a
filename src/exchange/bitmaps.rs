//! Portable Roaring bitmaps, one to a file that is named for its term.

use std::fs::{self, File};
use std::io::{BufRead, ErrorKind, Write};
use std::path::Path;

use percent_encoding::percent_encode_byte;
use roaring::RoaringBitmap;

use super::inputs::Input;
use super::intake::Intake;
use super::warning::quoted;
use crate::corpus;
use crate::error::{Error, Result};
use crate::index::Index;

const EXTENSION: &str = ".roaring";
/// The longest name that common file systems allow.
const MAX_NAME: usize = 255;

pub(super) fn read(input: &Input, intake: &mut Intake) -> Result<()> {
    let (path, mut source) = (&input.path, corpus::open(&input.path)?);
    let wrong = |why: &str| {
        Error::input(path.display(), format!("not a portable 32-bit Roaring bitmap: {why}"))
    };
    let bitmap = RoaringBitmap::deserialize_from(&mut source).map_err(|cause| match cause {
        _ if cause.raw_os_error().is_some() => Error::io(path)(cause),
        _ if cause.kind() == ErrorKind::UnexpectedEof => wrong("it is cut short"),
        _ => wrong(&format!("{cause}; 64-bit bitmaps are beyond the range of IDs")),
    })?;
    if !source.fill_buf().map_err(Error::io(path))?.is_empty() {
        return Err(wrong("more bytes follow it"));
    }
    intake.begin_list(input.term().as_deref());
    bitmap.iter().try_for_each(|id| intake.add_posting(id.into(), 1))?;
    intake.end_list().map(drop)
}

/// Writes a new folder with a bitmap for each term, and returns their total size. The folder gets
/// its name once it is whole.
pub(super) fn write(index: &Index, folder: &Path) -> Result<u64> {
    if folder.exists() && !fs::read_dir(folder).is_ok_and(|mut files| files.next().is_none()) {
        return Err(Error::input(folder.display(), "exists; bitmaps go in a new or empty folder"));
    }
    let parent = folder.parent().unwrap_or(folder);
    let draft = tempfile::Builder::new().prefix(".gapdex-").tempdir_in(parent);
    let (draft, mut total) = (draft.map_err(Error::io(folder))?, 0);
    for entry in index.terms("")? {
        let (term, list) = entry?;
        let mut bitmap = list.cursor()?.collect::<Result<RoaringBitmap>>()?;
        bitmap.optimize();
        let (name, mut bytes) = (file_name(&term)?, Vec::new());
        // A file system that folds case must not let one term's file replace another's.
        (bitmap.serialize_into(&mut bytes))
            .and_then(|()| File::create_new(draft.path().join(&name))?.write_all(&bytes))
            .map_err(Error::io(&folder.join(&name)))?;
        total += bytes.len() as u64;
    }
    fs::rename(draft.path(), folder).map_err(Error::io(folder))?;
    drop(draft.keep());
    Ok(total)
}

/// The term, with `%NN` for each byte that could mean something else in a path.
fn file_name(term: &[u8]) -> Result<String> {
    let mut name = String::new();
    for chunk in term.utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_alphanumeric() || c == '_' || (matches!(c, '.' | '-') && !name.is_empty()) {
                name.push(c);
            } else {
                name.extend(c.encode_utf8(&mut [0; 4]).bytes().map(percent_encode_byte));
            }
        }
        name.extend(chunk.invalid().iter().copied().map(percent_encode_byte));
    }
    name.push_str(EXTENSION);
    if name.len() > MAX_NAME {
        let why = "it is too long to name a file; --to lists can hold it";
        return Err(Error::Invalid(format!("cannot write the term {}: {why}", quoted(term))));
    }
    Ok(name)
}

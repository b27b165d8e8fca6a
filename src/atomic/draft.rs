//! Hidden files that a writer holds locked, so that those of a killed writer can be told and removed.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Creates a file named `PREFIX…SUFFIX` and holds its lock, which shows that its writer is alive.
pub(super) fn create_locked(
    folder: &Path,
    prefix: &str,
    suffix: &str,
) -> io::Result<NamedTempFile> {
    loop {
        let draft = tempfile::Builder::new()
            .prefix(prefix)
            .suffix(suffix)
            .make_in(folder, |path| File::create_new(path))?;
        // A file system without locks refuses those of `sweep` too.
        let _ = draft.as_file().lock();
        // Another writer may have removed the draft in the instant before it was locked.
        if draft.path().try_exists()? {
            return Ok(draft);
        }
    }
}

/// Calls `remove` on each such file that no process holds.
pub(super) fn sweep(folder: &Path, prefix: &str, suffix: &str, remove: impl Fn(PathBuf)) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        // NFS grants a file that is open for reading only a shared lock, which is test enough.
        if name.to_str().is_some_and(|name| name.starts_with(prefix) && name.ends_with(suffix))
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(draft) = File::open(entry.path())
            && draft.try_lock_shared().is_ok()
        {
            remove(entry.path());
        }
    }
}

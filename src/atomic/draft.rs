//! Temporary files that are locked while their writer is alive.
//!
//! The system releases a lock when its process ends, however that happens. So a file that nobody
//! has locked was left by a dead writer, and can be removed.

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
        // Failing to lock is safe: on a file system without locks, `sweep` cannot lock the file
        // either, and so leaves it alone.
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
        // The lock is a shared one because NFS allows no other on a file opened for reading. It
        // still fails while the writer holds its exclusive lock.
        if name.to_str().is_some_and(|name| name.starts_with(prefix) && name.ends_with(suffix))
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(draft) = File::open(entry.path())
            && draft.try_lock_shared().is_ok()
        {
            remove(entry.path());
        }
    }
}

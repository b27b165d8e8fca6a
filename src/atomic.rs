//! Output files that appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf, is_separator};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

const DRAFT_SUFFIX: &str = ".tmp";
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that replaces its target only on [`commit`](Self::commit).
///
/// Bytes go, unbuffered, to a hidden draft beside the target. Dropping the value removes the draft
/// and leaves the target as it was. A draft left by a killed process is removed when the same
/// target is next written.
///
/// A replaced file keeps its permissions, and a symbolic link is written through. A device or pipe,
/// such as `/dev/stdout`, is never replaced: it receives the bytes on commit.
///
/// ```
/// use std::io::Write;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("report.txt");
///
/// let mut file = gapdex::AtomicFile::create(&path)?;
/// file.write_all(b"whole")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"whole");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    /// The path as the caller gave it, for messages.
    path: PathBuf,
    plan: Plan,
}

#[derive(Debug)]
enum Plan {
    Rename {
        draft: NamedTempFile,
        target: PathBuf,
    },
    /// The draft is what lets a caller seek even though the stream cannot.
    Copy {
        draft: File,
        stream: File,
    },
}

impl AtomicFile {
    /// Starts a file that will become `path`. Fails if `path` is a folder, or if its folder is
    /// missing or cannot be written.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Ok(Self { path: path.to_owned(), plan: Plan::new(path).map_err(Error::io(path))? })
    }

    /// Puts the bytes on disk and then gives them the target's name.
    pub fn commit(self) -> Result<()> {
        self.plan.commit().map_err(Error::io(&self.path))
    }

    fn draft(&mut self) -> &mut File {
        match &mut self.plan {
            Plan::Rename { draft, .. } => draft.as_file_mut(),
            Plan::Copy { draft, .. } => draft,
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.draft().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.draft().flush()
    }
}

impl Seek for AtomicFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.draft().seek(position)
    }
}

impl Plan {
    fn new(path: &Path) -> io::Result<Self> {
        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if existing.as_ref().is_some_and(fs::Metadata::is_dir)
            || path.file_name().is_none()
            || path.to_string_lossy().ends_with(is_separator)
        {
            return Err(io::Error::new(
                ErrorKind::IsADirectory,
                "is a folder; name a file to write",
            ));
        }

        let target = follow_links(path)?;
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) || is_descriptor(&target) {
            let stream = File::options().append(true).open(path)?;
            return Ok(Self::Copy { draft: tempfile::tempfile()?, stream });
        }

        let folder = folder_of(&target);
        if !folder.try_exists()? {
            let problem = format!("the folder {} does not exist", folder.display());
            return Err(io::Error::new(ErrorKind::NotFound, problem));
        }
        let prefix = draft_prefix(&target);
        sweep(folder, &prefix);
        let draft = locked_draft(folder, &prefix, existing.map(|metadata| metadata.permissions()))?;
        Ok(Self::Rename { draft, target })
    }

    fn commit(self) -> io::Result<()> {
        match self {
            Self::Rename { draft, target } => {
                draft.as_file().sync_all()?;
                draft.persist(&target)?;
                // Not every system can sync a folder, and the file is in place either way.
                let _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
            }
            Self::Copy { mut draft, mut stream } => {
                draft.rewind()?;
                io::copy(&mut draft, &mut stream)?;
            }
        }
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Unlike `canonicalize`, this accepts a link whose target does not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether `path` names an open descriptor. Replacing the file behind one would lose what else is
/// written to it, as in `-o /dev/stdout >> log`.
fn is_descriptor(path: &Path) -> bool {
    fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

/// Hashes the target's name, which may already be as long as a name can be.
fn draft_prefix(target: &Path) -> String {
    let name = target.file_name().unwrap_or_default();
    format!(".gapdex-{:08x}-", crc32fast::hash(name.as_encoded_bytes()))
}

/// Creates a draft and holds its lock, which tells [`sweep`] that its writer is alive.
fn locked_draft(
    folder: &Path,
    prefix: &str,
    permissions: Option<Permissions>,
) -> io::Result<NamedTempFile> {
    loop {
        let draft = tempfile::Builder::new()
            .prefix(prefix)
            .suffix(DRAFT_SUFFIX)
            .make_in(folder, |path| File::create_new(path))?;
        // A file system without locks refuses the sweeper's too, and one without permissions has
        // none to keep.
        let _ = draft.as_file().lock();
        if let Some(permissions) = &permissions {
            let _ = draft.as_file().set_permissions(permissions.clone());
        }
        // Another writer may have swept the draft in the instant before it was locked.
        if draft.path().try_exists()? {
            return Ok(draft);
        }
    }
}

/// Removes the drafts that no process holds. Failing to is no reason to refuse the new file.
fn sweep(folder: &Path, prefix: &str) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        if name
            .to_str()
            .is_some_and(|name| name.starts_with(prefix) && name.ends_with(DRAFT_SUFFIX))
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(draft) = File::open(entry.path())
            && draft.try_lock().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

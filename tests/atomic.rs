//! Output files appear whole or not at all.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use gapdex::AtomicFile;
use tempfile::tempdir;

fn draft(path: &Path, text: &str) -> AtomicFile {
    let mut file = AtomicFile::create(path).unwrap();
    file.write_all(text.as_bytes()).unwrap();
    file
}

fn files(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn a_dropped_file_leaves_the_target_and_nothing_else() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("n".repeat(255));
    draft(&path, "old").commit().unwrap();
    drop(draft(&path, "new"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(files(folder.path()), [path]);
}

#[test]
fn dead_drafts_are_swept_and_live_ones_are_not() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("out");
    let dead = draft(&path, "dead");
    let leftover = files(folder.path()).remove(0);
    drop(dead);
    fs::write(&leftover, "as a killed writer leaves it").unwrap();

    let (first, second) = (draft(&path, "first"), draft(&path, "second"));
    second.commit().unwrap();
    first.commit().unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"first");
    assert_eq!(files(folder.path()), [path]);
}

#[test]
fn folders_and_missing_parents_are_clear_errors() {
    let folder = tempdir().unwrap();
    for (name, problem) in
        [("", "is a folder"), ("new/", "is a folder"), ("no/out", "does not exist")]
    {
        let error = AtomicFile::create(folder.path().join(name)).unwrap_err().to_string();
        assert!(error.contains(problem), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_written_through_and_permissions_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempdir().unwrap();
    let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("target", &link).unwrap();
    fs::write(&plain, "").unwrap();

    draft(&link, "one").commit().unwrap();
    assert_eq!(mode(&target), mode(&plain));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    draft(&link, "two").commit().unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read(&target).unwrap(), mode(&target)), (b"two".to_vec(), 0o640));
}

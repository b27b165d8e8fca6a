//! Output goes where it was sent, and leaves what is around it alone.

use std::fs;
use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::shell::{BINARY, Folder};

const LISTS: &str = "blue: 2,4\nfox: 0,2\nhen: 1\nowl: 4\nred: 0,1\n";

#[test]
fn output_goes_to_a_socket() {
    let folder = Folder::with_index(&[]);
    let export = ["export", "--to", "lists", "f.gdx", "-o", "-"];
    for (args, expected) in [
        (&export[..], LISTS.into()),
        (&["build", "f.tsv", "-o", "/dev/stdout"], folder.read("f.gdx")),
    ] {
        let ((mut ours, theirs), mut received) = (UnixStream::pair().unwrap(), Vec::new());
        assert!(
            folder
                .command(BINARY, args)
                .stdout(OwnedFd::from(theirs))
                .output()
                .unwrap()
                .status
                .success()
        );
        ours.read_to_end(&mut received).unwrap();
        assert_eq!(received, expected);
    }
}

#[test]
fn output_takes_its_place_among_other_writers_of_a_file() {
    let folder = Folder::with_index(&[]);
    let script = r#"{ echo a; "$0" export --to lists f.gdx -o -; echo b; "$0" build f.tsv -o /dev/fd/1; echo c; } >all"#;
    // With no folder for temporary files, an export works only if it streams.
    let streams = r#"TMPDIR=/nowhere "$0" export --to lists f.gdx -o - | cat"#;
    assert!(folder.command("sh", &["-ec", script, BINARY]).output().unwrap().status.success());
    assert_eq!(
        folder.read("all"),
        [b"a\n", LISTS.as_bytes(), b"b\n", &folder.read("f.gdx"), b"c\n"].concat()
    );
    assert_eq!(
        folder.command("sh", &["-c", streams, BINARY]).output().unwrap().stdout,
        LISTS.as_bytes()
    );
}

#[test]
fn bitmaps_fill_a_folder_that_is_there() {
    let folder = Folder::with_index(&[]);
    symlink("linked", folder.path("link")).unwrap();
    for (name, within, output) in
        [("private", ".", "private"), ("here", "here", "."), ("linked", ".", "link")]
    {
        fs::create_dir(folder.path(name)).unwrap();
        fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o700)).unwrap();
        let mut command = folder.command(BINARY, &["export", "--to", "roaring", "-o", output]);
        assert!(
            command
                .arg(folder.path("f.gdx"))
                .current_dir(folder.path(within))
                .output()
                .unwrap()
                .status
                .success()
        );
        assert_eq!(folder.path(name).read_dir().unwrap().count(), 5);
        assert_eq!(folder.path(name).metadata().unwrap().mode() & 0o777, 0o700);
    }
}

#[test]
fn an_interrupted_comparison_leaves_nothing_for_good() {
    let folder = Folder::with_index(&[]);
    fs::create_dir(folder.path("tmp")).unwrap();
    let litter = || folder.path("tmp").read_dir().unwrap().count();
    for signal in ["-TERM", "-KILL"] {
        let mut command = folder.command(BINARY, &["compare", "-", "--temp-dir", "tmp"]);
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        let _input = child.stdin.take();
        while litter() < 2 {
            assert!(child.try_wait().unwrap().is_none());
        }
        folder.command("sh", &["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        assert!(!child.wait().unwrap().success());
    }
    assert!(litter() > 0);
    folder.ok(&["compare", "f.gdx", "--temp-dir", "tmp"]);
    assert_eq!(litter(), 0);
}

#[test]
fn appending_keeps_the_owner() {
    let folder = Folder::with_index(&[]);
    // Only root can do this. For anyone else, the owner that must be kept is their own.
    let _ = chown(folder.path("f.gdx"), Some(1234), Some(5678));
    let owner = || folder.path("f.gdx").metadata().map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    folder.ok(&["merge", "f.gdx", "f.gdx", "-o", "f.gdx"]);
    assert_eq!(owner(), before);
}

#[cfg(target_os = "linux")]
#[test]
fn commands_answer_where_no_thread_can_start() {
    let folder = Folder::with_index(&[]);
    folder.write("q", "red\nfox\n");
    fs::copy(BINARY, folder.path("gapdex")).unwrap();
    fs::set_permissions(folder.path(""), fs::Permissions::from_mode(0o777)).unwrap();
    let script = "ulimit -u 0; exec ./gapdex \"$@\"";
    for args in [
        &["verify", "f.gdx"][..],
        &["query", "f.gdx", "--batch", "q"],
        &["query", "f.gdx", "red", "--threads", "1"],
        &["build", "f.tsv", "-o", "/dev/null"],
    ] {
        let mut command = folder.command("bash", &["-c", script, "-"]);
        // The limit does not bind root.
        if folder.path("q").metadata().unwrap().uid() == 0 {
            command.uid(65_534);
        }
        assert_eq!(
            String::from_utf8_lossy(&command.args(args).output().unwrap().stdout),
            folder.ok(args)
        );
        assert!(command.output().unwrap().status.success(), "{args:?}");
    }
}

#[test]
fn the_global_git_ignore_file_is_named() {
    let folder = Folder::new();
    ["repo/.git", "config/git"]
        .into_iter()
        .for_each(|dir| fs::create_dir_all(folder.path(dir)).unwrap());
    [("repo/a.txt", "red"), ("repo/b.log", "fox"), ("config/git/ignore", "*.log")]
        .into_iter()
        .for_each(|(name, text)| folder.write(name, text));
    let mut command = folder.command(BINARY, &["build", "repo", "-o", "i.gdx"]);
    command.env("XDG_CONFIG_HOME", folder.path("config")).env("HOME", folder.path(""));
    let summary =
        String::from_utf8(command.env_remove("GIT_CONFIG_GLOBAL").output().unwrap().stderr)
            .unwrap();
    assert!(
        summary.contains("global Git ignore file (--all-files takes them): 1 (repo/b.log)"),
        "{summary}"
    );
}

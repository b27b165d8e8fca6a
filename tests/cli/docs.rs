//! Runs the `console` examples of the README and of `docs/`. The commands of one page share a
//! folder, and each must print exactly the lines that follow it.

use std::path::{Path, PathBuf};

use crate::shell::{BINARY, Folder};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each command of a page, and its output.
fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (Some(command), _) => examples.push((command.into(), String::new())),
                (None, Some((command, _))) if command.ends_with('\\') => {
                    *command += &format!("\n{line}")
                }
                (None, last) => last.unwrap().1 += &format!("{line}\n"),
            }
        }
    }
    examples
}

fn run(folder: &Folder, command: &str) -> std::process::Output {
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    folder.command("sh", &["-c", command]).env("PATH", path).output().unwrap()
}

#[test]
fn the_examples_print_what_the_docs_show() {
    let docs =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain([PathBuf::from(ROOT).join("README.md")]);
    let mut commands = 0;
    for page in pages.filter(|page| page.extension() == Some("md".as_ref())) {
        let folder = Folder::new();
        for (command, expected) in examples(&std::fs::read_to_string(&page).unwrap()) {
            let output = run(&folder, &command);
            let [out, err] =
                [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
            assert_eq!(out, expected, "{}: {command}\n{err}", page.display());
            assert!(output.status.success() || !expected.is_empty(), "{command}\n{err}");
            commands += 1;
        }
    }
    assert!(commands > 30);
}

#[test]
fn the_first_commands_of_the_readme_print_what_it_shows() {
    let (folder, readme) =
        (Folder::new(), std::fs::read_to_string(format!("{ROOT}/README.md")).unwrap());
    for name in ["src", "docs"] {
        std::os::unix::fs::symlink(format!("{ROOT}/{name}"), folder.path(name)).unwrap();
    }
    let commands = readme.lines().filter_map(|line| line.strip_prefix("cargo run --release -- "));
    let outputs: Vec<_> =
        commands.map(|arguments| run(&folder, &format!("gapdex {arguments}"))).collect();
    assert!(outputs.iter().all(|output| output.status.success()), "{outputs:?}");
    let shown = readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(String::from_utf8_lossy(&outputs[1].stdout), shown);
}

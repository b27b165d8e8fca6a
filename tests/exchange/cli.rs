use assert_cmd::Command;
use assert_cmd::assert::Assert;

use crate::{Desk, assert_has, ciff};

fn gapdex(desk: &Desk, arguments: &str, input: &[u8]) -> Assert {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gapdex"));
    command.current_dir(desk.path("")).args(arguments.split(' ')).write_stdin(input).assert()
}

fn stderr(assert: &Assert) -> String {
    String::from_utf8(assert.get_output().stderr.clone()).unwrap()
}

#[test]
fn imported_terms_are_found_with_exact() {
    let desk = Desk::new();
    let file = ciff::with_terms(&[b"u.s", b"##ing", b"AND"]);
    gapdex(&desk, "import --from ciff - -o a.gdx", &file).success().stdout("");
    for (term, name) in [("u.s", "d0\n"), ("##ing", "d1\n"), ("AND", "d2\n")] {
        gapdex(&desk, &format!("query a.gdx --exact {term}"), b"").success().stdout(name);
    }
}

#[test]
fn the_tokenizer_is_recorded_for_queries() {
    let desk = Desk::new();
    gapdex(&desk, "import --from lists - -o a.gdx --stem english", b"run: 4").success();
    gapdex(&desk, "query a.gdx Running", b"").success().stdout("4\n");
}

#[test]
#[cfg(unix)]
fn an_export_goes_to_a_pipe_and_its_warning_to_stderr() {
    let desk = Desk::new();
    gapdex(&desk, "import --from lists - -o a.gdx", b"3 8").success();
    gapdex(&desk, "export --to lists a.gdx -o -", b"").success().stdout("0: 3,8\n");
    let exported = gapdex(&desk, "export --to ciff a.gdx -o a.ciff", b"").success().stdout("");
    assert_has(&stderr(&exported), "warning: the index has no frequencies");
    gapdex(&desk, "export --to pisa a.gdx -o -", b"").code(2);
}

#[test]
fn an_error_cannot_drive_the_terminal() {
    let desk = Desk::new();
    let failed = gapdex(&desk, "import --from lists - -o a.gdx", b"\x1b[2J: 2 1").code(2);
    assert_has(&stderr(&failed), r#"-:1: term "\u{1b}[2J", posting 2"#);
}

//! `encode`, `decode`, `pack` and `unpack`, as a user runs them.
#![cfg(feature = "cli")]

use std::fs;

use assert_cmd::Command;
use tempfile::tempdir;

fn gapdex(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gapdex"));
    command.args(args.split(' '));
    command
}

#[track_caller]
fn assert_fails(command: &mut Command, message: &str) {
    let stderr = command.assert().code(2).get_output().stderr.clone();
    let stderr = String::from_utf8(stderr).unwrap();
    assert!(stderr.starts_with("error: ") && stderr.contains(message), "{stderr}");
}

#[test]
fn numbers_and_bits_come_from_arguments_or_stdin() {
    gapdex("encode --code gamma 1 6").assert().success().stdout("1\n00110\n");
    gapdex("encode --code gamma --signed -1 0").assert().success().stdout("011\n1\n");
    gapdex("encode --code gamma --zero flag 0 2").assert().success().stdout("0\n1010\n");
    gapdex("encode --code phi2")
        .write_stdin("0 1\r\n\n8")
        .assert()
        .success()
        .stdout("1\n01\n000100000\n");
    gapdex("decode --code gamma 1001 10").assert().success().stdout("1\n6\n");
    gapdex("decode --code gamma --signed")
        .write_stdin("0 11\n1\n")
        .assert()
        .success()
        .stdout("-1\n0\n");
}

#[test]
fn explain_names_each_field() {
    gapdex("encode --code golomb:3 --signed --explain 4").assert().success().stdout(
        "00110 is 4, mapped to 7, in golomb:3 (5 bits)\n  001  quotient: 2\n  10   remainder: 1, written plus 1\n",
    );
}

#[test]
fn errors_name_the_problem_or_the_remedy() {
    for (args, message) in [
        ("encode --code gamma 0", "--zero add-one"),
        ("encode --code phi1 -4", "--signed"),
        ("encode --code unary 1099511627776", "1099511627776 bits"),
        ("encode --code delta 18446744073709551616", "64 bits"),
        ("encode --code delta 1.5", "not a whole number"),
        ("encode --code golomb:0 1", "at least 1"),
        ("encode --code \x1b[2J 1", "\"\\u{1b}[2J\"; the codes are unary, "),
        ("decode --code gamma 1 001", "from bit 2 of 4: the bits end"),
        ("decode --code gamma 102", "bit 3 is '2'"),
    ] {
        assert_fails(&mut gapdex(args), message);
    }
    assert_fails(gapdex("encode --code gamma").write_stdin("1\nx"), "stdin:2");
}

#[test]
fn packing_streams_and_reports_the_saving() {
    let text = "A".repeat(100);
    let raw = gapdex("pack --method rle-bmp --raw - -o -").write_stdin(&*text).assert();
    raw.success().stdout("dA").stderr("100 bytes, 2 when packed, saving 98.0%\n");
    gapdex("unpack --raw --method rle-bmp - -o -").write_stdin("dA").assert().stdout(text.clone());

    let packed =
        gapdex("pack --method adaptive-huffman - -o -").write_stdin(&*text).unwrap().stdout;
    gapdex("unpack - -o -").write_stdin(packed).assert().success().stdout(text);
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_is_written_and_not_replaced() {
    gapdex("pack --method rle-bmp --raw - -o /dev/fd/1")
        .write_stdin("AAA")
        .assert()
        .success()
        .stdout("\x03A");
}

#[test]
fn a_failure_spares_the_input_and_the_old_output() {
    let folder = tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("text"), "some text").unwrap();
    assert_fails(
        gapdex("pack --method huffman text -o ./text").current_dir(&folder),
        "also the input",
    );
    assert_fails(gapdex("unpack text -o new").current_dir(&folder), "text: not a packed file");

    gapdex("pack --method huffman text -o packed").current_dir(&folder).assert().success();
    let packed = fs::read(path("packed")).unwrap();
    fs::write(path("packed"), &packed[..packed.len() - 1]).unwrap();
    fs::write(path("text"), "old").unwrap();
    assert_fails(gapdex("unpack packed -o text").current_dir(&folder), "cut short");
    assert_eq!(fs::read(path("text")).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

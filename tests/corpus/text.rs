//! Plain text, line ends and compression.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use gapdex::corpus::{Corpus, Format, Split};

use crate::{assert_mentions, documents, error, read, read_with};

fn split(split: Split, text: &str) -> Vec<String> {
    read_with(&Corpus::default().split(split), "a", text).0
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn lines_paragraphs_and_files() {
    let text = "\nred fox\n...\n \t\n\nhen\n";
    assert_eq!(split(Split::Line, text), ["a:2=red fox", "a:3=...", "a:6=hen"]);
    assert_eq!(split(Split::Paragraph, text), ["a:2=red fox\n...", "a:6=hen"]);
    assert_eq!(split(Split::File, text), [format!("a={text}")]);
    assert_eq!(split(Split::File, ""), ["a="]);
}

#[test]
fn a_split_makes_anything_text() {
    assert_eq!(split(Split::Line, r#"{"text": "x"}"#), [r#"a:1={"text": "x"}"#]);
    let both = Corpus::default().split(Split::Line).format(Format::Csv);
    assert_mentions(&error(&both, "a", "x"), &["--split", "csv"]);
}

#[test]
fn marks_and_line_ends_change_nothing() {
    for text in ["red\n\nfox", "\u{feff}red\n\nfox\n", "red\r\n\r\nfox\r\n\x1a", "red\r\rfox\r"] {
        assert_eq!(documents("a", text), ["a:1=red", "a:3=fox"], "{text:?}");
    }
}

#[test]
fn a_stray_cr_ends_no_line() {
    assert_eq!(documents("a", "red\rfox\nhen\n"), ["a:1=red\rfox", "a:2=hen"]);
}

/// Reads end inside characters, between CR and LF, and inside paragraphs.
#[test]
fn reads_may_end_anywhere() {
    for end in ["\n", "\r\n", "\r"] {
        let text = format!("é€{end}😀x{end}{end}").repeat(200_000);
        let expected = (0..200_000).map(|n| format!("a:{}=é€\n😀x", 3 * n + 1));
        assert!(split(Split::Paragraph, &text).into_iter().eq(expected), "{end:?}");
        assert_eq!(split(Split::Line, &text).last().unwrap(), "a:599999=😀x");
    }
}

#[test]
fn a_line_of_100_mb_is_whole() {
    let text = "red fox ".repeat(13_200_000) + "\nhen";
    let mut lengths = Vec::new();
    let sink = |document: gapdex::corpus::Document<'_>| {
        lengths.push(document.fields()[0].len());
        Ok(())
    };
    Corpus::default().read_from("a", text.as_bytes(), sink).unwrap();
    assert_eq!(lengths, [105_600_000, 3]);
}

#[test]
fn all_members_and_frames_are_read() {
    let zstd = |text: &str| zstd::encode_all(text.as_bytes(), 1).unwrap();
    for packed in [[gzip("1\tred\n"), gzip("2\tfox\n")], [zstd("1\tred\n"), zstd("2\tfox\n")]] {
        assert_eq!(documents("a", packed.concat()), ["1=red", "2=fox"]);
    }
}

#[test]
fn compressed_data_cut_short_is_an_error() {
    let text = "red fox\n".repeat(50);
    for packed in [gzip(&text), zstd::encode_all(text.as_bytes(), 1).unwrap()] {
        for length in 4..packed.len() {
            let message = error(&Corpus::default(), "a.gz", &packed[..length]);
            assert_mentions(&message, &["a.gz", "cut short"]);
        }
    }
}

#[test]
fn pisa_text_is_a_name_and_words() {
    assert_eq!(documents("a.plaintext.gz", gzip("d0  red fox\nd1\n")), ["d0= red fox", "d1="]);
    assert_eq!(documents("a.plaintext", "d0\u{a0}red"), ["d0=red"]);
}

#[test]
fn no_documents_is_an_error_that_says_why() {
    assert_mentions(&error(&Corpus::default(), "a", " \n\n"), &["no documents", "blank"]);
    assert_mentions(&error(&Corpus::default(), "a.json", "[]"), &["jsonl", "no records"]);
}

#[test]
fn the_summary_says_what_was_read() {
    let summary = read("a", "red\nfox\n").1.to_string();
    assert_eq!(summary, "read 2 documents from 1 file as text, split by line");
}

#[test]
fn names_parse_back() {
    for &format in Format::ALL {
        assert_eq!(format.name().parse::<Format>().unwrap(), format);
    }
    for &split in Split::ALL {
        assert_eq!(split.name().parse::<Split>().unwrap(), split);
    }
    assert_mentions(&"xml".parse::<Format>().unwrap_err().to_string(), &["xml", "pisa-text"]);
}

#[test]
fn zeros_may_follow_a_gzip_member() {
    let padded = [gzip("red\n"), vec![0; 3], gzip("fox\n"), vec![0; 200_000]].concat();
    assert_eq!(documents("a", &padded), ["a:1=red", "a:2=fox"]);
    assert_mentions(&error(&Corpus::default(), "a", [padded, vec![1]].concat()), &["damaged"]);
}

#[cfg(feature = "lzw")]
#[test]
fn the_output_of_compress_is_read() {
    let packed = b"\x1f\x9d\x90\x31\x12\xc8\x29\x43\x06\x84\x99\x37\x78\x14\xc8\x10\x48\x10\xc4\x9b\x3b\x6c\x14\x00";
    assert_eq!(documents("a.tsv.Z", packed), ["1=red fox", "2=red owl"]);
}

#[test]
fn a_large_zstd_window_is_noted() {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.window_log(27).unwrap();
    encoder.write_all(b"red\n").unwrap();
    let (_, account) = read("a", encoder.finish().unwrap());
    assert_eq!(crate::note(&account, "beyond --memory"), (1, "a: up to 128 MiB".into()));
}

#[test]
fn iso_2022_jp_is_decoded_however_late_it_shows() {
    for blank_lines in [0, (128 << 10) - 1, 300_000] {
        let (documents, account) = read("a", "\n".repeat(blank_lines) + "\x1b$BG-\x1b(B fox");
        assert_eq!(documents, [format!("a:{}=猫 fox", blank_lines + 1)]);
        assert_eq!(account.guessed_encodings()[0].reason(), "ISO-2022-JP");
    }
}

#[test]
fn the_strings_of_json_in_a_log_are_decoded() {
    for (line, text) in [
        (r#"{"log":"disk full\nretry now"}"#, "{\"log\":\"disk full\nretry now\"}"),
        (
            r#"12:00 a\nb { "m": "caf\u00e9", "p": "C:\\new" }"#,
            r#"12:00 a\nb { "m": "café", "p": "C:\new" }"#,
        ),
        (
            r#"{"log":"{\"m\":\"a\\tb\"}","cut":"c\td"#,
            "{\"log\":\"{\"m\":\"a\tb\"}\",\"cut\":\"c\td\"",
        ),
        (r#"{"a" : "b\tc"} by="CORP\nancy""#, "{\"a\" : \"b\tc\"} by=\"CORP\\nancy\""),
        (r#"  "key": "b\tc","#, "  \"key\": \"b\tc\","),
        (r#"{"a": "C:\temp", "b": "\frac"}"#, r#"{"a": "C:\temp", "b": "\frac"}"#),
        (r#"{"path": "C:\Users\new"}"#, r#"{"path": "C:\Users\new"}"#),
        (r#"puts("key\": \new"); {"a\n", 1}"#, r#"puts("key\": \new"); {"a\n", 1}"#),
    ] {
        assert_eq!(documents("a.log", line), [format!("a.log:1={text}")]);
        assert_eq!(split(Split::File, line), [format!("a={text}")]);
        assert_eq!(split(Split::Paragraph, line), [format!("a:1={text}")]);
    }
}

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

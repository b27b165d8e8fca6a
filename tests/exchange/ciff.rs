use gapdex::exchange::{ExportFormat, ImportFormat::Ciff};
use gapdex::{Detail, Index};

use crate::{Desk, assert_has, lengths, names, postings};

/// `fox` in documents 0, 3, 7 and 8; twice in 3.
const FOX: &[u8] = b"\x1f\x0a\x03fox\x10\x04\x18\x05\
    \x22\x02\x10\x01\
    \x22\x04\x08\x03\x10\x02\
    \x22\x04\x08\x04\x10\x01\
    \x22\x04\x08\x01\x10\x01";

fn varint(number: i64) -> Vec<u8> {
    match number as u64 {
        small @ ..0x80 => vec![small as u8],
        large => [vec![large as u8 | 0x80], varint((large >> 7) as i64)].concat(),
    }
}

fn delimited(fields: &[Vec<u8>]) -> Vec<u8> {
    [varint(fields.concat().len() as i64), fields.concat()].concat()
}

fn number(tag: u8, value: i64) -> Vec<u8> {
    [vec![tag << 3], varint(value)].concat()
}

fn nested(tag: u8, fields: &[Vec<u8>]) -> Vec<u8> {
    [vec![tag << 3 | 2], delimited(fields)].concat()
}

fn header(lists: i64, documents: i64) -> Vec<u8> {
    delimited(&[number(1, 1), number(2, lists), number(3, documents)])
}

fn posting(gap: i64, frequency: i64) -> Vec<u8> {
    nested(4, &[number(1, gap), number(2, frequency)])
}

fn list(term: impl AsRef<[u8]>, gaps: &[i64]) -> Vec<u8> {
    let postings = gaps.iter().flat_map(|&gap| posting(gap, 1)).collect();
    delimited(&[nested(1, &[term.as_ref().into()]), number(2, gaps.len() as i64), postings])
}

/// Document `n` is named `dn` and has length `n`.
fn records(count: i64) -> Vec<u8> {
    let record = |n| delimited(&[number(1, n), nested(2, &[format!("d{n}").into()]), number(3, n)]);
    (0..count).flat_map(record).collect()
}

fn file(lists: &[Vec<u8>], documents: i64) -> Vec<u8> {
    [header(lists.len() as i64, documents), lists.concat(), records(documents)].concat()
}

pub fn with_terms(terms: &[&[u8]]) -> Vec<u8> {
    let lists: Vec<_> = terms.iter().zip(0..).map(|(term, id)| list(term, &[id])).collect();
    file(&lists, terms.len() as i64)
}

fn import(bytes: &[u8]) -> Result<(Index, String), String> {
    let desk = Desk::new();
    desk.write("a.ciff", bytes);
    desk.import(Ciff, &["a.ciff"])
}

#[test]
fn docids_are_gaps_and_a_zero_field_is_absent() {
    let (index, warnings) = import(&file(&[FOX.into()], 9)).unwrap();
    assert_eq!((postings(&index).as_str(), warnings.as_str()), ("fox 0:1 3:2 7:1 8:1", ""));
    assert_eq!((&names(&index)[8][..], lengths(&index)), ("d8", (0..9).collect()));

    let desk = Desk::new();
    desk.export(ExportFormat::Ciff, &index, "b.ciff").unwrap();
    let bytes = desk.read("b.ciff");
    let (header, rest) = bytes[1..].split_at(bytes[0].into());
    // Version 1, one list, nine documents, the same totals, 36 tokens, and 4.0 on average.
    let counts = b"\x08\x01\x10\x01\x18\x09\x20\x01\x28\x09\x30\x24\x39\0\0\0\0\0\0\x10\x40\x42";
    assert_eq!(&header[..counts.len()], counts);
    let start = [FOX, b"\x04\x12\x02d0", b"\x08\x08\x01\x12\x02d1\x18\x01"].concat();
    assert_eq!(rest[..start.len()], start);
}

#[test]
fn a_bad_posting_is_an_error_that_names_the_term() {
    for (gaps, problem) in [
        (&[2, 0][..], "posting 2: 2 follows 2"),
        (&[2, 3, -1], "posting 3: 4 follows 5"),
        (&[-1], "posting 1: the ID -1 is negative"),
        (&[0, 9], "posting 2: the ID 9 is past the document count of 9"),
        (&[8, i32::MAX.into()], "posting 2: the ID 2147483655 is past"),
    ] {
        let error = import(&file(&[list("fox", &[1]), list("hen", gaps)], 9)).unwrap_err();
        assert_has(&error, &format!("a.ciff: term \"hen\", {problem}"));
    }
}

#[test]
fn larger_totals_and_unsorted_terms_are_valid() {
    let totals = [number(4, 900_000), number(5, 500_000), number(6, 1 << 40)].concat();
    let header = delimited(&[number(1, 1), number(2, 3), number(3, 2), totals]);
    let lists = [list("owl", &[1]), list("ant", &[]), list("hen", &[0, 1])].concat();
    let (index, warnings) = import(&[header, lists, records(2)].concat()).unwrap();
    assert_eq!(postings(&index), "ant; hen 0:1 1:1; owl 1:1");
    assert_eq!((index.document_count(), warnings.as_str()), (2, ""));
}

#[test]
fn fields_may_be_in_any_order_and_unknown() {
    let unknown = [number(9, 7), nested(10, &[vec![0; 100_000]]), b"\x5d1234\x6112345678".into()];
    let fields = [posting(1, 3), unknown.concat(), number(2, 1), nested(1, &["fox".into()])];
    let (index, _) = import(&file(&[delimited(&fields)], 2)).unwrap();
    assert_eq!(postings(&index), "fox 1:3");
}

#[test]
fn a_term_has_one_list_however_long() {
    let long = list("fox", &[1; 20_000]);
    for lists in [[long.clone(), list("fox", &[0])], [list("fox", &[0]), long]] {
        let error = import(&file(&lists, 20_001)).unwrap_err();
        assert_eq!(error, "a.ciff: the term \"fox\" already has a list");
    }
}

#[test]
fn several_files_are_joined_end_to_end() {
    let desk = Desk::new();
    desk.write("in/a.ciff", file(&[list("hen", &[1]), list("fox", &[0])], 2));
    desk.write("in/b.ciff", file(&[list("fox", &[0, 2])], 3));
    let (index, _) = desk.import(Ciff, &["in"]).unwrap();
    assert_eq!(postings(&index), "fox 0:1 2:1 4:1; hen 1:1");
    assert_eq!(names(&index), ["d0", "d1", "d0", "d1", "d2"]);
}

#[test]
fn a_frequency_of_zero_needs_frequencies_left_out() {
    let desk = Desk::new();
    desk.write("a", file(&[delimited(&[nested(1, &["fox".into()]), posting(1, 0)])], 2));
    assert_has(&desk.import(Ciff, &["a"]).unwrap_err(), "the frequency is 0; --detail docs");
    let (index, warnings) = desk.run(&desk.inputs(Ciff, &["a"]).frequencies(false)).unwrap();
    assert_eq!((postings(&index).as_str(), index.detail()), ("fox 1", Detail::Docs));
    assert_has(&warnings, "ignored a df");
}

#[test]
fn terms_that_an_index_cannot_hold_are_skipped_aloud() {
    let (index, warnings) = import(&with_terms(&[b"", &[b'x'; 1025], b"\xff"])).unwrap();
    assert_eq!(postings(&index), "\\xff 2:1");
    assert_has(&warnings, "empty or over 1,024 bytes: \"\" in a.ciff and 1 more");

    let desk = Desk::new();
    assert_has(&desk.export(ExportFormat::Ciff, &index, "b").unwrap_err(), "terms are UTF-8");
    assert!(!desk.path("b").exists());
}

#[test]
fn forged_counts_and_other_files_are_errors() {
    let most = i32::MAX.into();
    for (bytes, problem) in [
        (header(most, most), "list 1 of 2147483647: the file is cut short"),
        (header(0, most), "document record 1 of 2147483647: the file is cut short"),
        (header(-1, 1), "a count is negative"),
        ([header(1, 1), varint(most)].concat(), "cut short"),
        ([header(1, 1), varint(1 << 60)].concat(), "2 GiB"),
        ([header(0, 2), records(1), records(1)].concat(), "its docid is 0, where 1 must come"),
        ([header(0, 1), records(2)].concat(), "more follows"),
        (delimited(&[number(1, 2)]), "the version is 2"),
        (b"red fox\n".repeat(40), "not a CIFF header"),
        (header(0, 0), "no documents"),
    ] {
        assert_has(&import(&bytes).unwrap_err(), problem);
    }
}

#[test]
fn a_file_cut_anywhere_is_an_error() {
    let bytes = file(&[FOX.into()], 9);
    for len in 0..bytes.len() {
        assert_has(&import(&bytes[..len]).unwrap_err(), "cut short");
    }
}

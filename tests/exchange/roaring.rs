use std::fs;

use gapdex::exchange::{ExportFormat, ImportFormat, ImportFormat::Roaring};

use crate::{Desk, assert_has, ciff, postings};

/// The cookie, one container, its key and size less one, its offset, and the values 3 and 9.
const ARRAY: &[u8] = b"\x3a\x30\0\0\x01\0\0\0\0\0\x01\0\x10\0\0\0\x03\0\x09\0";
/// The cookie, the flags of runs, key 1 and size 4, and one run of four from 2.
const RUN: &[u8] = b"\x3b\x30\0\0\x01\x01\0\x03\0\x01\0\x02\0\x03\0";

#[test]
fn bitmaps_are_read_and_written_by_the_book() {
    let desk = Desk::new();
    desk.write("fox.bin", ARRAY);
    desk.write("hen", RUN);
    let (index, _) = desk.import(Roaring, &["hen", "fox.bin"]).unwrap();
    assert_eq!(postings(&index), "fox 3 9; hen 65538 65539 65540 65541");
    desk.export(ExportFormat::Roaring, &index, "out").unwrap();
    assert_eq!([desk.read("out/fox.roaring"), desk.read("out/hen.roaring")], [ARRAY, RUN]);
    assert_has(&desk.export(ExportFormat::Roaring, &index, "out").unwrap_err(), "exists");
}

#[test]
fn other_bytes_are_errors() {
    let desk = Desk::new();
    for (bytes, problem) in [
        (&ARRAY[..ARRAY.len() - 1], "cut short"),
        (&[ARRAY, RUN].concat(), "more bytes follow"),
        (&[b"\x01\0\0\0\0\0\0\0\0\0\0\0", ARRAY].concat(), "not a portable 32-bit"),
        (b"\x3a\x30\0\0\xff\xff\xff\xff", "not a portable 32-bit"),
        (b"\x3b\x30\0\0\x01\xff\xff\0\0\x01\0\xff\xff\0\0", "over the largest ID"),
    ] {
        desk.write("a", bytes);
        assert_has(&desk.import(Roaring, &["a"]).unwrap_err(), problem);
    }
}

#[test]
fn any_term_names_a_file_inside_the_folder() {
    let desk = Desk::new();
    desk.write("a", ciff::with_terms(&[b"../up", b"%41", b".", b"u.s", b"\xff\0", "é".as_ref()]));
    let import = desk.inputs(ImportFormat::Ciff, &["a"]).frequencies(false);
    let (index, _) = desk.run(&import).unwrap();
    desk.export(ExportFormat::Roaring, &index, "out").unwrap();
    assert!(desk.path("out/%2E.%2Fup.roaring").exists());
    assert_eq!(postings(&desk.import(Roaring, &["out"]).unwrap().0), postings(&index));

    desk.write("a", ciff::with_terms(&[b"fox", &[b'x'; 250]]));
    let (index, _) = desk.run(&import).unwrap();
    assert_has(&desk.export(ExportFormat::Roaring, &index, "long").unwrap_err(), "too long");
    assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 3, "nothing is left of it");
}

use gapdex::Detail;
use gapdex::exchange::{ExportFormat, ImportFormat};

use crate::{Desk, assert_has, postings};

/// Lists of every length up to 40,000, which are too many for an import's smallest budget.
fn documents() -> Vec<(String, String)> {
    let text = |n: u32| format!("all w{} w{} p{} r{}", n % 7, n % 3, n.trailing_zeros(), n / 3);
    (0..40_000).map(|n| (format!("doc-{}", n * 7 % 40_001), text(n))).collect()
}

#[test]
fn ciff_and_pisa_give_back_the_same_index_file() {
    let desk = Desk::new();
    let index = desk.build(Detail::Freqs, &documents());
    for (to, from, name, magic) in [
        (ExportFormat::Ciff, ImportFormat::Ciff, "a.ciff.gz", Some(b"\x1f\x8b")),
        (ExportFormat::Ciff, ImportFormat::Ciff, "a.ciff.zst", Some(b"\x28\xb5")),
        (ExportFormat::Pisa, ImportFormat::Pisa, "a", None),
    ] {
        assert_eq!(desk.export(to, &index, name).unwrap(), "");
        assert!(magic.is_none_or(|magic| desk.read(name).starts_with(magic)));
        assert_eq!(desk.import(from, &[name]).unwrap().1, "");
        assert!(desk.read("imported.gdx") == desk.read("built.gdx"), "{name}");
    }
}

#[test]
fn lists_give_back_the_same_postings() {
    let desk = Desk::new();
    let index = desk.build(Detail::Docs, &documents());
    desk.export(ExportFormat::Lists, &index, "a.txt").unwrap();
    let (back, _) = desk.import(ImportFormat::Lists, &["a.txt"]).unwrap();
    assert!(postings(&back) == postings(&index));
}

#[test]
fn what_a_format_has_no_place_for_is_reported() {
    let desk = Desk::new();
    let index = desk.build(Detail::Positions, &[("a", "red fox")]);
    assert_has(&desk.export(ExportFormat::Ciff, &index, "a").unwrap(), "positions are left out");
    assert_has(&desk.export(ExportFormat::Lists, &index, "a").unwrap(), "only IDs");
}

#[test]
fn an_export_never_replaces_an_index() {
    let desk = Desk::new();
    let index = desk.build(Detail::Docs, &[("a", "red fox")]);
    let bytes = desk.read("built.gdx");
    desk.write("a.sizes", &bytes);
    assert_has(&desk.export(ExportFormat::Pisa, &index, "a").unwrap_err(), "a.sizes: is an index");
    for format in [ExportFormat::Ciff, ExportFormat::Lists, ExportFormat::Roaring] {
        assert_has(&desk.export(format, &index, "built.gdx").unwrap_err(), "is an index");
    }
    assert!(desk.read("built.gdx") == bytes && desk.read("a.sizes") == bytes);
}

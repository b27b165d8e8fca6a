//! `query --top`, `--any` and `--topics`.

use std::io::Write;

use serde_json::Value;

use crate::shell::Folder;

/// In an index of five documents and eight words, these are ln(2.4) and ln(4), over 2.425.
const FOX: &str = "0.361018";
const OWL: &str = "0.571668";

#[test]
fn each_form_of_ranked_answer() {
    let folder = Folder::with_index(&["--detail", "freqs", "--store"]);
    let query = |args: &[&str]| folder.ok(&[&["query", "f.gdx"], args].concat());
    assert_eq!(query(&["fox OR owl", "--top", "2"]), format!("e\t{OWL}\na\t{FOX}\n"));
    assert_eq!(query(&["owl", "--top", "99999999999999", "--ids"]), format!("4\t{OWL}\n"));
    assert_eq!(query(&["owl", "--top", "1", "--show"]), format!("e\t{OWL}\tblue owl\n"));
    assert_eq!(query(&["owl", "--top", "1", "--k1", "0"]), "e\t1.386294\n");
    assert_eq!(query(&["fox OR owl", "--top", "2", "--count"]), "2\n");
    assert_eq!(query(&["owl", "--top", "0"]), "");
    assert_eq!(query(&["--any", "(owl) -fox?"]), "a\nc\ne\n");
    let json: Value = query(&["owl", "--top", "1", "--json", "--explain"]).parse().unwrap();
    let best = &json["matches"][0];
    assert!((best["score"].as_f64().unwrap() - 4f64.ln() / 2.425).abs() < 1e-15);
    assert_eq!(best["explanation"]["terms"][0]["score"], best["score"]);
    let batch =
        folder.feed(&["query", "f.gdx", "--batch", "-", "--any", "--top", "2"], "fox owl\nz\n");
    assert_eq!(batch.out, "e\ta\n\n");
    assert_eq!(folder.run(&["query", "f.gdx", "zebra", "--top", "3"]).code, 1);
}

#[test]
fn topics_give_a_run() {
    let folder = Folder::new();
    folder.write("f.tsv", "a b\tred fox\nc\tred hen\n");
    folder.ok(&["build", "f.tsv", "-o", "f.gdx", "--detail", "freqs"]);
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    zipped.write_all(b"7\tNOT red hen\n8\t???\n9\tzebra\n").unwrap();
    folder.write("t.gz", zipped.finish().unwrap());
    let outcome = folder.run(&["query", "f.gdx", "--topics", "t.gz", "--top", "5", "--k1", "0"]);
    let rows: Vec<Vec<_>> = outcome.out.lines().map(|line| line.split(' ').collect()).collect();
    let expected = [("c", "1", 2.4f64.ln()), ("a%20b", "2", 1.2f64.ln())];
    assert_eq!((outcome.code, rows.len()), (0, 2));
    for (row, (name, rank, score)) in rows.iter().zip(expected) {
        assert_eq!(*row, ["7", "Q0", name, rank, row[4], "gapdex"]);
        assert!((row[4].parse::<f64>().unwrap() - score).abs() < 1e-15);
    }
    assert!(
        outcome.err.contains("%20") && outcome.err.contains("2 of 3 topics found nothing: 8, 9")
    );
}

#[test]
fn bad_settings_topics_and_indexes_are_errors() {
    let folder = Folder::with_index(&["--detail", "freqs"]);
    let error = |args: &[&str]| folder.error(&[&["query", "f.gdx"], args].concat());
    for (flag, value) in [("--k1", "-1"), ("--k1", "nan"), ("--k1", "-inf"), ("--b", "1.5")] {
        assert!(
            error(&["fox", "--top", "1", flag, value]).contains(&format!("{} must be", &flag[2..]))
        );
    }
    assert!(error(&["fox", "--k1", "1"]).contains("--top"));
    folder.write("t", "1\tfox\nhen\n");
    assert!(error(&["--topics", "t"]).starts_with("error: t:2: "));
    folder.ok(&["build", "f.tsv", "-o", "f.gdx"]);
    for args in [&["fox", "--top", "1"][..], &["--topics", "t"], &["--batch", "t", "--top", "1"]] {
        assert!(error(args).contains("--detail freqs"));
    }
}

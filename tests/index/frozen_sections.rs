//! Files from release 0.1.1, which reach the sections and the tokenizer's rules that it added. They
//! never change, and every release must read them whole.

use gapdex::{BuildOptions, Index, Query, Shards, Syntax};

use crate::frozen::read;

const DOCUMENTS: usize = 3000;

/// The words of the title and of the text on a line of the input, from 0.
fn words(line: usize) -> [Vec<String>; 2] {
    let mut title = vec![format!("t{}", line % 7)];
    title.extend(line.is_multiple_of(5).then(|| "all".into()));
    let mut text = vec!["all".to_owned(); line % 3];
    text.extend([format!("w{}", line * line % 101), format!("t{}", line % 11)]);
    [title, text]
}

fn open(name: &str) -> Index {
    let index = Index::from_bytes(read(name)).unwrap();
    index.verify().unwrap();
    index
}

/// The index, and what a merge of it writes today.
fn with_rewritten(name: &str) -> [Index; 2] {
    let (index, dir) = (open(name), tempfile::tempdir().unwrap());
    BuildOptions::new().merge([&index], dir.path().join("again")).unwrap();
    [index, Index::from_bytes(std::fs::read(dir.path().join("again")).unwrap()).unwrap()]
}

fn names(index: &Index, query: &str) -> Vec<String> {
    let query = Syntax::new().extended(true).parse(query).unwrap();
    let ids = index.search(&query).unwrap().to_vec().unwrap();
    ids.into_iter().map(|id| index.name(id).unwrap()).collect()
}

fn line_of(name: &str) -> usize {
    name.strip_prefix("log:").unwrap().parse::<usize>().unwrap() - 1
}

#[test]
fn a_frozen_reordered_index_gives_its_fields_values_and_text() {
    type Test = fn(usize) -> bool;
    let cases: [(&str, Test); 9] = [
        ("title:all", |line| line % 5 == 0),
        ("text:all", |line| line % 3 > 0),
        ("title:t3", |line| line % 7 == 3),
        ("text:t3 -title:t3", |line| line % 11 == 3 && line % 7 != 3),
        ("\"all all\"", |line| line % 3 == 2),
        ("title:(t2 PRE/0 all)", |line| line % 7 == 2 && line % 5 == 0),
        ("n:[-20.25 TO 30]", |line| (119..=320).contains(&(line % 400))),
        ("n:0.0", |line| line % 400 == 200),
        ("tag:g1 tag:\"g2 x\"", |line| line % 3 == 1 && line % 4 == 2),
    ];
    for index in with_rewritten("v2-reordered-fields.gdx") {
        assert!(index.is_reordered());
        for (query, test) in cases {
            let mut lines = Vec::from_iter(names(&index, query).iter().map(|name| line_of(name)));
            lines.sort_unstable();
            assert_eq!(lines, Vec::from_iter((0..DOCUMENTS).filter(|&it| test(it))), "{query}");
        }
        let mut texts = index.texts().unwrap();
        for id in 0..DOCUMENTS as u32 {
            let [title, text] = words(line_of(&index.name(id).unwrap())).map(|it| it.join(" "));
            assert_eq!(texts.named(id).unwrap(), [("title", &*title), ("text", &*text)]);
        }
    }
}

#[test]
fn frozen_bounds_and_lengths_rank_as_the_formula_does() {
    let documents = Vec::from_iter((0..DOCUMENTS).map(|line| words(line).concat()));
    let mean = documents.iter().map(Vec::len).sum::<usize>() as f64 / DOCUMENTS as f64;
    let scores_of = |word: &str| {
        let df = documents.iter().filter(|it| it.iter().any(|own| own == word)).count() as f64;
        let idf = (1.0 + (DOCUMENTS as f64 - df + 0.5) / (df + 0.5)).ln();
        Vec::from_iter(documents.iter().map(|words| {
            let tf = words.iter().filter(|own| *own == word).count() as f64;
            idf * tf / (tf + 1.2 * (0.25 + 0.75 * words.len() as f64 / mean))
        }))
    };
    let (all, t4) = (scores_of("all"), scores_of("t4"));
    let mut best = Vec::from_iter(all.iter().zip(&t4).map(|(a, b)| a + b));
    best.sort_by(|a, b| b.total_cmp(a));
    for index in ["v1-bounds.gdx", "v2-reordered-fields.gdx"].map(open) {
        let hits = index.rank(&Query::any_word("all t4")).unwrap().top(60).unwrap();
        assert_eq!(hits.len(), 60);
        for (hit, expected) in hits.iter().zip(&best) {
            let line = line_of(&index.name(hit.id).unwrap());
            assert!((hit.score - expected).abs() + (all[line] + t4[line] - expected).abs() < 1e-9);
        }
    }
}

#[test]
fn frozen_indexes_are_queried_by_the_rules_that_read_them() {
    // This one folds accents and has French stems.
    for index in with_rewritten("v1-rules-2.gdx") {
        for (query, name) in [
            ("rouge", "escape"),
            ("ordinateur", "invisible"),
            ("ordi", "invisible"),
            ("程序", "pair"),
            ("coeur", "ligature"),
            ("chanter", "stem"),
        ] {
            assert_eq!(names(&index, query), [name], "{query}");
        }
    }
    // This is `v1-auto-docs.gdx` and then one document, which has `k0`, a soft hyphen and `k1`.
    let old = open("v1-auto-docs.gdx");
    for index in with_rewritten("v1-both-rules.gdx") {
        assert_eq!(names(&index, "k0k1 red"), ["new"]);
        let expected = [names(&old, "k0\u{ad}k1"), vec!["new".into()]].concat();
        assert_eq!(names(&index, "k0\u{ad}k1"), expected);
    }
}

#[test]
fn a_frozen_folder_in_mid_compaction_has_each_document_once() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/compacting");
    let shards = Shards::open(folder).unwrap();
    assert_eq!((shards.files().len(), shards.query("red").unwrap().count().unwrap()), (1, 2));
}

//! Queries that could silently mean something else.

use gapdex::{BuildOptions, Detail, HintKind, Index, Language, Syntax, Tokenizer, WordRule};

use crate::sample::{index_of, matches};

fn positional(texts: &[&str]) -> Index {
    index_of(&BuildOptions::new().detail(Detail::Positions), texts)
}

fn kinds(index: &Index, query: &str) -> Vec<HintKind> {
    index.hints(&query.parse().unwrap()).unwrap().iter().map(|hint| hint.kind).collect()
}

#[test]
fn full_width_marks_are_their_ascii_forms() {
    let index = positional(&["猫 好き", "犬 好き", "鳥 好き", "red fox"]);
    for (query, ids) in [
        ("（猫 OR 犬） 好き", &[0, 1][..]),
        ("好き（猫　ＯＲ　犬）", &[0, 1]),
        ("好き －猫", &[1, 2]),
        ("好き ‐猫 ！犬", &[2]),
        ("＋好き ＡＮＤ ＮＯＴ（猫）", &[1, 2]),
        ("ｆｏ＊", &[3]),
    ] {
        assert_eq!(matches(&index, query), ids, "{query}");
    }
    assert!(index.query("（猫").unwrap_err().to_string().contains("never closed"));
}

#[test]
fn a_phrase_may_end_in_a_prefix() {
    let index = positional(&["heart attacks", "attacks heart", "heart attack", "heart"]);
    assert_eq!(matches(&index, "\"heart attack*\""), [0, 2]);
    assert_eq!(matches(&index, "\"attack＊\""), [0, 1, 2]);
    assert_eq!(matches(&index, "\"heart attack\""), [2]);
    let whole_words = BuildOptions::new().tokenizer(Tokenizer::new().rule(WordRule::Whitespace));
    assert_eq!(matches(&index_of(&whole_words, &["a*", "ab"]), "\"a*\""), [0]);
}

#[test]
fn each_misreading_has_its_hint() {
    use HintKind::*;
    let index = index_of(&BuildOptions::new(), &["red fox"]);
    for (kind, queries) in [
        (Unordered, &["10.0.0.1", "2024-01-02", "fox -user_id"][..]),
        (Symbols, &["C++", "C#", ".NET", "$5", "\"#tag\""]),
        (Field, &["a NOT b[tiab]", "a -title:b", "title:(a OR b)", "heart[MeSH Terms]", "fox.ti."]),
        (Proximity, &["a NEAR/3 b", "a /s b", "NEAR(a b)", "a adj3 b", "a w/5 b"]),
        (Pattern, &["*tack", "fox~1", "wom?n", "sched*er", "/colou?r/"]),
        (
            Operator,
            &["red|fox", "fox^2", "red or owl", "'red fox'", "red —fox", "a XOR b", "猫OR犬"],
        ),
        (TopicId, &["101\tred fox"]),
        (TooLong, &[&"x".repeat(300)]),
    ] {
        queries.iter().for_each(|query| assert_eq!(kinds(&index, query), [kind], "{query}"));
    }
    assert_eq!(kinds(&positional(&["red fox"]), "\"re* fox\""), [Pattern]);

    let hints = index.hints(&Syntax::new().words(true).parse("launch 🔥").unwrap()).unwrap();
    assert!(hints[0].to_string().starts_with("`🔥` was left out") && hints[0].span == (7..11));
    let hint = index.hints(&"a -title:b".parse().unwrap()).unwrap()[0].to_string();
    assert_eq!(
        hint,
        "`title:b` was searched for as `title b`; the index has no fields, so write `b`, or build it with --fields"
    );
}

#[test]
fn an_ordinary_query_gets_no_hint() {
    let texts = ["red fox and hen", "an experiment, experimental"];
    let stemmed = BuildOptions::new().tokenizer(Tokenizer::new().stem(Language::English));
    for index in [index_of(&BuildOptions::new(), &texts), index_of(&stemmed, &texts)] {
        for query in [
            "Red (fox OR hen) -blue",
            "fo*",
            "fox and hen",
            "don't",
            "Café, what?",
            "写程序",
            "experiment",
            "2024",
            "\"red\"",
            "near",
        ] {
            assert_eq!(kinds(&index, query), [], "{query}");
        }
    }
    for query in [
        "10.0.0.1",
        "\"red fox*\"",
        "std::vec",
        "localhost:8080",
        "http://a.example/b",
        "AT&T",
        "f(x)",
        "error: disk",
    ] {
        assert_eq!(kinds(&positional(&texts), query), [], "{query}");
    }
    let many: Vec<_> = (0..1000).map(|i| format!("a{i}++")).collect();
    assert_eq!(kinds(&positional(&texts), &many.join(" ")).len(), 10);
}

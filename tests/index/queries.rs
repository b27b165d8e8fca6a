//! Queries and words with known answers.

use gapdex::exchange::{Import, ImportFormat};
use gapdex::{
    BuildOptions, Codec, Detail, Error, Index, Language, Query, Syntax, Tokenizer, WordRule,
};

use crate::sample::{index_of, matches};

const ANIMALS: [&str; 5] = ["red fox", "red hen", "blue fox", "", "blue owl"];

fn plain(texts: &[&str]) -> Index {
    index_of(&BuildOptions::new(), texts)
}

fn positional(texts: &[&str]) -> Index {
    index_of(&BuildOptions::new().detail(Detail::Positions), texts)
}

fn expect(index: &Index, cases: &[(&str, &[u32])]) {
    cases.iter().for_each(|(query, ids)| assert_eq!(matches(index, query), *ids, "{query}"));
}

/// The text that an error points at, and what it says.
fn fault(index: &Index, query: &str) -> (String, String) {
    match index.query(query) {
        Err(Error::Query { query, span, problem, .. }) => (query[span].to_owned(), problem),
        other => panic!("{query}: {other:?}"),
    }
}

#[test]
fn operators_have_set_meaning() {
    expect(
        &plain(&ANIMALS),
        &[
            ("red OR blue AND owl", &[0, 1, 4]),
            ("red fox OR owl", &[0, 4]),
            ("NOT fox", &[1, 3, 4]),
            ("red AND NOT fox", &[1]),
            ("owl OR NOT red", &[2, 3, 4]),
            ("NOT zebra", &[0, 1, 2, 3, 4]),
            ("bl*", &[2, 4]),
            ("fo* -re*", &[2]),
            ("+red +fox", &[0]),
            ("fox !red", &[2]),
            ("fox –red", &[2]),
            ("(bl* OR hen) (owl OR re*) -(zebra bl*) bl*", &[4]),
            ("-(red OR blue)", &[3]),
            ("NOT(red)AND(fox)", &[2]),
            ("red(fox OR owl)", &[0]),
            ("red or owl", &[]),
            ("\"RED\"", &[0, 1]),
        ],
    );
}

#[test]
fn punctuation_inside_a_word_finds_the_word() {
    let texts =
        ["xk-42", "v1.5", "hen's", "nest: eggs", "http://a.example/b", "f(x) 5\"", "--force"];
    for index in [plain(&texts), positional(&texts)] {
        (texts.iter().zip(0..)).for_each(|(text, id)| assert_eq!(matches(&index, text), [id]));
        expect(&index, &[("hen’s", &[2]), ("nest:", &[3]), ("xk-4*", &[0]), ("(f())", &[5])]);
    }
    let apart = ["42 and xk", "xk 42", "xk 43"];
    expect(&plain(&apart), &[("xk-42", &[0, 1])]);
    expect(&positional(&apart), &[("xk-42", &[1]), ("xk-4*", &[1, 2])]);
}

#[test]
fn phrases_need_positions_and_stay_in_one_field() {
    let (at, problem) = fault(&plain(&ANIMALS), "owl “red fox”");
    assert!(at == "“red fox”" && problem.contains("--detail positions"));
    let index = positional(&["to be or not to be", "to be or not", "be to not or be to"]);
    expect(&index, &[("“to be or not to be”", &[0]), ("\"be to\" OR -\"or not\"", &[2])]);

    let dir = tempfile::tempdir().unwrap();
    let mut builder =
        BuildOptions::new().detail(Detail::Positions).create(dir.path().join("i")).unwrap();
    builder.add_fields("split", &["big red", "fox den"]).unwrap();
    builder.finish().unwrap();
    let index = Index::open(dir.path().join("i")).unwrap();
    expect(&index, &[("\"red fox\"", &[]), ("red fox", &[0]), ("\"fox den\"", &[0])]);
}

#[test]
fn a_malformed_query_points_at_its_fault() {
    let index = plain(&ANIMALS);
    for (query, expected) in [
        ("", ""),
        ("...", "..."),
        ("()", "()"),
        ("red AND ???", "???"),
        ("zebra OR ???", "???"),
        ("red OR", "OR"),
        ("AND red", "AND"),
        ("(red", "("),
        ("red)", ")"),
        ("red \"fox", "\""),
        ("é - fox", "-"),
        ("*", "*"),
        ("red || owl", "||"),
        ("\"red\"^2", "^"),
    ] {
        assert_eq!(fault(&index, query).0, expected, "{query}");
    }
}

#[test]
fn deep_and_long_queries_are_answered_or_meet_a_stated_limit() {
    let index = plain(&ANIMALS);
    let nest = |depth| format!("{}red{}", "(".repeat(depth), ")".repeat(depth));
    let alternate = |depth| format!("{}red{}", "(owl OR -hen -".repeat(depth), ")".repeat(depth));
    let many: Vec<_> = (0..50_000).map(|i| format!("word{i}")).chain(["owl".into()]).collect();
    expect(&index, &[(&nest(30), &[0, 1]), (&many.join(" OR "), &[4]), (&alternate(200), &[0, 4])]);
    expect(&index, &[(&("NOT ".repeat(100_001) + "red"), &[2, 3, 4])]);
    assert!(fault(&index, &nest(100_000)).1.contains("limit of 200"));
    assert!(matches!(index.query(&"a ".repeat(3 << 20)), Err(Error::Limit { .. })));
    let composed = (0..100_000).fold(Query::term("red"), |query, _| !query);
    assert!(matches!(index.search(&composed), Err(Error::Limit { limit: 200, .. })));
}

#[test]
fn nested_groups_agree_under_every_code() {
    let words = [("a", 2), ("b", 3), ("c", 5), ("d", 7), ("s", 5003)];
    let text =
        |i: u32| words.map(|(word, n)| if i.is_multiple_of(n) { word } else { "" }).join(" ");
    let texts: Vec<_> = (0..250_000).map(text).collect();
    for &codec in Codec::ALL {
        let index = index_of(&BuildOptions::new().codec(codec), &texts);
        assert_eq!(matches(&index, "((a OR b) OR (c OR d)) AND s").len(), 38);
        assert_eq!(matches(&index, "((a AND b) OR (c AND d)) AND s").len(), 10);
    }
}

#[test]
fn queries_follow_the_tokenizer_of_the_index() {
    let texts = ["İzmir", "Fußball", "οδος", "МОСКВА", "नमस्ते", "bán", "bàn", "ban", "runs"];
    let found: [(_, &[_]); 6] = [
        ("izmir", &[0]),
        ("FUSSBALL", &[1]),
        ("ΟΔΟΣ", &[2]),
        ("москва", &[3]),
        ("नमस", &[]),
        ("bán", &[5]),
    ];
    expect(&plain(&texts), &found);
    let loose = Tokenizer::new().fold_accents(true).stem(Language::English);
    let index = index_of(&BuildOptions::new().tokenizer(loose), &texts);
    expect(&index, &[("bán", &[5, 6, 7]), ("running", &[8]), ("running*", &[8])]);
}

#[test]
fn any_substring_of_an_unspaced_script_is_found() {
    let texts = ["我用rust写程序", "ฉันชอบแมวดำ", "한국어를", "コーヒーを飲む"];
    for index in [plain(&texts), positional(&texts)] {
        expect(
            &index,
            &[("rust", &[0]), ("程序", &[0]), ("写", &[0]), ("แมว", &[1]), ("序程", &[])],
        );
        for (text, id) in texts.iter().zip(0..).skip(1) {
            let cuts: Vec<_> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
            for (i, &start) in cuts.iter().enumerate() {
                cuts[i + 1..]
                    .iter()
                    .for_each(|&end| assert_eq!(matches(&index, &text[start..end]), [id]));
            }
        }
    }
    expect(&positional(&["程序 写程", "写程序"]), &[("写程序", &[1])]);
}

#[test]
fn overlong_words_match_nothing() {
    let long = "x".repeat(70_000);
    let index = plain(&[&format!("red {long}a fox"), &format!("{long}b")]);
    expect(&index, &[("red fox", &[0]), (&format!("{long}a"), &[]), (&long[..255], &[])]);
}

#[test]
fn plain_and_exact_syntax() {
    let tokenizer = Tokenizer::new().rule(WordRule::Whitespace);
    let index =
        index_of(&BuildOptions::new().tokenizer(tokenizer), &["u.s AND", "##ing -x", "OR ("]);
    let find = |syntax: Syntax, text| {
        index.search(&syntax.parse(text).unwrap()).unwrap().to_vec().unwrap()
    };
    let exact = Syntax::new().exact(true);
    for (text, ids) in
        [("u.s", &[0][..]), ("AND", &[0]), ("-x", &[1]), ("NOT", &[]), ("u.s OR ##*", &[0, 1])]
    {
        assert_eq!(find(exact, text), ids, "{text}");
    }
    assert_eq!(find(Syntax::new().words(true), "( OR"), [2]);
}

#[test]
fn missing_words_and_snippets_explain_a_result() {
    let index = plain(&ANIMALS);
    let query: Query = "Zebra OR red bl* gr* -cat".parse().unwrap();
    assert_eq!(index.missing_words(&query).unwrap(), ["Zebra", "gr*"]);

    let text = format!("red {}RED\tblues cat {}", "pad ".repeat(50), "end ".repeat(50));
    let snippet = index.highlighter(&query).snippet(&[&text], 30);
    assert_eq!(snippet.text, "…pad RED blues cat end end…");
    let shown: Vec<_> = snippet.highlights.iter().map(|span| &snippet.text[span.clone()]).collect();
    assert_eq!(shown, ["RED", "blues"]);
}

#[test]
fn an_index_and_its_results_cross_threads() {
    fn shareable<T: Send + Sync>(value: T) -> T {
        value
    }
    let index = shareable(plain(&ANIMALS));
    let found = shareable(shareable(index.query("fox").unwrap()).iter());
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| found.count()).join().unwrap()), 2);
}

#[test]
fn a_prefix_is_expanded_in_an_index_of_the_most_documents() {
    let dir = tempfile::tempdir().unwrap();
    let (input, path) = (dir.path().join("lists"), dir.path().join("index"));
    let list = |i: u32| format!("t{i}: {i} {} {}\n", (1 << 31) + i, gapdex::MAX_ID - i);
    std::fs::write(&input, (0..40).map(list).collect::<String>()).unwrap();
    BuildOptions::new().import(&Import::new(ImportFormat::Lists, [input]), &path).unwrap();
    let index = Index::open(path).unwrap();
    assert_eq!(index.query("NOT t*").unwrap().count().unwrap(), u64::from(u32::MAX) - 120);
    assert_eq!(matches(&index, "t3* t39"), [39, (1 << 31) + 39, gapdex::MAX_ID - 39]);
}

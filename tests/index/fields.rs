//! Text fields and filter fields.

use std::collections::BTreeSet;

use fastrand::Rng;
use gapdex::corpus::Corpus;
use gapdex::exchange::{Export, ExportFormat};
use gapdex::{Backend, BuildOptions, Codec, Detail, Error, HintKind, Index, Query, Syntax};

use crate::records::{self, Record, bytes_of, index_of, records, with_fields};
use crate::sample::{self, matches};

fn names(index: &Index, query: &str) -> BTreeSet<String> {
    let search = index.search(&Syntax::new().extended(true).parse(query).unwrap()).expect(query);
    let ids = search.clone().to_vec().unwrap();
    assert_eq!(search.count().unwrap(), ids.len() as u64, "{query}");
    let mut names = index.names().unwrap();
    ids.into_iter().map(|id| names.get(id).unwrap().to_owned()).collect()
}

/// Checks so many random queries against a scan of `records`, on every back end.
fn check(mut index: Index, records: &[Record], queries: usize, seed: u64) {
    index.verify().unwrap();
    let (rng, mut answered) = (&mut Rng::with_seed(seed), 0);
    for _ in 0..queries {
        let (text, test) = records::query(rng, index.detail() == Detail::Positions, 2);
        let expected =
            BTreeSet::from_iter(records.iter().filter(|it| test(it)).map(|it| it.name.clone()));
        answered += usize::from(!expected.is_empty());
        for backend in Backend::available() {
            index = index.with_backend(backend);
            assert!(names(&index, &text) == expected, "{text}");
        }
    }
    assert!(answered > queries / 2);
}

fn merged(options: BuildOptions, inputs: &[&Index]) -> gapdex::Result<Vec<u8>> {
    let dir = tempfile::tempdir().unwrap();
    options.merge(inputs.iter().copied(), dir.path().join("index"))?;
    Ok(std::fs::read(dir.path().join("index")).unwrap())
}

#[test]
fn random_queries_agree_with_a_scan_in_every_code() {
    // The commonest words are in enough documents to have masks.
    let records = records(2500, 1);
    for (&codec, seed) in Codec::ALL.iter().zip(0..) {
        let index = index_of(&with_fields().codec(codec).detail(Detail::Positions), &records);
        assert!(index.term("a").unwrap().unwrap().documents() > 1024);
        check(index, &records, 40, seed);
    }
    for detail in [Detail::Docs, Detail::Freqs] {
        check(index_of(&with_fields().detail(detail), &records), &records, 60, 9);
    }
}

#[test]
fn merging_gives_the_bytes_of_one_build_whatever_fields_each_part_has() {
    let mut records = records(9000, 2);
    records[..40].iter_mut().for_each(|record| record.pieces.retain(|piece| piece.0 == "title"));
    let options = with_fields().detail(Detail::Positions).store(true);
    let parts =
        [&records[..40], &records[40..700], &records[700..]].map(|it| index_of(&options, it));
    let whole = bytes_of(&options.clone().memory(1 << 20).threads(3), &records);
    assert!(merged(BuildOptions::new(), &parts.each_ref()).unwrap() == whole);
    check(Index::from_bytes(whole).unwrap(), &records, 12, 3);
}

#[test]
fn fields_move_with_their_documents() {
    let records = records(5000, 3);
    let options = with_fields().detail(Detail::Positions).reorder(true).memory(1 << 20);
    check(index_of(&options, &records), &records, 30, 4);
}

#[test]
fn the_lists_of_terms_are_as_they_are_without_fields() {
    let mut records = records(1500, 4);
    records.iter_mut().for_each(|record| (record.numbers, record.tags) = Default::default());
    let [plain, fielded] = [BuildOptions::new(), BuildOptions::new().fields(true)]
        .map(|options| index_of(&options.detail(Detail::Positions), &records));
    let (a, b) = (plain.stats().unwrap(), fielded.stats().unwrap());
    assert_eq!(
        (a.blocks, a.frequency_bits, a.position_bits),
        (b.blocks, b.frequency_bits, b.position_bits)
    );
    for query in ["a b -c", "\"a b\"", "ab* OR ж", "http://a.b", "a::b"] {
        assert_eq!(matches(&plain, query), matches(&fielded, query), "{query}");
    }
    assert!(plain.fields().unwrap().is_empty());
}

fn log() -> Index {
    let dir = tempfile::tempdir().unwrap();
    let options = ["level", "host", "at", "t"]
        .into_iter()
        .fold(BuildOptions::new(), BuildOptions::filter_field);
    let mut builder = options
        .fields(true)
        .detail(Detail::Positions)
        .store(true)
        .create(dir.path().join("i"))
        .unwrap();
    for (name, level, host, at, t, first, text) in [
        ("a", "ERROR", "10.0.0.1", "2024-03-01", "-5", "Disk", "the disk is full"),
        ("b", "OR", "10.0.0.10", "2024-12-31", "1.50", "Fan", "the fan stops; disk next"),
        ("c", " New York ", "10.0.1.0", "2025-01-01", "1e3", "Error", "all is well"),
    ] {
        let fields = [
            ("level", level),
            ("host", host),
            ("at", at),
            ("t", t),
            ("First Name", first),
            ("text", text),
        ];
        builder.add_record(name, &fields).unwrap();
    }
    let long = "x".repeat(889);
    assert!(matches!(builder.add_record("d", &[("host", &long)]), Err(Error::Limit { .. })));
    builder.finish().unwrap();
    Index::from_bytes(std::fs::read(dir.path().join("i")).unwrap()).unwrap()
}

#[test]
fn filters_need_no_extended_syntax() {
    let index = log();
    for (query, expected) in [
        ("level:error", &[0][..]),
        ("error", &[2]),
        ("level:OR OR level:\"new york\"", &[1, 2]),
        ("host:10.0.0.1", &[0]),
        ("host:10.0.0.*", &[0, 1]),
        ("host:(10.0.0.1 OR 10.0.1.0) -first_name:disk", &[2]),
        ("level:\"new y*\"", &[2]),
        ("level:*", &[0, 1, 2]),
        ("t:-5", &[0]),
        ("t:1.5", &[]),
        ("t:[1.5 TO 1000]", &[1, 2]),
        ("t:[* TO 0]", &[0]),
        ("t:[\"1\" TO \"1z\"]", &[1, 2]),
        ("at:[2024-04 TO *]", &[1, 2]),
        ("text:(disk -full)", &[1]),
        ("text:\"disk the\"", &[]),
    ] {
        assert_eq!(matches(&index, query), expected, "{query}");
    }
    let hints = index.hints(&"at:[2024 TO *] host:10.0.0.1 level:err?r".parse().unwrap()).unwrap();
    assert_eq!(
        Vec::from_iter(hints.iter().map(|hint| hint.kind)),
        [HintKind::Pattern, HintKind::Range]
    );
}

#[test]
fn mistakes_have_a_place_and_a_remedy() {
    let index = log();
    for (query, place, remedy) in [
        ("disk titel:a", "titel", "the fields are at, first_name, host, level, t, text"),
        ("t:[1 2]", "1 2", "LOW TO HIGH"),
        ("t:>=2", ">=2", "LOW TO HIGH"),
        ("t:[1 TO 2", "[", "never closed"),
        ("t:{1 TO 2}", "{1 TO 2}", "square brackets"),
        ("t:[10 TO 9]", "10 TO 9", "ends before it starts"),
        ("text:[a TO b]", "a TO b", "--filter-field"),
        ("disk text:", "text", "needs a word"),
    ] {
        let Err(Error::Query { span, problem, .. }) = index.query(query) else { panic!("{query}") };
        assert!(&query[span] == place && problem.contains(remedy), "{query}: {problem}");
    }
}

#[test]
fn a_program_needs_no_syntax() {
    let index = log();
    let find = |query: Query| index.search(&query).and_then(|search| search.to_vec());
    for (query, expected) in [
        (Query::words("New York").in_field("level"), &[2][..]),
        (Query::words("disk) (FULL").in_field("text"), &[0]),
        (Query::prefix("new y").in_field("level"), &[2]),
        (Query::range(Some("-5"), Some("2")).in_field("t"), &[0, 1]),
        (Query::wildcard("f?n").in_field("First Name"), &[1]),
        (Query::sequence([Query::regex("th."), Query::fuzzy("dsik", 1), Query::prefix("i")]), &[0]),
        (Query::phrase("fan").near(Query::phrase("disk next"), 1), &[1]),
        (Query::phrase("disk").before(Query::term("fan"), 5), &[]),
    ] {
        assert_eq!(find(query.clone()).unwrap(), expected, "{query:?}");
    }
    let invalid =
        [Query::sequence([]), Query::fuzzy("a", 3), (!Query::term("a")).near(Query::term("b"), 1)];
    assert!(invalid.into_iter().all(|query| find(query).is_err()));
}

#[test]
fn a_snippet_names_its_field_and_keeps_to_the_one_that_was_asked_for() {
    let index = log();
    let shown = |query: &str| {
        let highlighter = index.highlighter(&query.parse().unwrap());
        let snippet = highlighter.named_snippet(&index.texts().unwrap().named(0).unwrap(), 80);
        format!("{}: {} {:?}", snippet.field.unwrap(), snippet.text, snippet.highlights)
    };
    assert_eq!(shown("disk"), "first_name: Disk [0..4]");
    assert_eq!(shown("text:disk level:the"), "text: the disk is full [4..8]");
    assert_eq!(shown("disk full"), "text: the disk is full [4..8, 12..16]");
}

#[test]
fn a_fields_terms_are_listed_and_exported() {
    let (records, dir) = (records(2500, 5), tempfile::tempdir().unwrap());
    let (index, out) = (index_of(&with_fields(), &records), dir.path().join("lists"));
    for field in ["title", "body", "tag"] {
        let mut expected = std::collections::BTreeMap::<_, BTreeSet<_>>::new();
        for (id, record) in records.iter().enumerate() {
            let words = record.pieces.iter().filter(|it| it.0 == field).flat_map(|it| &it.1);
            for term in words.chain(record.tags.iter().filter(|_| field == "tag")) {
                expected.entry(term.clone()).or_default().insert(id.to_string());
            }
        }
        let mut listed = Vec::new();
        let list = |term: &[u8], count: u32| {
            listed.push((String::from_utf8(term.to_vec()).unwrap(), count as usize));
            Ok::<_, Error>(())
        };
        index.for_each_term_in(field, "", list).unwrap();
        listed.sort();
        assert!(
            listed.into_iter().eq(expected.iter().map(|(term, ids)| (term.clone(), ids.len())))
        );

        Export::new(ExportFormat::Lists).field(field).write(&index, &out).unwrap();
        let line = |line: &str| {
            let (term, ids) = line.split_once(": ").unwrap();
            (term.to_owned(), ids.split(',').map(str::to_owned).collect::<BTreeSet<_>>())
        };
        assert!(std::fs::read_to_string(&out).unwrap().lines().map(line).eq(expected));
    }
    let warnings = Export::new(ExportFormat::Lists).write(&index, &out).unwrap().warnings;
    assert!(warnings[0].to_string().contains("--field"));
}

#[test]
fn text_with_no_field_merges_and_only_a_bare_word_finds_it() {
    let options = BuildOptions::new().detail(Detail::Positions).store(true);
    let plain = sample::index_of(&options, &["disk is full"]);
    let index = Index::from_bytes(merged(BuildOptions::new(), &[&plain, &log()]).unwrap()).unwrap();
    index.verify().unwrap();
    assert_eq!(
        (matches(&index, "\"disk is\""), matches(&index, "text:full")),
        (vec![0, 1], vec![1])
    );
    assert_eq!(index.texts().unwrap().named(0).unwrap(), [("", "disk is full")]);

    let other = sample::index_of(&options.filter_field("text"), &["a"]);
    let error = merged(BuildOptions::new(), &[&log(), &other]).unwrap_err().to_string();
    assert!(error.contains("text is a filter field in only one"), "{error}");
}

#[test]
fn every_format_gives_its_fields_their_names() {
    let dir = tempfile::tempdir().unwrap();
    let files = [
        ("a.jsonl", r#"{"id": "a", "Title": "red", "text": ["fox"], "year": [1999, "x"]}"#),
        ("a.log", r#"{"id": "a", "title": "red", "text": "fox", "msg": "up", "year": 1999}"#),
        ("a.csv", "id,year,title,text\na,1999,red,fox\n"),
        ("a.tsv", "year\ttitle\ttext\n1999\tred\tfox\n"),
        (
            "a.trec",
            "<DOC><DOCNO>a</DOCNO><YEAR> 1999 </YEAR><TITLE>red</TITLE><TEXT><P>fox</P></TEXT></DOC>",
        ),
    ];
    for (name, text) in files {
        let (input, path) = (dir.path().join(name), dir.path().join("index"));
        std::fs::write(&input, text).unwrap();
        let options = BuildOptions::new().fields(true).filter_field("year").filter_field("path");
        let mut builder = options.filter_field("absent").create(&path).unwrap();
        let account = builder.add_corpus(&Corpus::new([&input])).unwrap().to_string();
        assert!(
            account.contains("no document has: 1 (absent)") && !account.contains("not indexed"),
            "{account}"
        );
        builder.finish().unwrap();
        let index = Index::open(&path).unwrap();
        assert_eq!(
            matches(&index, "title:red text:fox year:1999 -1999 -title:fox -text:red"),
            [0],
            "{name}"
        );
        let by_path = Query::words(input.to_str().unwrap()).in_field("path");
        assert_eq!(index.search(&by_path).unwrap().count().unwrap(), 1);
    }
}

#[test]
fn a_range_over_many_values_finds_each_once() {
    // The values near zero have too many documents to be grouped.
    let value = |id: i32| if id % 2 == 0 { id * 7919 % 5003 - 2500 } else { id % 40 };
    let record = |id| Record {
        name: format!("{id}"),
        pieces: Vec::new(),
        numbers: vec![100 * value(id)],
        tags: vec![format!("t{:04}", value(id) + 2500)],
    };
    let index = index_of(&with_fields(), &Vec::from_iter((0..12_000).map(record)));
    let rng = &mut Rng::with_seed(6);
    for _ in 0..60 {
        let low = rng.i32(-2500..2500);
        let high = low + (rng.i32(0..5000) >> rng.u8(..5));
        let expected =
            Vec::from_iter((0..12_000).filter(|&id| (low..=high).contains(&value(id as i32))));
        assert!(matches(&index, &format!("n:[{low} TO {high}]")) == expected);
        assert!(
            matches(&index, &format!("tag:[t{:04} TO t{:04}]", low + 2500, high + 2500))
                == expected
        );
    }
    assert_eq!(["n:[* TO 9999]", "tag:t*"].map(|query| matches(&index, query).len()), [12_000; 2]);
}

#[cfg(feature = "mail")]
#[test]
fn each_address_of_a_message_is_a_value() {
    let dir = tempfile::tempdir().unwrap();
    let (input, path) = (dir.path().join("a.eml"), dir.path().join("index"));
    std::fs::write(&input, "Message-ID: <1>\nSubject: Fox\nTo: b@y.org, Cy <cy@z.org>\n\nhen\n")
        .unwrap();
    let mut builder = BuildOptions::new().fields(true).filter_field("to").create(&path).unwrap();
    builder.add_corpus(&Corpus::new([input])).unwrap();
    builder.finish().unwrap();
    let query = "to:b@y.org to:cy@z.org subject:fox body:hen -cy";
    assert_eq!(matches(&Index::open(path).unwrap(), query), [0]);
}

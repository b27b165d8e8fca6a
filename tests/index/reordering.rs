//! Reordering changes documents' IDs, and nothing else.

use std::collections::BTreeMap;
use std::sync::mpsc;

use fastrand::Rng;
use gapdex::exchange::{Export, ExportFormat, Import, ImportFormat};
use gapdex::{BuildOptions, Codec, Detail, Error, Index, Summary};

use crate::sample::{bytes_of, index_of, matches};
use crate::{forge, frozen};

const ORDER_TAG: usize = 11;
const SMALLEST_BUDGET: usize = 1 << 20;

fn reordering() -> BuildOptions {
    BuildOptions::new().reorder(true)
}

/// Documents in no order, each with words from one of 32 topics and some words from none.
pub fn topical(documents: usize) -> Vec<String> {
    let mut rng = Rng::with_seed(5);
    let mut document = || {
        let topic = rng.u8(..32);
        let words = (0..rng.u8(..14)).map(|_| match rng.u8(..4) {
            0 => format!("any{} ", rng.u32(..3000).pow(2) / 3000),
            _ => format!("t{topic}w{} ", rng.u8(..9)),
        });
        words.collect()
    };
    (0..documents).map(|_| document()).collect()
}

fn write(job: impl FnOnce(&std::path::Path) -> gapdex::Result<Summary>) -> (Index, Summary) {
    let dir = tempfile::tempdir().unwrap();
    let summary = job(&dir.path().join("index")).unwrap();
    let index = Index::from_bytes(std::fs::read(dir.path().join("index")).unwrap()).unwrap();
    index.verify().unwrap();
    (index, summary)
}

fn build(options: BuildOptions, texts: &[String], name: fn(u64) -> String) -> (Index, Summary) {
    write(|path| {
        let mut builder = options.create(path)?;
        for (text, number) in texts.iter().zip(0..) {
            builder.add_fields(&name(number), &[text, ""])?;
        }
        builder.finish()
    })
}

fn line(number: u64) -> String {
    format!("log:{number}")
}

fn arbitrary(number: u64) -> String {
    format!("{:016x}z", number.wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

#[derive(Debug, Default, PartialEq)]
struct Document {
    length: Option<u32>,
    text: Option<String>,
    terms: Vec<(Vec<u8>, Option<u32>, Vec<u32>)>,
}

/// All that an index says of each document, by its name.
fn contents(index: &Index) -> BTreeMap<String, Document> {
    let mut documents: Vec<_> = (0..index.document_count()).map(|_| Document::default()).collect();
    for (bytes, term) in index.terms("").unwrap().map(Result::unwrap) {
        let mut cursor = term.cursor().unwrap();
        while let Some(id) = cursor.next() {
            let positions = cursor.positions().unwrap_or_default().to_vec();
            let posting = (bytes.clone(), cursor.frequency().ok(), positions);
            documents[id.unwrap() as usize].terms.push(posting);
        }
    }
    let mut unmeasured = documents.iter_mut();
    let _ = index.for_each_length(|length| {
        unmeasured.next().unwrap().length = Some(length);
        Ok(())
    });
    let (mut names, mut texts) = (index.names().unwrap(), index.texts().ok());
    let named = documents.into_iter().zip(0..).map(|(document, id)| {
        let text = texts.as_mut().map(|texts| texts.get(id).unwrap().join("|"));
        (names.get(id).unwrap().to_owned(), Document { text, ..document })
    });
    let named: BTreeMap<_, _> = named.collect();
    assert_eq!(named.len(), index.document_count() as usize);
    named
}

fn section(index: &Index, name: &str) -> u64 {
    index.stats().unwrap().sections.into_iter().find(|&(own, _)| own == name).unwrap().1
}

#[test]
fn everything_moves_with_its_document() {
    let texts = topical(1500);
    for (&detail, codec) in Detail::ALL.iter().zip([Codec::Auto, Codec::Gamma, Codec::Auto]) {
        for name in [line, arbitrary] {
            let options = BuildOptions::new().codec(codec).detail(detail).store(true);
            let (plain, before) = build(options.clone(), &texts, name);
            let (index, after) = build(options.reorder(true), &texts, name);
            assert!(contents(&index) == contents(&plain));
            assert!(index.is_reordered() && !plain.is_reordered() && before.reordering.is_none());
            let outcome = after.reordering.unwrap();
            assert_eq!(
                (outcome.bytes_before, outcome.gap_bits_before),
                (before.bytes, before.gap_bits)
            );
            assert_eq!((outcome.parts, outcome.postings_ignored), (1, 0));
        }
    }
}

#[test]
fn it_finds_an_order_as_good_as_sorting_by_topic() {
    let mut texts = topical(6000);
    let found = build(reordering(), &texts, line).1;
    texts.sort_by_key(|text| {
        text.split(' ').find_map(|word| Some(word.split_once('w')?.0.to_owned()))
    });
    let sorted = build(BuildOptions::new(), &texts, line).1;
    assert!(sorted.gap_bits * 10 < found.reordering.unwrap().gap_bits_before * 7);
    assert!(found.gap_bits <= sorted.gap_bits, "{found:?} {sorted:?}");
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    // There are enough postings for the work to be shared.
    let texts = topical(16_000);
    let [one, five] = [1, 5].map(|threads| bytes_of(&reordering().threads(threads), &texts));
    assert!(one == five);
}

#[test]
fn a_small_budget_orders_in_parts_and_by_a_sample_and_loses_nothing() {
    let mut texts = topical(12_000);
    // These are long enough to overflow their part, and one word's positions overflow a fragment.
    let long = |id| (0..400).map(|word| format!("again long{} ", (id * 7 + word) % 900)).collect();
    texts.splice(..300, (0..300).map(long));
    let options = BuildOptions::new().detail(Detail::Positions).store(true);
    let (index, summary) =
        build(options.clone().reorder(true).memory(SMALLEST_BUDGET), &texts, line);
    let outcome = summary.reordering.unwrap();
    assert!(outcome.parts > 1 && outcome.postings_ignored > 0, "{outcome:?}");
    assert!(summary.gap_bits < outcome.gap_bits_before);
    assert!(contents(&index) == contents(&build(options, &texts, line).0));
}

#[test]
fn names_take_the_smaller_of_their_two_forms() {
    let texts = topical(4096);
    let (lines, _) = build(reordering(), &texts, line);
    assert!(section(&lines, "names") < 50 && 8 * section(&lines, "order") < 4096 * 13);
    assert_eq!(section(&build(reordering(), &texts, arbitrary).0, "order"), 8);
}

#[test]
fn only_a_file_whose_names_stay_behind_needs_version_2() {
    let texts = topical(600);
    assert_eq!(bytes_of(&reordering(), &texts)[8], 2);
    assert_eq!(bytes_of(&reordering(), &["same"; 600])[8], 1);
    assert_eq!(bytes_of(&BuildOptions::new(), &texts)[8], 1);
}

#[test]
fn empty_tiny_and_identical_corpora_work() {
    let options = BuildOptions::new().detail(Detail::Positions).store(true);
    let mut corpora: Vec<_> = (0..20).map(topical).collect();
    corpora.extend(["", "red fox"].map(|text| vec![text.to_owned(); 500]));
    for texts in corpora {
        let (index, _) = build(options.clone().reorder(true), &texts, line);
        assert!(index.is_reordered());
        assert_eq!(contents(&index), contents(&build(options.clone(), &texts, line).0));
    }
}

#[test]
fn reordered_indexes_merge_and_can_be_reordered_again() {
    let texts = topical(2000);
    let inputs = |options: BuildOptions| {
        let first = build(BuildOptions::new(), &texts[..300], |number| format!("first{number}"));
        [first, build(options.clone(), &texts, line), build(options, &texts, arbitrary)]
            .map(|it| it.0)
    };
    let (inputs, plain) = (inputs(reordering()), inputs(BuildOptions::new()));
    let expected = contents(&write(|path| BuildOptions::new().merge(&plain, path)).0);
    for options in [BuildOptions::new(), reordering()] {
        let (merged, _) = write(|path| options.merge(&inputs, path));
        assert!(merged.is_reordered() && contents(&merged) == expected);
    }
    let (recoded, _) =
        write(|path| BuildOptions::new().codec(Codec::Delta).merge(&inputs[1..2], path));
    assert_eq!(section(&recoded, "order"), section(&inputs[1], "order"));
}

#[test]
fn documents_keep_the_rules_that_read_them() {
    let old = Index::from_bytes(frozen::read("v1-auto-docs.gdx")).unwrap();
    let new = index_of(&BuildOptions::new(), &["k0 k1", "k0\u{ad}k1", "k2 k1"].repeat(50));
    let (plain, _) = write(|path| BuildOptions::new().merge([&old, &new], path));
    let (index, summary) = write(|path| reordering().merge([&old, &new], path));
    assert_eq!(summary.reordering.unwrap().parts, 2);
    for query in ["k0\u{ad}k1", "k1 -k2"] {
        let names = |index: &Index| {
            let ids = matches(index, query).into_iter();
            ids.map(|id| index.name(id).unwrap()).collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(names(&index), names(&plain));
    }
}

#[test]
fn imported_ids_become_names_and_an_export_gives_them_back() {
    let dir = tempfile::tempdir().unwrap();
    let (lists, out) = (dir.path().join("lists"), dir.path().join("out"));
    let import = |text: &str, path: &std::path::Path| {
        std::fs::write(&lists, text).unwrap();
        Ok(reordering().import(&Import::new(ImportFormat::Lists, [&lists]), path)?.summary)
    };
    let every = |step| (0..400).step_by(step).map(|id: u32| format!(" {id}")).collect::<String>();
    let (index, _) = write(|path| import(&format!("a:{}\nb:{}\nc:\n", every(3), every(7)), path));
    assert_eq!(index.term("c").unwrap().unwrap().documents(), 0);

    Export::new(ExportFormat::Names).write(&index, &out).unwrap();
    let names = std::fs::read_to_string(&out).unwrap();
    let old_ids: Vec<u32> = names.lines().map(|name| name.parse().unwrap()).collect();
    let new_ids = matches(&index, "b");
    let mut found: Vec<_> = new_ids.iter().map(|&id| old_ids[id as usize]).collect();
    found.sort_unstable();
    assert!(found != new_ids && found.into_iter().eq((0..400).step_by(7)));
    let warnings = Export::new(ExportFormat::Lists).write(&index, &out).unwrap().warnings;
    assert!(warnings[0].to_string().contains("new IDs"));

    let sparse = import("a: 1 4000000000\n", &dir.path().join("sparse"));
    assert!(matches!(sparse, Err(Error::Limit { .. })));
}

#[test]
fn verify_finds_two_documents_with_one_name() {
    let file = bytes_of(&BuildOptions::new().reorder(true), &["a", "b", "c"]);
    // One block with the header of a bitmap, 96, and then its steps in unary.
    let with_steps = |steps: [u32; 3]| {
        let (list, size) = steps
            .iter()
            .fold((96_u64, 7), |(list, size), step| (list | 1 << (size + step - 1), size + step));
        let section = [u64::from(size), list].map(u64::to_le_bytes);
        Index::from_bytes(forge::replace_section(&file, ORDER_TAG, section.as_flattened())).unwrap()
    };
    let turned = with_steps([3, 1, 1]);
    turned.verify().unwrap();
    assert_eq!([0, 1, 2].map(|id| turned.name(id).unwrap()), ["doc1", "doc2", "doc0"]);
    assert!(matches!(with_steps([1, 2, 1]).verify(), Err(Error::Damaged(_))));
    assert!(matches!(with_steps([1, 4, 1]).name(1), Err(Error::Damaged(_))));
}

#[test]
fn progress_rises_from_nothing_to_its_total() {
    let (sender, receiver) = mpsc::channel();
    let progress = move |done, total| sender.send((done, total)).unwrap();
    bytes_of(&reordering().on_reorder_progress(progress), &topical(3000));
    let steps: Vec<(u64, u64)> = receiver.iter().collect();
    let total = steps[0].1;
    assert!(steps[0].0 == 0 && steps.last() == Some(&(total, total)));
    assert!(
        steps.array_windows().all(|[a, b]| a.0 < b.0 && b.0 - a.0 <= total / 5 && b.1 == total)
    );
}

//! `gapdex::compare`, and the command as a user runs it.

use std::fs;
use std::path::Path;
use std::sync::mpsc;

use gapdex::compare::{Comparison, Report, Row, Size};
use gapdex::exchange::{Import, ImportFormat};
use gapdex::{BuildOptions, Codec, Detail, Error, Index, MAX_ID, Syntax};
use tempfile::tempdir;

/// Document `n` has a word for each divisor of `n` below 200, and the largest of them twice.
fn divisors(path: &Path, options: BuildOptions) -> Index {
    let mut builder = options.create(path).unwrap();
    for n in 1..=1000 {
        let mut words: Vec<_> = (1..200).filter(|d| n % d == 0).map(|d| format!("d{d}")).collect();
        words.extend(words.last().cloned());
        builder.add(&n.to_string(), &words.join(" ")).unwrap();
    }
    builder.finish().unwrap();
    Index::open(path).unwrap()
}

fn compare_lists(lists: &str) -> Report {
    let dir = tempdir().unwrap();
    let (text, path) = (dir.path().join("lists.txt"), dir.path().join("lists.gdx"));
    fs::write(&text, lists).unwrap();
    BuildOptions::new().import(&Import::new(ImportFormat::Lists, [text]), &path).unwrap();
    Comparison::new().run(&Index::open(path).unwrap()).unwrap()
}

fn row<'a>(report: &'a Report, name: &str) -> &'a Row {
    report.codes.iter().find(|row| row.name == name).expect(name)
}

fn bits(sizes: &[Size], name: &str) -> u64 {
    sizes.iter().find(|size| size.name == name).expect(name).bits
}

#[test]
fn sizes_match_known_answers() {
    // The gaps are 1, 2, 6 and 10, among 19 documents.
    let report = compare_lists("0 2 8 18\n");
    let answers = [
        ("unary", 19),
        ("gamma", 1 + 3 + 5 + 7),
        ("gamma-serial", 1 + 3 + 5 + 7),
        ("delta", 1 + 4 + 5 + 8),
        ("delta-serial", 1 + 4 + 5 + 8),
        ("omega", 1 + 3 + 6 + 7),
        ("phi1", 1 + 2 + 6 + 8),
        ("phi2", 1 + 2 + 6 + 9),
        ("golomb", 3 + 3 + 4 + 5),
        ("huffman", 2 + 3 + 4 + 5),
        ("interpolative", 4 + 3 + 1 + 4),
        ("elias-fano", 4 * 2 + 4 + 4),
        ("partitioned-elias-fano", 5 + 1 + (4 + 2) + (2 * 3 + 2)),
        ("fibonacci", 2 + 3 + 5 + 6),
        ("simple-8b", 64),
        ("opt-pfor", 4 * 8),
        ("vbyte", 4 * 8),
        ("roaring", 8 * (16 + 4 * 2)),
        ("rle-pcx", 3 * 8),
        ("raw", 4 * 32),
    ];
    assert_eq!(answers.map(|(name, _)| (name, row(&report, name).bits)), answers);
    assert_eq!((report.gaps.entropy, &report.gaps.by_width[..]), (2.0, &[1; 4][..]));
    assert!(report.codes.iter().all(|row| row.encode_ns.is_some() && row.decode_ns.is_some()));
    assert!(report.frequencies.is_none() && report.positions.is_none());
}

#[test]
fn the_dictionary_is_sized_with_its_lengths() {
    let dictionary = compare_lists("car: 1 2\ncard: 2 3\ncare: 3 4\n").dictionary;
    assert_eq!(bits(&dictionary, "raw"), 8 * (4 + 5 + 5));
    assert_eq!(bits(&dictionary, "front-coded"), 8 * (4 + 3 + 3));
}

#[test]
fn index_codes_agree_with_the_stats_of_real_builds() {
    let dir = tempdir().unwrap();
    let build = |codec: Codec| {
        let options = BuildOptions::new().codec(codec).detail(Detail::Positions);
        divisors(&dir.path().join(codec.name()), options)
    };
    let report = Comparison::new().run(&build(Codec::Omega)).unwrap();
    let (frequencies, positions) = (report.frequencies.as_ref(), report.positions.as_ref());
    for &codec in Codec::ALL {
        let (stats, row) = (build(codec).stats().unwrap(), row(&report, codec.name()));
        assert_eq!((row.bits, row.index_bytes), (stats.gap_bits, Some(stats.bytes)), "{codec}");
        assert_eq!(bits(&frequencies.unwrap().codes, codec.name()), stats.frequency_bits);
        assert_eq!(bits(&positions.unwrap().codes, codec.name()), stats.position_bits);
        assert_eq!(positions.unwrap().distribution.count, stats.positions);
        assert!(report.recommended().unwrap().index_bytes <= Some(stats.bytes));
    }
    // A frequency in unary takes a bit for each occurrence.
    assert_eq!(bits(&frequencies.unwrap().codes, "unary"), positions.unwrap().distribution.count);
}

#[test]
fn reordered_sizes_are_those_of_a_reordered_build() {
    let dir = tempdir().unwrap();
    let build = |name: &str, options| divisors(&dir.path().join(name), options);
    let report = Comparison::new().reorder(true).run(&build("plain", BuildOptions::new())).unwrap();
    let other = Comparison::new().run(&build("other", BuildOptions::new().reorder(true))).unwrap();
    for expected in &other.codes {
        let found = row(&report, expected.name).reordered.unwrap();
        assert_eq!((found.bits, found.index_bytes), (expected.bits, expected.index_bytes));
        assert!(expected.reordered.is_none() && found.query_us.is_none());
    }
    let smallest = |report: &Report| report.recommended().unwrap().index_bytes;
    assert_eq!(report.recommended_reordered().is_some(), smallest(&other) < smallest(&report));
}

#[test]
fn own_queries_are_timed_in_each_index_code_and_weigh_in_the_verdict() {
    let dir = tempdir().unwrap();
    let index = divisors(&dir.path().join("index"), BuildOptions::new());
    let queries = ["d2 d3", "d1* -d5"].map(|text| Syntax::new().parse(text).unwrap());
    let mut report = Comparison::new().queries(queries).run(&index).unwrap();
    assert!(report.codes.iter().all(|row| row.query_us.is_some() == row.codec.is_some()));
    for row in report.codes.iter_mut().filter(|row| row.codec.is_some()) {
        (row.index_bytes, row.query_us) = match row.name {
            "auto" => (Some(100), Some(9.0)),
            "gamma" => (Some(150), Some(5.0)),
            _ => (Some(400), Some(4.0)),
        };
    }
    assert_eq!(report.recommended().unwrap().name, "gamma");
}

#[test]
fn a_minimum_length_keeps_exactly_the_longer_lists() {
    let dir = tempdir().unwrap();
    let index = divisors(&dir.path().join("index"), BuildOptions::new());
    let all = Comparison::new().run(&index).unwrap();
    let long = Comparison::new().min_length(64).run(&index).unwrap();
    assert_eq!(long.gaps.count, (1..=15).map(|d| 1000 / d).sum::<u64>());
    assert!(all.lengths.ends_with(&long.lengths));
    for name in ["auto", "rice", "interpolative", "roaring"] {
        assert!(row(&all, name).bits_by_length.ends_with(&row(&long, name).bits_by_length));
    }
    assert_eq!(Comparison::new().min_length(333).run(&index).unwrap().gaps.count, 1833);

    let error = Comparison::new().min_length(1001).run(&index).unwrap_err();
    assert!(error.to_string().contains("the longest has 1000"), "{error}");
}

#[test]
fn an_index_with_no_postings_is_refused() {
    let dir = tempdir().unwrap();
    let path = dir.path().join("index");
    BuildOptions::new().create(&path).unwrap().finish().unwrap();
    assert!(matches!(Comparison::new().run(&Index::open(path).unwrap()), Err(Error::Invalid(_))));
}

#[test]
fn enormous_codes_are_sized_without_being_written() {
    let report = compare_lists(&format!("0 {MAX_ID}\n{} {MAX_ID}\n", MAX_ID - 1));
    assert_eq!(row(&report, "unary").bits, 2 * u64::from(u32::MAX));
    let untimed = report.codes.iter().filter(|row| row.decode_ns.is_none());
    let untimed: Vec<_> = untimed.map(|row| row.name).collect();
    assert_eq!(untimed, ["rle-bmp", "rle-pcx", "unary", "unary-inverted", "phi0"]);
}

#[test]
fn progress_rises_to_its_total_and_no_file_is_left() {
    let (dir, scratch) = (tempdir().unwrap(), tempdir().unwrap());
    let index = divisors(&dir.path().join("index"), BuildOptions::new());
    let (sender, receiver) = mpsc::channel();
    let progress = move |done, total| sender.send((done, total)).unwrap();
    let comparison = Comparison::new().reorder(true).temp_dir(scratch.path());
    comparison.on_progress(progress).run(&index).unwrap();
    let steps: Vec<(u64, u64)> = receiver.iter().collect();
    let total = steps[0].1;
    assert!(steps.into_iter().eq((1..=total).map(|done| (done, total))));
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 0);
}

#[cfg(feature = "cli")]
mod command {
    use assert_cmd::Command;
    use serde_json::Value;

    use super::*;

    fn gapdex(dir: &Path, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gapdex"));
        command.current_dir(dir).args(args.split(' '));
        command
    }

    fn stdout(command: &mut Command) -> String {
        String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap()
    }

    fn sizes(command: &mut Command) -> Vec<(Value, Value)> {
        let report: Value = serde_json::from_str(&stdout(command.arg("--json"))).unwrap();
        let codes = report["codes"].as_array().unwrap().iter();
        codes.map(|code| (code["name"].clone(), code["bits_per_posting"].clone())).collect()
    }

    #[test]
    fn every_kind_of_input_gives_the_same_sizes() {
        let dir = tempdir().unwrap();
        let run = |args| gapdex(dir.path(), args);
        let text = "red fox\nred hen\nblue fox\n";
        fs::write(dir.path().join("a.txt"), text).unwrap();
        fs::write(dir.path().join("lists"), "blue: 2\nfox: 0 2\nhen: 1\nred: 0 1\n").unwrap();
        run("build a.txt -o a.gdx").assert().success();
        run("export --to ciff a.gdx -o a.ciff").assert().success();
        run("export --to pisa a.gdx -o a").assert().success();

        let expected = sizes(&mut run("compare a.gdx"));
        assert!(expected.contains(&("gamma".into(), 2.0.into())));
        assert_eq!(sizes(run("compare -").write_stdin(text)), expected);
        let others = ["a.txt", "--from lists lists", "--from ciff a.ciff", "--from pisa a"];
        for input in others {
            assert_eq!(sizes(run("compare").args(input.split(' '))), expected, "{input}");
        }
        assert_eq!(sizes(&mut run("compare a.gdx a.gdx")), sizes(&mut run("compare a.txt a.txt")));
    }

    #[test]
    fn both_orders_and_own_queries_reach_the_table_the_json_and_the_page() {
        let dir = tempdir().unwrap();
        fs::write(dir.path().join("a.txt"), "red fox\nblue hen\n".repeat(200)).unwrap();
        fs::write(dir.path().join("q"), "red fox\n\nhen OR fox\n").unwrap();
        let run = || gapdex(dir.path(), "compare a.txt --reorder --queries q");
        let report: Value = serde_json::from_str(&stdout(run().arg("--json"))).unwrap();
        let codes = report["codes"].as_array().unwrap();
        assert!(codes.iter().all(|code| code["reordered_bits_per_posting"].is_f64()));
        let gamma = codes.iter().find(|code| code["name"] == "gamma").unwrap();
        // Two lists start at 0 and two at 200, which takes 15 bits. Every other gap is 1.
        assert_eq!(gamma["reordered_bits"], 800 + 2 * 14);
        assert!(gamma["us_per_query"].is_f64() && gamma["reordered_us_per_query"].is_f64());

        let table = stdout(run().args(["--html", "p"]));
        for text in [table, fs::read_to_string(dir.path().join("p")).unwrap()] {
            let parts = ["reordered index", "your queries µs", "Reordering", "On your queries"];
            assert!(parts.iter().all(|part| text.contains(part)), "{text}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn names_are_shown_as_text() {
        let (dir, name) = (tempdir().unwrap(), "<b>x\x1b.txt");
        fs::write(dir.path().join(name), "one\n").unwrap();
        let table = stdout(gapdex(dir.path(), "compare --detail positions --html p").arg(name));
        assert!(table.starts_with("<b>x\\u{1b}.txt: 1 document, 1 list, 1 posting\n"), "{table}");
        assert!(table.contains("Gaps between positions") && table.contains("--code "));

        let page = fs::read_to_string(dir.path().join("p")).unwrap();
        assert!(page.contains("<h1>&lt;b&gt;x\\u{1b}.txt</h1>") && !page.contains("<b>"));
        assert_eq!(page.matches("<svg").count(), 6);
        let page = page.replace("http://www.w3.org/2000/svg", "");
        assert!(!page.contains("http") && !page.contains("<script"));
    }

    #[test]
    fn mistakes_exit_2_and_harm_no_input() {
        let dir = tempdir().unwrap();
        fs::write(dir.path().join("a.txt"), "red fox\n").unwrap();
        gapdex(dir.path(), "build a.txt -o a.gdx").assert().success();
        let index = fs::read(dir.path().join("a.gdx")).unwrap();
        fs::write(dir.path().join("cut.gdx"), &index[..index.len() / 2]).unwrap();
        for (name, text) in [("bad", "fox\n(hen\n"), ("phrase", "\n\"red fox\"\n"), ("none", "\n")]
        {
            fs::write(dir.path().join(name), text).unwrap();
        }
        for (args, message) in [
            ("compare a.txt --queries bad", "bad:2"),
            ("compare a.txt --queries phrase", "phrase:2"),
            ("compare a.txt --queries none", "no queries"),
            ("compare a.txt --queries bad --html bad", "is an input"),
            ("compare - --queries -", "both"),
            ("compare a.txt --html a.txt", "is an input"),
            ("compare a.txt --html missing/page.html", "missing"),
            ("compare a.txt --min-length 2", "the longest has 1"),
            ("compare cut.gdx", "damaged"),
            ("compare absent", "absent"),
        ] {
            let output = gapdex(dir.path(), args).assert().code(2).stdout("");
            let stderr = String::from_utf8_lossy(&output.get_output().stderr);
            assert!(stderr.contains(message), "{args}: {stderr}");
        }
        assert_eq!(fs::read_to_string(dir.path().join("a.txt")).unwrap(), "red fox\n");
    }
}

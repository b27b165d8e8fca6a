//! Random records with fields, and random queries on them that a naive scan answers.

use fastrand::Rng;
use gapdex::{BuildOptions, Index};

pub const TEXT_FIELDS: [&str; 3] = ["title", "body", "note"];

#[derive(Clone)]
pub struct Record {
    pub name: String,
    /// Each piece's field and words.
    pub pieces: Vec<(&'static str, Vec<String>)>,
    /// In hundredths.
    pub numbers: Vec<i32>,
    pub tags: Vec<String>,
}

/// Short words are common and long ones rare. There are few letters, so patterns find plenty.
fn word(rng: &mut Rng) -> String {
    let letters = ['a', 'a', 'b', 'b', 'c', 'é', 'ж'];
    (0..[1, 1, 2, 2, 3, 4, 6][rng.usize(..7)]).map(|_| letters[rng.usize(..7)]).collect()
}

fn number_text(hundredths: i32) -> String {
    let value = f64::from(hundredths) / 100.0;
    if hundredths % 3 == 0 { format!("{value:.2}") } else { value.to_string() }
}

fn number(rng: &mut Rng) -> i32 {
    rng.i32(-30..30) * [1, 50, 1000][rng.usize(..3)]
}

pub fn records(count: usize, seed: u64) -> Vec<Record> {
    let rng = &mut Rng::with_seed(seed);
    let piece = |rng: &mut Rng| {
        let field = TEXT_FIELDS[[0, 1, 1, 1, 2][rng.usize(..5)]];
        (field, (0..rng.usize(..if field == "body" { 14 } else { 5 })).map(|_| word(rng)).collect())
    };
    let record = |id| Record {
        name: format!("r{seed}.{id}"),
        pieces: (0..rng.usize(..5)).map(|_| piece(rng)).collect(),
        numbers: (0..rng.usize(..3)).map(|_| number(rng)).collect(),
        tags: (0..rng.usize(..3))
            .map(|_| if rng.u8(..5) == 0 { rng.u8(..30).to_string() } else { word(rng) })
            .collect(),
    };
    (0..count).map(record).collect()
}

pub fn with_fields() -> BuildOptions {
    BuildOptions::new().fields(true).filter_field("n").filter_field("Tag")
}

pub fn bytes_of(options: &BuildOptions, records: &[Record]) -> Vec<u8> {
    let dir = tempfile::tempdir().unwrap();
    let mut builder = options.create(dir.path().join("index")).unwrap();
    for Record { name, pieces, numbers, tags } in records {
        let mut fields: Vec<_> =
            pieces.iter().map(|(field, words)| (*field, words.join(" "))).collect();
        fields.extend(numbers.iter().map(|&number| ("n", number_text(number))));
        fields.extend(tags.iter().map(|tag| ("tag", tag.to_uppercase())));
        let fields: Vec<_> = fields.iter().map(|(field, text)| (*field, &**text)).collect();
        builder.add_record(name, &fields).unwrap();
    }
    builder.finish().unwrap();
    std::fs::read(dir.path().join("index")).unwrap()
}

pub fn index_of(options: &BuildOptions, records: &[Record]) -> Index {
    Index::from_bytes(bytes_of(options, records)).unwrap()
}

type Test<T> = Box<dyn Fn(&T) -> bool>;

fn fits(pattern: &[char], word: &[char]) -> bool {
    match (pattern, word) {
        ([], _) => word.is_empty(),
        (['*', rest @ ..], _) => (0..=word.len()).any(|skipped| fits(rest, &word[skipped..])),
        ([first, rest @ ..], [c, others @ ..]) => {
            (first == c || *first == '?') && fits(rest, others)
        }
        _ => false,
    }
}

fn is_within(edits: usize, a: &[char], b: &[char]) -> bool {
    let after =
        |x: usize, y: usize| a.len() >= x && b.len() >= y && is_within(edits - 1, &a[x..], &b[y..]);
    match (a, b) {
        ([], []) => true,
        ([x, a @ ..], [y, b @ ..]) if x == y => is_within(edits, a, b),
        _ if edits == 0 => false,
        ([w, x, ..], [y, z, ..]) if (w, x) == (z, y) && after(2, 2) => true,
        _ => after(1, 0) || after(0, 1) || after(1, 1),
    }
}

fn chars(text: &str) -> Vec<char> {
    text.chars().collect()
}

/// A word or a pattern, and the test of whether a term fits it.
pub fn pattern(rng: &mut Rng) -> (String, Test<str>) {
    let (text, other) = (word(rng), word(rng));
    let own = chars(&text);
    match rng.u8(..10) {
        0 => (format!("{text}*"), Box::new(move |term| term.starts_with(&text))),
        1 | 2 => {
            let mut wild = own;
            (0..2).for_each(|_| wild.insert(rng.usize(..=wild.len()), ['*', '?'][rng.usize(..2)]));
            (wild.iter().collect(), Box::new(move |term| fits(&wild, &chars(term))))
        }
        3 | 4 => {
            let edits = rng.usize(1..=own.len().min(2));
            (format!("{text}~{edits}"), Box::new(move |term| is_within(edits, &own, &chars(term))))
        }
        5 => (
            format!("/({text}|{other})[B-C]?/"),
            Box::new(move |term| {
                [&text, &other]
                    .iter()
                    .any(|it| matches!(term.strip_prefix(*it), Some("" | "b" | "c")))
            }),
        ),
        _ => (text.clone(), Box::new(move |term| term == text)),
    }
}

/// A phrase of up to so many words and patterns, and the test of each.
fn phrase(rng: &mut Rng, most: usize) -> (String, Vec<Test<str>>) {
    let (texts, tests): (Vec<_>, _) = (0..rng.usize(1..=most)).map(|_| pattern(rng)).unzip();
    (if texts.len() > 1 { format!("\"{}\"", texts.join(" ")) } else { texts.concat() }, tests)
}

/// Where any of `phrases` starts and ends in `words`.
fn spans(phrases: &[Vec<Test<str>>], words: &[String]) -> Vec<(usize, usize)> {
    let mut spans = Vec::new();
    for tests in phrases {
        for (start, window) in words.windows(tests.len()).enumerate() {
            let is_there = tests.iter().zip(window).all(|(test, word)| test(word));
            spans.extend(is_there.then_some((start, start + tests.len())));
        }
    }
    spans
}

/// A query about the words of one piece of text.
fn text_query(rng: &mut Rng, has_positions: bool) -> (String, Test<[String]>) {
    if !has_positions || rng.bool() {
        let (text, tests) = phrase(rng, if has_positions { 3 } else { 1 });
        let phrases = [tests];
        return (text, Box::new(move |words| !spans(&phrases, words).is_empty()));
    }
    let [(a, first), (b, second)] = [(); 2].map(|()| {
        let (texts, phrases): (Vec<_>, Vec<_>) =
            (0..rng.usize(1..3)).map(|_| phrase(rng, 2)).unzip();
        (format!("({})", texts.join(" OR ")), phrases)
    });
    let (distance, is_ordered) = (rng.usize(..4), rng.bool());
    let test = move |words: &[String]| {
        spans(&first, words).iter().any(|a| {
            spans(&second, words).iter().any(|b| {
                b.0 <= a.1 + distance && if is_ordered { a.1 <= b.0 } else { a.0 <= b.1 + distance }
            })
        })
    };
    (format!("({a} {}/{distance} {b})", if is_ordered { "PRE" } else { "NEAR" }), Box::new(test))
}

/// A query in the extended syntax, and the test of whether a record matches it.
pub fn query(rng: &mut Rng, has_positions: bool, depth: u8) -> (String, Test<Record>) {
    match rng.u8(..if depth == 0 { 8 } else { 13 }) {
        0..=4 => {
            let (field, (text, test)) =
                (TEXT_FIELDS.get(rng.usize(..4)), text_query(rng, has_positions));
            let text = field.map_or(text.clone(), |field| format!("{field}:{text}"));
            let is_in =
                move |it: &(&str, Vec<String>)| field.is_none_or(|own| *own == it.0) && test(&it.1);
            (text, Box::new(move |record| record.pieces.iter().any(&is_in)))
        }
        5 => {
            let (text, test) = pattern(rng);
            (format!("TAG:{text}"), Box::new(move |record| record.tags.iter().any(|tag| test(tag))))
        }
        6 => {
            let (a, b) = (number(rng), number(rng));
            let ends = [a.min(b), a.max(b)].map(|end| (rng.u8(..5) > 0).then_some(end));
            let [low, high] = ends.map(|end| end.map_or("*".into(), number_text));
            let range = ends[0].unwrap_or(i32::MIN)..=ends[1].unwrap_or(i32::MAX);
            let test = move |record: &Record| record.numbers.iter().any(|it| range.contains(it));
            (format!("n:[{low} TO {high}]"), Box::new(test))
        }
        7 => {
            let (a, b) = (if rng.bool() { rng.u8(..30).to_string() } else { word(rng) }, word(rng));
            let range = a.clone().min(b.clone())..=a.max(b);
            let text = format!("tag:[{} TO {}]", range.start(), range.end());
            (text, Box::new(move |record| record.tags.iter().any(|tag| range.contains(tag))))
        }
        choice => {
            let [(a, first), (b, second)] = [(); 2].map(|()| query(rng, has_positions, depth - 1));
            match choice {
                8 | 9 => (format!("({a} {b})"), Box::new(move |it| first(it) && second(it))),
                10 | 11 => (format!("({a} OR {b})"), Box::new(move |it| first(it) || second(it))),
                _ => (format!("({a} -{b})"), Box::new(move |it| first(it) && !second(it))),
            }
        }
    }
}

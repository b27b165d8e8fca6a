//! Every word of the input is in its own document, or else the summary says what was left out.

use fastrand::Rng;
use gapdex::Tokenizer;
use gapdex::corpus::{Account, Corpus};

/// What stands between the words.
const AWKWARD: [&str; 22] = [
    " ", " ", " ", "\"", "\" ", " \"", "\"\"", "'", "<", " <", ">", "</", "&", "\\", "\\\\", ",",
    ";", "\t", "\n", "\n\n", "{", " = ",
];

/// Documents whose words are all different, and are never a name that a format knows.
fn texts(rng: &mut Rng) -> Vec<String> {
    let text = |document| {
        let mut text = String::new();
        for word in 0..rng.usize(1..7) {
            text += &format!("{}w{document}x{word}", AWKWARD[rng.usize(..AWKWARD.len())]);
        }
        text + AWKWARD[rng.usize(..AWKWARD.len())]
    };
    (0..5).map(text).collect()
}

fn quoted(text: &str, delimiter: char) -> String {
    if text.contains(['"', '\n', delimiter]) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into()
    }
}

fn one_line(text: &str) -> String {
    text.replace(['\n', '\t'], " ")
}

fn json(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// A file's name, its first line, and how it writes a document of an ID and a text.
type Writer = (&'static str, &'static str, fn(&str, &str) -> String);

/// Writers whose output has one meaning, although some of them escape nothing.
const SOUND: [Writer; 10] = [
    ("a.txt", "", |_, text| one_line(text) + "\n"),
    ("a.log", "", |_, text| format!("12:00 {{\"log\":{}}}\n", json(text))),
    ("a.plaintext", "", |id, text| format!("{id} {}\n", one_line(text))),
    ("a.jsonl", "", |id, text| format!("{{\"id\":\"{id}\",\"n\":NaN,\"text\":{}}}\n", json(text))),
    ("a.csv", "id,text,year\n", |id, text| format!("{id},{},1999\n", quoted(text, ','))),
    ("a.csv", "text;id\n", |id, text| format!("{};{id}\n", quoted(text, ';'))),
    ("a.tsv", "id\ttext\n", |id, text| format!("{id}\t{}\n", quoted(text, '\t'))),
    ("a.tsv", "id\ttext\tyear\n", |id, text| format!("{id}\t{}\t1999\n", one_line(text))),
    ("a.tsv", "", |id, text| format!("{id}\t{}\n", one_line(text))),
    ("a.trec", "", |id, text| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        format!("<DOC><DOCNO>{id}</DOCNO><TEXT>{text}</TEXT></DOC>\n")
    }),
];

/// Writers whose output can be read in two ways.
const NAIVE: [Writer; 4] = [
    ("a.csv", "id,text,year\n", |id, text| format!("{id},{},1999\n", one_line(text))),
    ("a.tsv", "id\ttext\n", |id, text| format!("{id}\t{}\n", one_line(text))),
    ("a.jsonl", "{\"id\":0,\"text\":\"\"}\n", |id, text| {
        format!("{{\"id\":\"{id}\",\"text\":\"{}\"}}\n", one_line(text))
    }),
    ("a.trec", "", |id, text| format!("<DOC><DOCNO>{id}</DOCNO><TEXT>{text}</TEXT></DOC>\n")),
];

/// The words that are not in their own documents, the file, and its account.
fn misplaced((name, header, write): Writer, texts: &[String]) -> (Vec<String>, String, Account) {
    let records = texts.iter().zip(0..).map(|(text, id)| write(&format!("d{id}"), text));
    let (file, mut documents) = (header.to_owned() + &records.collect::<String>(), Vec::new());
    let account = Corpus::default().read_from(name, file.as_bytes(), |document| {
        documents.push((
            document.name().to_string(),
            Tokenizer::new().terms(&document.fields().join(" ")),
        ));
        Ok(())
    });
    let mut lost = Vec::new();
    for (id, text) in texts.iter().enumerate() {
        let own = documents.iter().find(|(own, _)| {
            [format!("d{id}"), format!("{name}:{}", id + 1)].contains(own)
                && (own.starts_with('d') || header.is_empty())
        });
        let words = Tokenizer::new().terms(text).into_iter();
        lost.extend(words.filter(|word| own.is_none_or(|(_, terms)| !terms.contains(word))));
    }
    let account = account.unwrap_or_else(|error| panic!("{error}\n{file}"));
    (lost, file, account)
}

#[test]
fn every_word_of_a_sound_file_is_in_its_own_document() {
    let mut rng = Rng::with_seed(1);
    for writer in SOUND.into_iter().cycle().take(20_000) {
        let (lost, file, _) = misplaced(writer, &texts(&mut rng));
        assert!(lost.is_empty(), "{lost:?} in\n{file}");
    }
}

#[test]
fn no_word_of_a_naive_file_is_lost_in_silence() {
    let (mut rng, mut whole) = (Rng::with_seed(2), 0);
    for writer in NAIVE.into_iter().cycle().take(12_000) {
        let (lost, file, account) = misplaced(writer, &texts(&mut rng));
        let explains = |reason: &str| {
            ["skipped", "one cell", "not text"].iter().any(|words| reason.contains(words))
        };
        let is_said = account.notes().iter().any(|note| explains(note.reason()));
        assert!(lost.is_empty() || is_said, "{lost:?} in\n{file}\n{account}");
        whole += usize::from(lost.is_empty());
    }
    assert!(whole > 8500, "{whole}");
}

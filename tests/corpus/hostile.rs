//! Input made to break the readers.

use gapdex::corpus::{Corpus, Format};
use proptest::prelude::*;

use crate::try_read;

const FRAGMENTS: &[&str] = &[
    "<DOC>",
    "</DOC>",
    "<doc ",
    "<DOCNO>",
    "</DOCNO>",
    "<script>",
    "</script>",
    "<!--",
    "-->",
    "<![CDATA[",
    "]]>",
    "<",
    ">",
    "&",
    "&#",
    ";",
    "=",
    "{",
    "}",
    "[",
    "]",
    "\"",
    "\"text\":",
    "\"id\":",
    "\\",
    "\\ud83d",
    ",",
    "\t",
    "\n",
    "\r",
    " ",
    "id",
    "text",
    "1",
    "é",
    "\u{feff}",
    "\0",
];

fn soup() -> impl Strategy<Value = Vec<u8>> {
    let fragment = prop::sample::select(FRAGMENTS).prop_map(|text| text.as_bytes().to_vec());
    let piece = prop_oneof![30 => fragment, 1 => any::<u8>().prop_map(|byte| vec![byte])];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(3000))]

    #[test]
    fn any_bytes_give_counted_documents_or_an_error(bytes in soup()) {
        let given = Format::ALL.iter().map(|&format| Corpus::default().format(format));
        for corpus in given.chain([Corpus::default()]) {
            if let Ok((documents, account)) = try_read(&corpus, "a", &bytes) {
                prop_assert_eq!(documents.len() as u64, account.documents());
            }
        }
    }
}

/// Each of these would take hours if a reader searched again for what it had failed to find.
#[test]
fn unclosed_constructs_take_linear_time() {
    let record = "{\"id\":1,\"text\":\"a\"}\n";
    for (name, start, repeated, documents) in [
        ("a.trec", "<DOC>", "<!--", Some(1)),
        ("a.trec", "<DOC>", "<![CDATA[", Some(1)),
        ("a.trec", "<DOC>", "<a &", Some(1)),
        ("a.trec", "<DOC>", "<script>", Some(1)),
        ("a.csv", "id,text\n1,\"", "\"\",", Some(1)),
        ("a.jsonl", record, "{\"a\":[\n", Some(1)),
        ("a.jsonl", "{\"text\":", "[", None),
    ] {
        let bytes = start.to_owned() + &repeated.repeat(500_000);
        let outcome = try_read(&Corpus::default(), name, bytes.as_bytes());
        assert_eq!(outcome.ok().map(|(documents, _)| documents.len()), documents, "{repeated}");
    }
}

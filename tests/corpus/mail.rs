//! Mailboxes and messages.

use gapdex::corpus::Corpus;

use crate::{assert_mentions, documents, error, note, read, read_with, strict};

const POSTMARK: &str = "From ann@example.org Tue Mar  5 10:00:00 2024\n";

#[test]
fn only_a_true_separator_starts_a_message() {
    let first =
        "Message-ID: <a@x>\nSubject: =?iso-8859-1?Q?caf=E9?=\n\nFrom 10:30 on\n>From me\n\n";
    let file = format!("{POSTMARK}{first}From - \nMessage-ID: <b@x>\nX-Tag: t\n\nhen");
    let (found, account) = read_with(&strict(), "Inbox", &file);
    assert_eq!(found, ["a@x=café|From 10:30 on\nFrom me", "b@x=hen"]);
    assert_eq!(account.unindexed_fields(), ["x-tag"]);
    assert_eq!(read_with(&strict().text_field("X-Tag"), "Inbox", &file).0, ["a@x=", "b@x=t"]);
}

#[test]
fn a_patch_and_prose_stay_text() {
    let patch = "From 1a2b Mon Sep 17 00:00:00 2001\nFrom: Ann\n";
    assert_eq!(documents("fix", patch).len(), 2);
    assert_eq!(documents("notes", "From here we go\nNote: on foot\n").len(), 2);
}

fn multipart(kind: &str, parts: &[&str]) -> String {
    let parts: String = parts.iter().map(|part| format!("--b\n{part}\n")).collect();
    format!("Message-ID: <a>\nContent-Type: multipart/{kind}; boundary=b\n\n{parts}--b--\n")
}

#[test]
fn an_alternative_adds_only_what_the_first_lacks() {
    let html = "Content-Type: text/html\n\n<p>Red <b>fox</b><p>and hen";
    assert_eq!(
        documents("a.eml", multipart("alternative", &["\nred fox", html])),
        ["a=red fox|and hen"]
    );
}

#[test]
fn parts_are_decoded_or_named() {
    let file = multipart(
        "mixed",
        &[
            "Content-Transfer-Encoding: base64\n\nZm94ZXM\n-- \nlist footer",
            "Content-Transfer-Encoding: quoted-printable\n\nlo=\nng =C3=A9 a=b",
            "Content-Type: image/png; name=\"logo.png\"\n\nxx",
            "Content-Type: message/rfc822\n\nSubject: old\n\nforwarded",
        ],
    );
    let (found, account) = read_with(&strict(), "a.eml", &file);
    assert_eq!(found, ["a=foxes\n-- \nlist footer|long é a=b|logo.png|old|forwarded"]);
    assert_eq!(note(&account, "not text").0, 1);
    assert_eq!(note(&read("a.eml", &file[..file.len() - 6]).1, "never closed").0, 1);
}

#[test]
fn bytes_in_no_declared_encoding_are_guessed() {
    let file = b"Message-ID: <a>\nSubject: d\xe9j\xe0 vu\n\nla for\xeat est tr\xe8s \xe9paisse";
    assert_eq!(documents("a.eml", file), ["a=déjà vu|la forêt est très épaisse"]);
}

#[test]
fn the_depth_of_parts_has_a_limit() {
    let file = |depth| {
        format!("Message-ID: <a>\n{}\nfox", "Content-Type: message/rfc822\n\n".repeat(depth))
    };
    assert_eq!(documents("a.eml", file(100)), ["a=fox"]);
    assert_mentions(
        &error(&Corpus::default(), "a.eml", file(100_000)),
        &["a.eml:1", "limit of 100"],
    );
}

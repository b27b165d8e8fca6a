//! HTML, WARC and MediaWiki.

use gapdex::corpus::{Corpus, Format};

use crate::{assert_mentions, documents, error, note, read, read_with, strict};

/// The page's fields, with white space collapsed.
fn visible(html: impl AsRef<[u8]>) -> String {
    let (found, _) = read_with(&strict().format(Format::Html), "p", html);
    found[0]["p=".len()..].split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn html_gives_what_a_reader_sees() {
    for (html, expected) in [
        ("<title>A &amp; B</title><p>r<b>e</b>d</p><p>fox&nbsp;&#233;", "A & B|red fox é"),
        ("<script>if (a<b) '</p>'</script><style>p{}</style><!-- no -->yes", "yes"),
        ("<td>a</td><td>b<br>c<a href=x>d</a><a>e</a><sup>1</sup>", "a b cd e 1"),
        ("<div hidden><div>no</div>no</div>yes<i style='display: none'>no</i>", "yes"),
        ("<div hidden>never<p>closed</p>", "never closed"),
        ("<p hidden>no<div>a</div></p>b<p hidden>no<p>c<div hidden>no</div>", "a b c"),
        ("<ul><li hidden>no<ol><li>no</ol>no<li>a<li hidden>no</ul>b", "a b"),
        ("<i style='display:none;display:block'>shown</i>", "shown"),
        ("<script src='a'/>after<template><p>no</template>", "after"),
        ("x < y and 3<4 <svg><title>drawn</title></svg>", "drawn|x < y and 3<4"),
    ] {
        assert_eq!(visible(html), expected, "{html}");
    }
    assert_eq!(visible(b"<meta charset='koi8-r'>\xcc\xc9\xd3\xc1"), "лиса");
    assert_eq!(visible("<meta charset=latin1>é"), "é");
    assert_eq!(visible("<div>".repeat(100_000) + "deep"), "deep");
}

#[test]
fn html_is_raw_text_unless_asked_and_the_summary_names_the_flag() {
    let (found, account) = read("a.html", "<p>fox");
    assert_eq!((found, note(&account, "--format html").0), (vec!["a.html:1=<p>fox".into()], 1));
}

fn record(kind: &str, headers: &str, block: &str, error: isize) -> String {
    let length = block.len().saturating_add_signed(error);
    format!(
        "WARC/1.0\r\nWARC-Type: {kind}\r\n{headers}Content-Length: {length}\r\n\r\n{block}\r\n\r\n"
    )
}

fn response(name: &str, kind: &str, body: &str, error: isize) -> String {
    let block = format!("HTTP/1.1 200 OK\r\nContent-Type: {kind}\r\nServer: secret\r\n\r\n{body}");
    record("response", &format!("WARC-Target-URI: <{name}>\r\n"), &block, error)
}

#[test]
fn a_warc_gives_its_pages_and_names_the_rest() {
    let inner = record("conversion", "", "quoted", 0);
    let file = [
        record("request", "", "GET / HTTP/1.1", 0),
        response("u1", "text/html", "<title>T</title><p>fox", 0),
        response("u2", "image/png", "pixels", 0),
        response("u3", "text/plain", &format!("see\n{inner}"), 0),
        record("conversion", "WARC-TREC-ID: t4\r\nWARC-Target-URI: u4\r\n", "a <b> c", 0),
    ];
    let (found, account) = read_with(&strict(), "a", file.concat());
    assert_eq!([&found[0], &found[1][..10], &found[2]], ["u1=T|fox", "u3=see\nWAR", "t4=a <b> c"]);
    assert_eq!(
        (found.len(), note(&account, "not text").0, note(&account, "no response").0),
        (3, 1, 1)
    );
}

#[test]
fn a_feeds_cdata_is_text() {
    let feed = "<rss><title>T</title><item><![CDATA[<p>red fox]]></item></rss>";
    let (found, _) = read("a", response("u", "application/rss+xml", feed, 0));
    assert_eq!(found, ["u=T|red fox"]);
}

#[test]
fn wrong_lengths_lose_no_word() {
    for error in [-30, -3, 5, 40, 1 << 40] {
        let file = ["u1", "u2", "u3"].map(|name| response(name, "text/plain", "red fox", error));
        let (found, account) = read("a", file.concat());
        assert_eq!(found, ["u1=red fox", "u2=red fox", "u3=red fox"], "{error}");
        assert_eq!(note(&account, "wrong length").0, 3);
    }
}

#[test]
fn a_cut_warc_names_the_record() {
    let first = response("u1", "text/plain", "fox", 0);
    let file = first.clone() + &response("u2", "text/plain", "hen", 0);
    for length in first.len() + 1..file.len() - 4 {
        assert_mentions(&error(&Corpus::default(), "a", &file[..length]), &["a, record "]);
    }
}

fn dump(revisions: &str) -> String {
    format!(
        "<mediawiki xml:lang='en'>\n<page><title>R&amp;D</title><id>7</id>{revisions}</page></mediawiki>"
    )
}

#[test]
fn a_page_is_its_latest_revision() {
    let revision = |year, text| {
        format!("<revision><id>1</id><timestamp>{year}</timestamp><text>{text}</text></revision>")
    };
    let file =
        dump(&[revision(2001, "old"), revision(2020, "new"), revision(2010, "mid")].concat());
    assert_eq!(documents("a.xml", &file), ["R&D=R&D|new"]);
    assert_eq!(read_with(&strict().id_field("id"), "a.xml", &file).0, ["7=R&D|new"]);
    assert_eq!(documents("a.xml", dump("<revision><text>unclosed</text>")), ["R&D=R&D|unclosed"]);
    for length in 50..file.len() {
        assert_mentions(
            &error(&Corpus::default(), "a.xml", &file[..length]),
            &["a.xml:2", "cut short"],
        );
    }
}

#[test]
fn wikitext_loses_its_own_words_and_no_others() {
    for (wikitext, expected) in [
        ("'''Fox'''es [[den]]s [[Vulpes (genus)|true foxes]]", "Foxes dens true foxes"),
        ("[[File:A.jpg|thumb|200px|A [[red]] one]][[Category:Dogs|*]]", "A red one Dogs *"),
        ("{{cite web\n|title=Foxes|1990|a={{lang|fr|renard}}}}{{reflist}}", "Foxes 1990 fr renard"),
        ("a<ref name=x>b</ref><!-- c -->[https://example.org d e]&nbsp;f", "a b d e f"),
        ("{| class=t\n|-\n! H\n| align=left | a || b\n|}\n__TOC__c", "H a b c"),
        ("<nowiki>[[a|b]]</nowiki> vector<int> x=1|2", "[[a|b]] vector<int> x=1|2"),
        ("[[never closed\nkept | words <!-- too", "never closed kept | words <!-- too"),
        ("#REDIRECT [[Fox]]", "Fox"),
    ] {
        let text = html_escape::encode_text(wikitext);
        let found = documents("a", dump(&format!("<revision><text>{text}</text></revision>")));
        let words: Vec<_> = found[0]["R&D=R&D|".len()..].split_whitespace().collect();
        assert_eq!(words.join(" "), expected, "{wikitext}");
    }
}

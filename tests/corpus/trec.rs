//! TREC and TRECWEB.

use crate::{documents, note, read, read_with, strict};

#[test]
fn tags_are_dropped_and_entities_decoded() {
    let trec = "<DOC><DOCNO> A1 </DOCNO><TEXT></TEXT></DOC>\n<!-- next -->\n\
                <doc><docno>A2</docno><text>red<P>fox &amp; hen</text></doc>\n\
                <DOC id=\"A3\">R&D caf&eacute;&#33; 1 < 2 <b>bold</b><![CDATA[<&amp;>]]></DOC>";
    assert_eq!(
        documents("a", trec),
        ["A1=", "A2=red|fox & hen", "A3=R&D café! 1 < 2  bold <&amp;>"]
    );
}

#[test]
fn web_headers_scripts_and_comments_are_not_text() {
    let trec = "<DOC><DOCNO>W</DOCNO><DOCHDR>HTTP/1.1 200</DOCHDR><html><title>red</title>\
                <script>if (a<b) f('<p>')</script><!-- a > b --><p>fox</p><style>hen</DOC>";
    assert_eq!(documents("a", trec), ["W=red|fox|hen"]);
}

#[test]
fn elements_can_be_chosen() {
    let trec = "<DOC><DOCNO>1</DOCNO><KEY>k</KEY><BY>Ann</BY><TEXT>red<P>fox</TEXT>end</DOC>";
    assert_eq!(read_with(&strict().id_field("key").text_field("text"), "a", trec).0, ["k=red|fox"]);
}

#[test]
fn flaws_are_warnings() {
    let trec = "<DOC><DOCNO>1</DOCNO>red\n<DOC>fox</DOC>\nlost\n<DOC><DOCNO>3</DOCNO>hen";
    let (documents, account) = read("a", trec);
    assert_eq!(documents, ["1=red", "a:2=fox", "3=hen"]);
    assert_eq!(note(&account, "never closed"), (2, "a:1, a:4".into()));
    assert_eq!(note(&account, "no ID"), (1, "a:2".into()));
    assert_eq!(note(&account, "outside"), (1, "a:3".into()));
}

/// The odd period puts every byte of the record at the end of some read.
#[test]
fn reads_may_end_anywhere() {
    let record = "<DOC id=1>ab</DOC>\n";
    assert_eq!(record.len() % 2, 1);
    assert_eq!(read("a", record.repeat(140_000)).0, vec!["1=ab"; 140_000]);
}

#[test]
fn less_than_and_greater_than_signs_hide_no_words() {
    for text in [
        "if x<y the fox runs\n\nmuch later z>0",
        "a<b then c=1 else d>2",
        "vector<int> x<y>z",
        "a</b c> d<e f/> </g>",
    ] {
        assert_eq!(
            documents("a", format!("<DOC id=1><TEXT>{text}</TEXT></DOC>")),
            [format!("1={text}")]
        );
    }
}

#[test]
fn markup_that_holds_words_is_noted() {
    let page =
        "<DOC id=1><DOCHDR>x</DOCHDR><td nowrap><font face=Times New Roman>red<br/>fox</DOC>";
    let (documents, account) = read("a", page);
    assert_eq!((documents, note(&account, "attributes").0), (vec!["1=red fox".to_owned()], 1));
    assert_eq!(account.unindexed_fields(), ["DOCHDR"]);
}

//! TSV and CSV.

use gapdex::corpus::Corpus;

use crate::{assert_mentions, documents, error, note, read, read_with, strict};

#[test]
fn tsv_without_a_header_is_known_by_name_or_content() {
    for name in ["f.tsv", "-"] {
        let documents = documents(name, "0\ttext\n1\tred\then\n\t\n2\t\n3\n");
        assert_eq!(documents, ["0=text", "1=red|hen", "2=", "3="]);
    }
    assert_eq!(documents("-", "all:\n\tcc a.c"), ["-:1=all:", "-:2=\tcc a.c"]);
}

#[test]
fn quotes_in_tsv_never_join_rows() {
    assert_eq!(documents("a.tsv", "1\t\"red\n2\tfox\"\n"), ["1=\"red", "2=fox\""]);
}

#[test]
fn a_line_with_no_id_is_a_warning() {
    let tsv = "1\tred\njust words\n\tfox\n";
    let (documents, account) = read("a.tsv", tsv);
    assert_eq!(documents, ["1=red", "a.tsv:2=just words", "a.tsv:3=fox"]);
    assert_eq!(note(&account, "no ID"), (2, "a.tsv:2, a.tsv:3".into()));
    assert_mentions(&error(&strict(), "a.tsv", tsv), &["a.tsv:2", "no ID"]);
}

#[test]
fn tables_as_spreadsheets_save_them() {
    for table in [
        "id,text\n1,\"red, \"\"old\"\"\nfox\"\n2,hen",
        "\u{feff}Text;ID\r\n\"red, \"\"old\"\"\r\nfox\";1\r\n;\r\nhen;2\r\n",
        "Title,,\n,,\n Id , TEXT ,\n1, \"red, \"\"old\"\"\nfox\",\n\n\"2\",hen,\n",
        "sep=\t\nid\ttext\n1\t\"red, \"\"old\"\"\nfox\"\n2\then\n",
    ] {
        assert_eq!(documents("a.csv", table), ["1=red, \"old\"\nfox", "2=hen"], "{table:?}");
    }
}

#[test]
fn csv_may_be_called_tsv() {
    assert_eq!(documents("a.tsv", "id;text\n1;red\n"), ["1=red"]);
}

#[test]
fn columns_are_chosen_by_the_header() {
    let (chosen, account) = read("-", "id,title,text,year\n1,T,red,1999\n");
    assert_eq!(chosen, ["1=T|red"]);
    assert_eq!(account.unindexed_fields(), ["year"]);
    assert_eq!(documents("a.csv", "id,name,notes\n1,Ann,red\n"), ["1=Ann|red"]);

    let table = "sku,name,notes\nk,Ann,red\n";
    assert_eq!(
        read_with(&strict().id_field("SKU").text_field("notes"), "a.csv", table).0,
        ["k=red"]
    );
    let message = error(&Corpus::default().text_field("note"), "a.csv", table);
    assert_mentions(&message, &["sku, name, notes", "--text-field"]);
}

#[test]
fn a_table_without_header_or_ids_loses_no_words() {
    assert_eq!(read("a.tsv", "red fox\t1\n").0, ["a.tsv:1=red fox|1"]);
    assert_eq!(read("a.csv", "who;city\nAnn;Oslo\n").0, ["a.csv:1=who|city", "a.csv:2=Ann|Oslo"]);
}

#[test]
fn flawed_rows_are_kept_with_a_warning() {
    let (documents, account) = read("a.csv", "id,text\n1,\"red\n2,fox,hen\n3,\"owl\"\n");
    assert_eq!(documents, ["1=\"red", "2=fox|hen", "3=owl"]);
    assert_eq!(note(&account, "quote"), (1, "a.csv:2".into()));
    assert_eq!(note(&account, "longer"), (1, "a.csv:3".into()));
}

/// The odd period puts every byte of the row at the end of some read.
#[test]
fn reads_may_end_anywhere() {
    let (documents, _) =
        read("a.csv", "text,id\n".to_owned() + &"\"a\"\"\nbc\",7\n".repeat(140_000));
    assert_eq!(documents, vec!["7=a\"\nbc"; 140_000]);
}

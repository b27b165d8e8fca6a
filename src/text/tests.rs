use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::token::Token;
use super::*;

fn terms(text: &str) -> Vec<String> {
    Tokenizer::new().terms(text)
}

#[test]
fn punctuation_splits_and_case_folds() {
    assert_eq!(terms("It's a_B v1.5"), ["it", "s", "a", "b", "v1", "5"]);
    assert_eq!(
        terms("İzmir Fußball ΟΔΟΣ οδος ﬁn Ｘ２"),
        ["izmir", "fussball", "οδοσ", "οδοσ", "fin", "x2"]
    );
    assert_eq!(terms("I\u{307}zmir ❤\u{FE0F}red Foo™ ½"), ["izmir", "red", "foo", "1", "2"]);
}

#[test]
fn marks_stay_inside_words_in_any_order() {
    assert_eq!(terms("vi\u{1EC7}t vie\u{323}\u{302}t vie\u{302}\u{323}t"), ["việt"; 3]);
    assert_eq!(terms("नमस्ते"), ["नमस्ते"]);
}

#[test]
fn folding_accents_spares_indic_vowels() {
    let terms = Tokenizer::new().fold_accents(true).terms("bán Łódź Đà नमस्ते が");
    assert_eq!(terms, ["ban", "lodz", "da", "नमस्ते", "が"]);
}

#[test]
fn unspaced_scripts_give_characters_and_pairs() {
    assert_eq!(terms("我用rust写"), ["我", "我用", "用", "rust", "写"]);
    assert_eq!(terms("ｶﾞｰ"), ["ガ", "ガー", "ー"]);
}

#[test]
fn the_whitespace_rule_changes_nothing() {
    let terms = Tokenizer::new().rule(WordRule::Whitespace).terms(" U.S\t##ing\r\na\0b ");
    assert_eq!(terms, ["U.S", "##ing", "a\0b"]);
}

#[test]
fn the_longest_token_has_255_bytes() {
    let (fits, too_long) = ("a".repeat(255), "b".repeat(256));
    assert_eq!(terms(&format!("{fits} {too_long} c")), [&fits, "c"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_fast_path_gives_the_tokens_of_the_whole_rule(
        text in r"([ -~\x00\n]{0,9}|[a-zA-Z0-9]{0,80}|[é写。\u{301}]){0,40}",
        after in "[a-z]{0,70}",
    ) {
        let describe = |t: Token| (t.term.with_bytes(<[u8]>::to_vec), t.kind, t.position, t.span);
        let (mut scan, mut fast, mut slow) = (Scan::new(Tokenizer::new()), vec![], vec![]);
        let end = scan.run(&(text.clone() + &after), 0..text.len(), 7, |t| fast.push(describe(t)));
        let mut scan = Scan::new(Tokenizer::new());
        let slow_end = scan.unicode(&text, 0..text.len(), 7, &mut |t| slow.push(describe(t)));
        prop_assert_eq!(end, slow_end);
        prop_assert_eq!(fast, slow);
    }

    #[test]
    fn any_text_has_spans_on_character_boundaries(
        text in r"\PC{0,60}",
        fold: bool,
        stem in 0..19usize,
    ) {
        let tokenizer = Tokenizer::new().fold_accents(fold).stem(Language::ALL.get(stem).copied());
        Scan::new(tokenizer).run(&text, 0..text.len(), 0, |token| {
            assert!(text.get(token.span).is_some());
            assert!(token.term.with_bytes(|term| !term.is_empty()));
        });
    }
}

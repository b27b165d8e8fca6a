//! The dictionary against a sorted map.

use std::collections::BTreeMap;

use fastrand::Rng;
use gapdex::{BuildOptions, Tokenizer, WordRule};

use crate::sample::index_of;

/// Short words and long shared stems, with zero bytes, so that buckets' keys tie and are padded.
fn word(rng: &mut Rng) -> String {
    let stem = ["", "", "a", "shared/s", "shared/stem/of/some/length/", &"long".repeat(60)]
        [rng.usize(..6)]
    .to_owned();
    let letters = ['a', 'b', 'z', '\0', '\u{1}', 'é', '写', '\u{10FFFF}'];
    (0..rng.usize(1..4)).fold(stem, |word, _| format!("{word}{}", letters[rng.usize(..8)]))
}

#[test]
fn look_ups_and_prefixes_agree_with_a_sorted_map() {
    let options = BuildOptions::new().tokenizer(Tokenizer::new().rule(WordRule::Whitespace));
    let mut rng = Rng::with_seed(1);
    for size in [0, 1, 15, 16, 17, 40, 3000] {
        let texts: Vec<_> = (0..size).map(|_| word(&mut rng)).collect();
        let mut expected = BTreeMap::<&[u8], u32>::new();
        texts.iter().for_each(|text| *expected.entry(text.as_bytes()).or_default() += 1);
        let index = index_of(&options, &texts);
        index.verify().unwrap();

        let absent = (0..500).map(|_| word(&mut rng)).chain(["".into(), "x".repeat(5000)]);
        for (probe, i) in texts.iter().cloned().chain(absent).zip(0..) {
            let found = index.term(&probe).unwrap().map(|term| term.documents());
            assert_eq!(found, expected.get(probe.as_bytes()).copied(), "{probe:?}");
            if i % 9 == 0 {
                let prefix = &probe.as_bytes()[..probe.len().saturating_sub(i % 5)];
                let listed = index.terms(prefix).unwrap().map(Result::unwrap);
                let wanted = expected.iter().filter(|(term, _)| term.starts_with(prefix));
                assert!(
                    listed
                        .map(|(b, t)| (b, t.documents()))
                        .eq(wanted.map(|(b, &n)| (b.to_vec(), n)))
                );
            }
        }
    }
}

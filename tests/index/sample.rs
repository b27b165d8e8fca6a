//! Corpora for the tests, and their indexes.

use fastrand::Rng;
use gapdex::{BuildOptions, Index};

pub fn bytes_of(options: &BuildOptions, texts: &[impl AsRef<str>]) -> Vec<u8> {
    let dir = tempfile::tempdir().unwrap();
    let mut builder = options.create(dir.path().join("index")).unwrap();
    for (id, text) in texts.iter().enumerate() {
        builder.add(&format!("doc{id}"), text.as_ref()).unwrap();
    }
    builder.finish().unwrap();
    std::fs::read(dir.path().join("index")).unwrap()
}

pub fn index_of(options: &BuildOptions, texts: &[impl AsRef<str>]) -> Index {
    Index::from_bytes(bytes_of(options, texts)).unwrap()
}

pub fn matches(index: &Index, query: &str) -> Vec<u32> {
    index.query(query).unwrap().to_vec().unwrap()
}

/// The documents of `k0` to `k6`, whose gaps are such that `auto` picks each kind of block once.
/// The frozen files hold these, so they must not change.
pub fn every_kind() -> [Vec<u32>; 7] {
    let gaps: [&[(u32, usize)]; 7] = [
        &[(1, 300)],
        &[(2, 100), (1, 50), (3, 150)],
        &[(12, 140)],
        &[(1, 70), (3, 20), (7, 20), (30, 18), (2, 9)],
        &[(1, 126), (600, 2), (5, 1)],
        &[(1, 110), (3, 10), (12, 6), (300, 2), (9, 3)],
        &[(1, 80), (2, 46), (600, 2), (1, 2)],
    ];
    gaps.map(|gaps| {
        let gaps = gaps.iter().flat_map(|&(gap, times)| std::iter::repeat_n(gap, times));
        let advance = |next: &mut u32, gap| {
            *next += gap;
            Some(*next - 1)
        };
        gaps.scan(0, advance).collect()
    })
}

/// Documents over `w0` to `w39`, which are ever rarer and come in bursts, so that their lists
/// reach every kind of block; and over thousands of rare words that start with `r`.
pub fn varied(documents: usize, seed: u64) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let mut texts = vec![String::new(); documents];
    for word in 0..40 {
        let (mut id, usual) = (0, 1.35f64.powi(word));
        while id < documents {
            let (style, burst) = (rng.u8(..6), rng.usize(1..if word < 4 { 9000 } else { 400 }));
            for _ in 0..burst {
                let Some(text) = texts.get_mut(id) else { break };
                *text += &format!("w{word} ");
                id += 1 + match style {
                    0 if word < 20 => 0,
                    1 => (usual.powf(2.0 * rng.f64().powi(4)) as usize - 1).min(documents / 9),
                    2 => (rng.u8(..9) == 0) as usize * rng.usize(..20 * usual as usize),
                    3 => usual.powf(1.3 * rng.f64()) as usize,
                    _ => (-rng.f64().max(1e-9).ln() * usual) as usize,
                };
            }
        }
    }
    for _ in 0..documents / 10 {
        texts[rng.usize(..documents)] += &format!("r{} ", (5000f64.powf(rng.f64())) as u32);
    }
    for (kind, ids) in every_kind().iter().enumerate() {
        ids.iter().for_each(|&id| texts[id as usize] += &format!("k{kind} "));
    }
    texts
}

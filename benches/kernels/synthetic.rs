//! A seeded corpus with the two traits of text that shape its gaps: Zipf's law, and clustering.

const DOCUMENTS: usize = 200_000;
const WORDS_EACH: usize = 24;
const VOCABULARY: f64 = 300_000.0;
/// A third of the words repeat one of the last this many, which is what makes postings cluster.
const MEMORY: usize = 256;

/// Marsaglia's xorshift.
pub struct Random(u64);

impl Random {
    pub fn seeded() -> Self {
        Self(0x9E37_79B9_7F4A_7C15)
    }

    /// From 0 up to 1.
    fn fraction(&mut self) -> f64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.fraction() * limit as f64) as usize
    }
}

pub fn documents() -> impl Iterator<Item = String> {
    let (mut random, mut recent) = (Random::seeded(), [1; MEMORY]);
    let mut word = move || {
        let slot = random.below(MEMORY);
        if random.below(3) > 0 {
            // A rank whose logarithm is uniform has a probability that falls as 1 / rank.
            recent[slot] = VOCABULARY.powf(random.fraction()) as u32;
        }
        spell(recent[slot])
    };
    (0..DOCUMENTS).map(move |_| (0..WORDS_EACH).map(|_| word()).collect::<Vec<_>>().join(" "))
}

/// A syllable for each of a rank's digits in base 20, so that common words are short.
fn spell(rank: u32) -> String {
    let digits = std::iter::successors(Some(rank as usize), |&n| (n >= 20).then_some(n / 20));
    digits.flat_map(|n| [b"tnsr"[n % 4], b"aeiou"[n % 20 / 4]]).map(char::from).collect()
}

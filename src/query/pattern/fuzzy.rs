//! The terms within a few edits of a word.
//!
//! This is the bit-parallel automaton of Wu and Manber, "Fast Text Searching Allowing Errors",
//! 1992, with swaps as in Hyyrö, "A Bit-Vector Algorithm for Computing Levenshtein and Damerau Edit
//! Distances", 2003. It needs no table to be built, which would take longer than most searches.
//!
//! The state has a row of bits for each number of edits, and bit `i` of a row stands for the word's
//! first `i` characters. Shifting a row left therefore moves every partial match on by one
//! character at once. For the word `fox`, with bit 0 on the left:
//!
//! ```text
//! text read    0 edits    1 edit
//! ""           1 0 0 0    1 1 0 0
//! "f"          0 1 0 0    1 1 1 0
//! "fx"         0 0 0 0    0 1 1 1    the last bit is set, so `fx` is within one edit
//! ```

use crate::dictionary::Automaton;

const MAX_EDITS: usize = 2;

/// A row is 64 bits, with one for each prefix of the word, including the empty one.
const MAX_CHARACTERS: usize = 63;

#[derive(Debug)]
pub(in crate::query) struct Fuzzy {
    edits: usize,
    len: usize,
    /// For each distinct character of the word, in order: its bytes of UTF-8 as a big-endian
    /// number, and a bit for each prefix of the word that ends with it.
    characters: Vec<(u32, u64)>,
    /// The same bits for ASCII, by the character.
    ascii: [u64; 128],
}

#[derive(Clone, Copy)]
pub(in crate::query) struct State {
    /// Bit `i` of row `e` says that the text so far is within `e` edits of the word's first `i`
    /// characters.
    rows: [u64; MAX_EDITS + 1],
    /// For rows 1 and up, the bits that the next character reaches if it completes a swap.
    swaps: [u64; MAX_EDITS],
    /// The bytes so far of a character that has more to come, and how many more.
    partial: u32,
    missing: u8,
}

impl Fuzzy {
    pub(super) fn new(word: &str, edits: u8) -> Result<Self, String> {
        let (edits, len) = (usize::from(edits), word.chars().count());
        if edits > MAX_EDITS || len > MAX_CHARACTERS {
            return Err(format!(
                "the limits are {MAX_EDITS} edits and {MAX_CHARACTERS} characters"
            ));
        }
        let (mut characters, mut ascii) = (std::collections::BTreeMap::new(), [0; 128]);
        for (c, length) in word.chars().zip(1..) {
            let bytes =
                c.encode_utf8(&mut [0; 4]).bytes().fold(0, |all, byte| all << 8 | u32::from(byte));
            *characters.entry(bytes).or_default() |= 1 << length;
            if let Some(ends) = ascii.get_mut(c as usize) {
                *ends |= 1 << length;
            }
        }
        Ok(Self { edits, len, characters: characters.into_iter().collect(), ascii })
    }

    /// The state after a character, where `ends` has a bit for each prefix that ends with it. It is
    /// `None` if no prefix is within the edits allowed, so that no longer text can match.
    #[inline(always)]
    fn read(&self, state: State, ends: u64) -> Option<State> {
        let mut next = State { partial: 0, missing: 0, ..state };
        next.rows[0] = state.rows[0] << 1 & ends;
        for edits in 1..=MAX_EDITS {
            let fewer = state.rows[edits - 1];
            let (inserted, changed, deleted) = (fewer, fewer << 1, next.rows[edits - 1] << 1);
            let swapped = state.swaps[edits - 1] & ends << 1;
            next.rows[edits] =
                state.rows[edits] << 1 & ends | inserted | changed | deleted | swapped;
            next.swaps[edits - 1] = fewer << 2 & ends;
        }
        // The shift drops the bits beyond the word's length.
        (next.rows[self.edits] << (MAX_CHARACTERS - self.len) != 0).then_some(next)
    }

    /// Takes one byte of a character that is not ASCII. A byte that cannot start a character of
    /// UTF-8 counts as a character on its own.
    fn read_wide(&self, state: State, byte: u8) -> Option<State> {
        let missing = match (state.missing, byte.leading_ones()) {
            (0, length @ 2..=4) => length as u8 - 1,
            (missing, _) => missing.saturating_sub(1),
        };
        let partial = state.partial << 8 | u32::from(byte);
        let mut own = self.characters.iter().filter(|it| it.0 >> (8 * missing) == partial);
        if missing == 0 {
            return self.read(state, own.next().map_or(0, |it| it.1));
        }
        // The character is not complete. It may become one of the word's own, or any other, which
        // the 0 stands for.
        let is_alive = own.map(|it| it.1).chain([0]).any(|ends| self.read(state, ends).is_some());
        is_alive.then_some(State { partial, missing, ..state })
    }
}

impl Automaton for &Fuzzy {
    type State = State;

    fn start(&mut self) -> State {
        // The empty text is within `e` edits of each prefix of up to `e` characters.
        State { rows: [0b1, 0b11, 0b111], swaps: [0; MAX_EDITS], partial: 0, missing: 0 }
    }

    #[inline(always)]
    fn step(&mut self, state: State, byte: u8) -> Option<State> {
        match self.ascii.get(usize::from(byte)) {
            Some(&ends) if state.missing == 0 => self.read(state, ends),
            _ => self.read_wide(state, byte),
        }
    }

    #[inline(always)]
    fn first_step(&mut self, state: State, least: u8) -> Option<(u8, State)> {
        if let Some(next) = self.step(state, least) {
            return Some((least, next));
        }
        // A character from outside the word would not do, so only the word's own can.
        let swapping = self.edits.checked_sub(1).map_or(0, |fewer| state.swaps[fewer] >> 1);
        let useful = state.rows[self.edits] << 1 | swapping;
        // The characters are sorted, so the first one that works gives the least byte.
        self.characters.iter().filter(|it| it.1 & useful != 0).find_map(|&(bytes, _)| {
            let later_bytes =
                state.missing.checked_sub(1).map_or((bytes | 1).ilog2() / 8, u32::from);
            let (start, byte) =
                (bytes >> (8 * later_bytes) >> 8, (bytes >> (8 * later_bytes)) as u8);
            (start == state.partial && byte > least)
                .then(|| Some((byte, self.step(state, byte)?)))?
        })
    }

    #[inline(always)]
    fn is_final(&mut self, state: State) -> bool {
        state.missing == 0 && state.rows[self.edits] >> self.len & 1 == 1
    }
}

//! Finding the tokens of a text.
//!
//! Runs of bytes that may belong to words are found 64 bytes at a time. A short ASCII run is a
//! term as it stands, but for its case; only other runs meet the Unicode tables.

use std::borrow::Cow;
use std::ops::Range;

use rust_stemmers::Stemmer;

use super::MAX_TOKEN;
use super::normalize::{Class, class, normalize, strip_accents};
use super::tokenizer::{Tokenizer, WordRule};

const BYTES: u64 = 0x0101_0101_0101_0101;
const WIDE_BYTES: u128 = (BYTES as u128) << 64 | BYTES as u128;

/// A term's bytes. Equal terms always have the same form.
#[derive(Clone, Copy)]
pub(crate) enum Term<'a> {
    /// Up to 16 bytes, none of them zero, little-endian and padded with zeros.
    Inline(u128),
    Long(&'a [u8]),
}

impl<'a> Term<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        if bytes.len() > 16 || bytes.contains(&0) {
            return Self::Long(bytes);
        }
        Self::Inline(u128::from_le_bytes(padded(bytes)))
    }

    #[inline]
    pub fn with_bytes<R>(self, use_bytes: impl FnOnce(&[u8]) -> R) -> R {
        match self {
            Self::Inline(head) => {
                use_bytes(&head.to_le_bytes()[..16 - head.leading_zeros() as usize / 8])
            }
            Self::Long(bytes) => use_bytes(bytes),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    /// A character of an unspaced script, and whether a pair covers it.
    Character {
        paired: bool,
    },
    /// Two such characters, at the position of the first.
    Pair,
    /// Not indexed, though it takes a position.
    TooLong,
}

pub(crate) struct Token<'a> {
    pub term: Term<'a>,
    pub kind: Kind,
    pub position: u32,
    /// Where it stands in the text.
    pub span: Range<usize>,
}

/// The first `N` bytes, or as many as there are and then zeros.
#[inline(always)]
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; N];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    })
}

/// A bit for each byte that is an ASCII letter or digit, or is not ASCII.
#[inline(always)]
fn word_bytes(block: &[u8; 64]) -> u64 {
    let flags = block.map(|byte| u8::from(byte.is_ascii_alphanumeric() | !byte.is_ascii()));
    // The product gathers the low bits of eight bytes in its top byte.
    let gather = |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080);
    flags.as_chunks().0.iter().fold(0, |mask, flags| mask >> 8 | gather(flags) & 0xFF << 56)
}

pub(crate) struct Scan {
    tokenizer: Tokenizer,
    stemmer: Option<Stemmer>,
    position: u32,
}

impl Scan {
    pub fn new(tokenizer: Tokenizer) -> Self {
        Self { tokenizer, stemmer: tokenizer.stem.map(|language| language.stemmer()), position: 0 }
    }

    /// Emits the tokens in `range` of `text`, numbered from `position`, and returns the next
    /// number. Text after the range has no effect, but lets the scan use whole loads.
    #[inline(always)]
    pub fn run(
        &mut self,
        text: &str,
        range: Range<usize>,
        mut position: u32,
        mut emit: impl FnMut(Token),
    ) -> u32 {
        if self.tokenizer.rule == WordRule::Whitespace {
            self.position = position;
            self.between_spaces(text, range, &mut emit);
            return self.position;
        }
        let bytes = text.as_bytes();
        let inline = if self.stemmer.is_some() { 0 } else { 16 };
        let mut base = range.start;
        while base < range.end {
            let mut words = word_bytes(&padded(&bytes[base..]));
            if range.end - base < 64 {
                words &= (1 << (range.end - base)) - 1;
            }
            let (mut starts, mut ends) = (words & !(words << 1), !words & words << 1);
            while ends != 0 {
                let span =
                    base + starts.trailing_zeros() as usize..base + ends.trailing_zeros() as usize;
                (starts, ends) = (starts & (starts - 1), ends & (ends - 1));
                let len = span.end - span.start;
                let mask = u128::MAX >> (8 * 16usize.saturating_sub(len) % 128);
                let head = u128::from_le_bytes(padded(&bytes[span.start..]));
                if len <= inline && head & mask & (0x80 * WIDE_BYTES) == 0 {
                    // This bit makes a letter lower-case, and every digit has it.
                    let term = Term::Inline((head | (0x20 * WIDE_BYTES)) & mask);
                    emit(Token { term, kind: Kind::Word, position, span });
                    position += 1;
                } else {
                    position = self.unicode(text, span, position, &mut emit);
                }
            }
            // A run that reaches the end of the block starts the next, unless it fills this one.
            let open = starts.trailing_zeros() as usize;
            if open > 0 {
                base += open;
                continue;
            }
            let is_break = |byte: &u8| byte.is_ascii() && !byte.is_ascii_alphanumeric();
            let end = bytes[base..range.end].iter().position(is_break);
            let span = base..end.map_or(range.end, |len| base + len);
            base = span.end;
            position = self.unicode(text, span, position, &mut emit);
        }
        position
    }

    #[inline(never)]
    fn between_spaces(&mut self, text: &str, range: Range<usize>, emit: &mut dyn FnMut(Token)) {
        let mut start = range.start;
        for word in text[range].split(|c: char| c.is_ascii_whitespace() || c == '\x0B') {
            self.word(word, start..start + word.len(), emit);
            start += word.len() + 1;
        }
    }

    /// The whole rule, for any text.
    #[inline(never)]
    pub(super) fn unicode(
        &mut self,
        text: &str,
        range: Range<usize>,
        position: u32,
        emit: &mut dyn FnMut(Token),
    ) -> u32 {
        self.position = position;
        let (mut start, mut current) = (range.start, Class::Separator);
        for (at, c) in text[range.clone()].char_indices().chain([(range.len(), ' ')]) {
            let next = match (class(c), current) {
                (Class::Mark, Class::Separator) => Class::Spaced,
                (Class::Mark, current) => current,
                (other, _) => other,
            };
            if next != current {
                let span = start..range.start + at;
                match current {
                    Class::Spaced => self.spaced(&text[span.clone()], span, emit),
                    Class::Unspaced => self.unspaced(&text[span.clone()], span, emit),
                    Class::Separator | Class::Mark => {}
                }
                (start, current) = (range.start + at, next);
            }
        }
        self.position
    }

    fn spaced(&mut self, run: &str, span: Range<usize>, emit: &mut dyn FnMut(Token)) {
        if run.is_ascii() {
            return self.word(&run.to_ascii_lowercase(), span, emit);
        }
        // Normalizing can bring in separators: ½ becomes 1⁄2.
        for word in normalize(run).split(|c| class(c) == Class::Separator) {
            self.word(word, span.clone(), emit);
        }
    }

    fn word(&mut self, word: &str, span: Range<usize>, emit: &mut dyn FnMut(Token)) {
        let fold = self.tokenizer.fold_accents && !word.is_ascii();
        let word = if fold { Cow::Owned(strip_accents(word)) } else { Cow::Borrowed(word) };
        if word.is_empty() {
            return;
        }
        let stem = self.stemmer.as_ref().filter(|_| word.len() <= MAX_TOKEN).map(|s| s.stem(&word));
        let term = stem.as_deref().filter(|stem| !stem.is_empty()).unwrap_or(&word);
        let kind = if term.len() > MAX_TOKEN { Kind::TooLong } else { Kind::Word };
        emit(Token { term: Term::new(term.as_bytes()), kind, position: self.position, span });
        self.position = self.position.saturating_add(1);
    }

    /// Each character and each pair, so that any substring is a phrase of pairs.
    fn unspaced(&mut self, run: &str, span: Range<usize>, emit: &mut dyn FnMut(Token)) {
        let normal = normalize(run);
        let paired = normal.chars().nth(1).is_some();
        let mut characters = normal.char_indices().peekable();
        while let Some((at, c)) = characters.next() {
            let single = (Kind::Character { paired }, at + c.len_utf8());
            let pair = characters.peek().map(|&(next, c)| (Kind::Pair, next + c.len_utf8()));
            for (kind, end) in [single].into_iter().chain(pair) {
                // Where normalizing has moved the characters, the nearest ones must do.
                let [from, to] = [at, end].map(|i| span.start + run.floor_char_boundary(i));
                let term = Term::new(&normal.as_bytes()[at..end]);
                emit(Token { term, kind, position: self.position, span: from..to });
            }
            self.position = self.position.saturating_add(1);
        }
    }
}

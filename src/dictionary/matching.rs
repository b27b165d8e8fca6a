//! Finding the terms that an automaton accepts, without reading most of the others.
//!
//! Terms come in byte order, so each shares a prefix with the one before. The automaton's states
//! along that prefix are kept, and only the remaining bytes are fed to it.
//!
//! When the automaton has no step for a byte, it is asked for the least string that could still
//! lead to a match, and the walk jumps there by the buckets' keys. For the pattern `[bt]ool`, the
//! term `cab` fails at `c`, and the walk jumps to `tool`. The method is that of Lucene's
//! `AutomatonTermsEnum`.

use super::entry::Entry;
use super::reader::Dictionary;
use super::{MAX_TERM, term};
use crate::bits::source::Source;
use crate::error::{Damage, Result};

/// A jump goes by a bucket's key, so more bytes of its target than this would not help.
const KEY_BYTES: usize = 8;

/// A deterministic machine that reads a term a byte at a time.
pub(crate) trait Automaton {
    type State: Copy;

    fn start(&mut self) -> Self::State;

    /// The state after `byte`, or `None` if no term that continues with it can be accepted.
    fn step(&mut self, state: Self::State, byte: u8) -> Option<Self::State>;

    /// The least byte from `least` on that has a [`Self::step`], and that step.
    fn first_step(&mut self, state: Self::State, least: u8) -> Option<(u8, Self::State)>;

    fn is_final(&mut self, state: Self::State) -> bool;

    fn accepts(&mut self, term: &[u8]) -> bool {
        let start = self.start();
        let end = term.iter().try_fold(start, |state, &byte| self.step(state, byte));
        end.is_some_and(|state| self.is_final(state))
    }
}

/// A string that the automaton can read, and its state before each byte and after the last.
struct Path<A: Automaton> {
    bytes: [u8; MAX_TERM],
    states: [A::State; MAX_TERM + 1],
    len: usize,
}

/// What testing one term showed.
enum Verdict {
    Accepted,
    Refused,
    /// The term is refused. The path has moved past it, and no term before the path can match.
    Jumped,
    /// It is refused, and so is every later term.
    Finished,
}

impl<A: Automaton> Path<A> {
    /// Tests the next term, reusing the states of the prefix that it shares with the path.
    #[inline(always)]
    fn judge(&mut self, automaton: &mut A, term: &[u8]) -> Verdict {
        let path = &self.bytes[..self.len];
        let shared = path.iter().zip(term).take_while(|(a, b)| a == b).count();
        // A jump lands at the start of a bucket or stays in the current one, so there may still be
        // terms before its target.
        if term.get(shared) < path.get(shared) {
            return Verdict::Refused;
        }
        let mut state = self.states[shared];
        for (at, &byte) in term.iter().enumerate().skip(shared) {
            self.bytes[at] = byte;
            let Some(next) = automaton.step(state, byte) else { return self.jump(automaton, at) };
            (state, self.states[at + 1]) = (next, next);
        }
        self.len = term.len();
        if automaton.is_final(state) { Verdict::Accepted } else { Verdict::Refused }
    }

    /// Called when the path's byte at `dead` has no step. Moves the path to a later string, such
    /// that nothing in between can be accepted.
    #[inline(always)]
    fn jump(&mut self, automaton: &mut A, dead: usize) -> Verdict {
        let mut next = None;
        self.len = dead + 1;
        // Back up to the last byte that can be replaced by a greater one that has a step.
        while next.is_none() {
            let Some(at) = self.len.checked_sub(1) else { return Verdict::Finished };
            self.len = at;
            if let Some(least) = self.bytes[at].checked_add(1) {
                next = automaton.first_step(self.states[at], least);
            }
        }
        // Extend the path by the least bytes that have steps, since a longer target skips more. A
        // final state ends this, or the jump would pass over a match.
        while let Some((byte, state)) = next {
            (self.bytes[self.len], self.states[self.len + 1]) = (byte, state);
            self.len += 1;
            let goes_on = self.len < KEY_BYTES && byte > 0 && !automaton.is_final(state);
            next = if goes_on { automaton.first_step(state, 0) } else { None };
        }
        Verdict::Jumped
    }
}

impl Dictionary {
    /// Passes each term that `automaton` accepts to `visit`, and returns how many terms were read.
    #[inline(always)]
    pub fn for_each_match<A: Automaton>(
        &self,
        source: Source,
        automaton: &mut A,
        visit: &mut dyn FnMut(&[u8], Entry) -> Result<()>,
    ) -> Result<u64> {
        let states = [automaton.start(); MAX_TERM + 1];
        let mut path = Path::<A> { bytes: [0; MAX_TERM], states, len: 0 };
        let (mut term, mut number, mut read) = ([0; MAX_TERM], 0, 0);
        while number < self.buckets() {
            let mut bucket = self.enter(source, number, &mut term)?;
            // Entries are decoded only as far as the last accepted term.
            let mut entries_left = bucket.left;
            number += 1;
            while bucket.left > 0 {
                bucket.next_term(self, source.bits, &mut term)?;
                read += 1;
                match path.judge(automaton, &term[..bucket.term_len]) {
                    Verdict::Accepted => {
                        for _ in bucket.left..std::mem::replace(&mut entries_left, bucket.left) {
                            bucket.next_entry(self, source.bits)?;
                        }
                        visit(&term[..bucket.term_len], bucket.entry)?;
                    }
                    Verdict::Refused => {}
                    Verdict::Jumped => {
                        let key = term::key(&path.bytes[..path.len]);
                        // A bucket whose key equals the target's may start after the target, so the
                        // walk goes on from the last bucket whose key is strictly smaller.
                        if let Some(later) = self.last_bucket_below(source, number, key)? {
                            number = later;
                            break;
                        }
                    }
                    Verdict::Finished => return Ok(read),
                }
            }
        }
        Ok(read)
    }

    /// The last bucket from `first` on whose key is below `key`.
    ///
    /// Most jumps are short, so the search *gallops*: it doubles its stride until it overshoots,
    /// and then halves it (Bentley and Yao, 1976). The time is logarithmic in the distance moved.
    #[inline(always)]
    fn last_bucket_below(
        &self,
        source: Source,
        first: u64,
        key: u64,
    ) -> Result<Option<u64>, Damage> {
        let is_below = |bucket| Ok(bucket < self.buckets() && self.key(source, bucket)? < key);
        if !is_below(first)? {
            return Ok(None);
        }
        let (mut low, mut stride) = (first, 1);
        while is_below(low + stride)? {
            (low, stride) = (low + stride, 2 * stride);
        }
        while stride > 1 {
            stride /= 2;
            low += if is_below(low + stride)? { stride } else { 0 };
        }
        Ok(Some(low))
    }
}

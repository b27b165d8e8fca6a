//! Which fields have a term, in each of its documents.
//!
//! Most of a term's postings are in one field, its *home*. So only the *exceptions* are recorded:
//! for the home, the postings that it lacks, and for each other field, the postings that it has. An
//! exception is given as a *rank*, which is its index in the term's own list.
//!
//! ```text
//! documents of "fox"   7      20           31     58
//! rank                 0      1            2      3
//! fields               body   body, title  body   title
//!
//! home: body     exceptions of title: 1, 3     exceptions of body: 3
//! ```
//!
//! Ranks are small numbers and need no entry in a dictionary, but the list must be decoded to turn
//! one into a document. For a common term that is slow, and a rank is not much smaller than an ID.
//! So the exceptions of common terms are lists of documents in the side index instead.

use super::table::{BAD_FIELDS, FieldId};
use crate::bits::packed::{BitBuf, Bits};
use crate::error::Damage;

/// The most postings that a term can have, in an index of `documents`, and still store its
/// exceptions as ranks. A term with more is *common*. Decoding that many takes about as long as
/// other engines take to start a query.
pub(super) fn max_ranked_postings(documents: u32) -> u32 {
    (documents / 64).clamp(1 << 10, 1 << 16)
}

/// A *mark* is a field and a flag in one number. Fields reach the writer as a stream of marks, one
/// for each field of each posting, and the flag is set on a posting's last.
pub(crate) fn mark(field: FieldId, is_last: bool) -> u32 {
    2 * u32::from(field) + u32::from(is_last)
}

/// The field of a [`mark`], and whether it is its posting's last.
pub(crate) fn unmark(mark: u32) -> (FieldId, bool) {
    ((mark / 2) as FieldId, mark % 2 == 1)
}

/// The marks of each posting in turn.
pub(crate) fn postings_of(marks: &[u32]) -> impl Iterator<Item = &[u32]> {
    marks.split_inclusive(|&mark| unmark(mark).1)
}

/// A term's home and exceptions, which are stored just before its list of documents.
pub(super) struct Record {
    pub home: FieldId,
    /// Each field that has exceptions, and their ranks. A common term has none here.
    pub exceptions: Vec<(FieldId, Ranks)>,
}

/// Some of a term's postings.
pub(super) enum Ranks {
    /// Every one of this many postings. A file says that in a few bits, so expanding it would let a
    /// tiny record take a lot of memory.
    All(u32),
    Some(Vec<u32>),
}

impl Ranks {
    pub fn each(self) -> impl Iterator<Item = u32> {
        // The empty halves give both arms the same type.
        match self {
            Self::All(postings) => (0..postings).chain(Vec::new()),
            Self::Some(ranks) => (0..0).chain(ranks),
        }
    }
}

/// Appends the Elias gamma code of a positive `value`: its width in unary, and then its bits
/// without the leading one.
fn put_gamma(bits: &mut BitBuf, value: u32) {
    bits.put_unary(value.ilog2());
    bits.put((value ^ 1 << value.ilog2()).into(), value.ilog2());
}

/// The Rice parameter for the gaps between `count` ranks among `postings`: the logarithm of the
/// mean gap. The reader knows both numbers, so it need not be stored.
fn rice_width(count: u32, postings: u32) -> u32 {
    (postings / count).ilog2()
}

/// Appends rising `ranks` as Rice-coded gaps. The reader knows how many there are, so if they are
/// all of the `postings`, nothing needs writing.
fn put_ranks(bits: &mut BitBuf, ranks: &[u32], postings: u32) {
    if ranks.is_empty() || ranks.len() == postings as usize {
        return;
    }
    let (width, mut next) = (rice_width(ranks.len() as u32, postings), 0);
    for &rank in ranks {
        let gap = rank - std::mem::replace(&mut next, rank + 1);
        bits.put_unary(gap >> width);
        bits.put((gap % (1 << width)).into(), width);
    }
}

/// The bits of a term's record, from the ranks of each field's `exceptions`. There are none if all
/// its `postings` are in the first field alone.
///
/// A posting that the home lacks is in another field. So the home's exceptions come last, and are
/// counted only among the postings of the others.
pub(super) fn write(home: FieldId, exceptions: &[(FieldId, Vec<u32>)], postings: u32) -> BitBuf {
    let mut bits = BitBuf::default();
    if home > 0 || !exceptions.is_empty() {
        put_gamma(&mut bits, u32::from(home) + 1);
    }
    let others = || exceptions.iter().filter(|it| it.0 != home);
    if exceptions.is_empty() {
        return bits;
    }
    put_gamma(&mut bits, others().count() as u32);
    let mut next_field = 0;
    for (field, ranks) in others() {
        let field = u32::from(*field);
        put_gamma(&mut bits, field + 1 - std::mem::replace(&mut next_field, field + 1));
        if postings > 1 {
            put_gamma(&mut bits, ranks.len() as u32);
        }
        put_ranks(&mut bits, ranks, postings);
    }
    if let Some((_, lacking)) = exceptions.iter().find(|it| it.0 == home) {
        let elsewhere = union(others().map(|it| &it.1));
        let among = |rank| elsewhere.partition_point(|other| other < rank) as u32;
        put_gamma(&mut bits, lacking.len() as u32);
        put_ranks(&mut bits, &Vec::from_iter(lacking.iter().map(among)), elsewhere.len() as u32);
    }
    bits
}

fn union<'r>(lists: impl Iterator<Item = &'r Vec<u32>>) -> Vec<u32> {
    let mut all: Vec<_> = lists.flatten().copied().collect();
    all.sort();
    all.dedup();
    all
}

impl Record {
    /// Reads the record of a term with this many `postings`, in an index with this many `fields`.
    pub fn read(mut bits: Reader, postings: u32, fields: usize) -> Result<Self, Damage> {
        let field =
            |id: u32| if (id as usize) < fields { Ok(id as FieldId) } else { Err(BAD_FIELDS) };
        let home = field(if bits.is_done() { 0 } else { bits.gamma()? - 1 })?;
        let (mut exceptions, mut next_field) = (Vec::new(), 0_u32);
        for _ in 0..if bits.is_done() { 0 } else { bits.gamma()? } {
            next_field = next_field.saturating_add(bits.gamma()?);
            let (field, count) =
                (field(next_field - 1)?, if postings > 1 { bits.gamma()? } else { 1 });
            if field == home || postings > max_ranked_postings(u32::MAX) {
                return Err(BAD_FIELDS);
            }
            exceptions.push((field, bits.ranks(count, postings)?));
        }
        if !bits.is_done() {
            let lists = exceptions.iter().map(|(_, ranks)| match ranks {
                Ranks::All(_) => None,
                Ranks::Some(ranks) => Some(ranks),
            });
            let elsewhere = lists.collect::<Option<Vec<_>>>().map(|lists| union(lists.into_iter()));
            let count = bits.gamma()?;
            let lacking = match elsewhere {
                None => bits.ranks(count, postings)?,
                Some(all) => {
                    let among = bits.ranks(count, all.len() as u32)?.each();
                    Ranks::Some(among.map(|rank| all[rank as usize]).collect())
                }
            };
            exceptions.push((home, lacking));
        }
        Ok(Self { home, exceptions })
    }
}

/// The unread bits of a record.
pub(super) struct Reader<'a> {
    pub bits: Bits<'a>,
    pub unread: std::ops::Range<u64>,
}

impl Reader<'_> {
    fn is_done(&self) -> bool {
        self.unread.is_empty()
    }

    #[inline(always)]
    fn take(&mut self, width: u32) -> Result<u64, Damage> {
        let at = self.unread.start;
        self.unread.start += u64::from(width);
        if self.unread.start > self.unread.end {
            Err(BAD_FIELDS)
        } else {
            Ok(self.bits.field(at, width))
        }
    }

    #[inline(always)]
    fn unary(&mut self) -> Result<u64, Damage> {
        /// A peek gives at least this many bits.
        const PEEKED: u32 = 56;
        let mut zeros = 0;
        loop {
            let run = self.bits.peek(self.unread.start).trailing_zeros().min(PEEKED);
            zeros += u64::from(run);
            self.take(run + u32::from(run < PEEKED))?;
            if run < PEEKED {
                return Ok(zeros);
            }
        }
    }

    fn gamma(&mut self) -> Result<u32, Damage> {
        let width @ ..32 = self.unary()? else { return Err(BAD_FIELDS) };
        Ok(1 << width | self.take(width as u32)? as u32)
    }

    /// Reads `count` ranks among `postings`.
    fn ranks(&mut self, count: u32, postings: u32) -> Result<Ranks, Damage> {
        if count >= postings {
            return if count == postings { Ok(Ranks::All(count)) } else { Err(BAD_FIELDS) };
        }
        let (width, mut next) = (rice_width(count, postings), 0);
        let mut ranks = Vec::with_capacity(count as usize);
        for _ in 0..count {
            next += (self.unary()? << width | self.take(width)?) + 1;
            if next > postings.into() {
                return Err(BAD_FIELDS);
            }
            ranks.push(next as u32 - 1);
        }
        Ok(Ranks::Some(ranks))
    }
}

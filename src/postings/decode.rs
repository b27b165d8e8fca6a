//! Each code as a composition of the kernels. No step depends on the previous gap.

use super::codec::Choice;
use crate::bits::packed::Bits;
use crate::error::Damage;
use crate::simd::{BLOCK, Backend, Kernels, Lanes, SHORT_FIELD, dispatch, prefetch};

pub(super) const BAD_BLOCK: Damage = Damage::Malformed("a block does not match its skip entry");

/// A block of fields no wider than this cannot add up to 2^31, so it needs no overflow checks.
const MODEST_WIDTH: u8 = 22;

/// Where a block is, and what it holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub choice: Choice,
    /// How many values: 1 to 128.
    pub len: usize,
    pub start: u64,
    pub end: u64,
}

/// A block being read, field by field.
struct Fields<'a, K> {
    kernels: K,
    bits: Bits<'a>,
    at: u64,
    len: usize,
    /// Whether all values so far are known to be small.
    modest: bool,
}

#[inline(always)]
fn map(lanes: &Lanes<u8>, f: impl Fn(u8) -> u8) -> Lanes<u8> {
    let mut out = *lanes;
    out.iter_mut().for_each(|lane| *lane = f(*lane));
    out
}

#[inline(always)]
fn zip(a: &Lanes<u8>, b: &Lanes<u8>, f: impl Fn(u8, u8) -> u8) -> Lanes<u8> {
    let mut out = *a;
    out.iter_mut().zip(b.iter()).for_each(|(lane, &b)| *lane = f(*lane, b));
    out
}

#[inline(always)]
fn any_over(lanes: &Lanes<u8>, limit: u8) -> bool {
    lanes.iter().fold(false, |any, &lane| any | (lane > limit))
}

/// Adds `amount` of its lane to each value.
#[inline(always)]
fn add(values: &mut [u32; BLOCK], lanes: &Lanes<u8>, amount: impl Fn(u32) -> u32) {
    for (value, &lane) in values.iter_mut().zip(lanes.iter()) {
        *value = value.wrapping_add(amount(lane.into()));
    }
}

impl<K: Kernels> Fields<'_, K> {
    /// Zeroes the lanes beyond a partial block, so that they read no bits.
    #[inline(always)]
    fn trim(&self, lanes: &mut Lanes<u8>) {
        const PLACES: Lanes<u8> = {
            let (mut places, mut i) = ([0; BLOCK], 0);
            while i < BLOCK {
                places[i] = i as u8;
                i += 1;
            }
            Lanes(places)
        };
        if self.len < BLOCK {
            *lanes = zip(lanes, &PLACES, |lane, i| if i < self.len as u8 { lane } else { 0 });
        }
    }

    #[inline(always)]
    fn unary(&mut self, end: u64) -> Option<Lanes<u8>> {
        let mut zeros = Lanes::default();
        self.at = self.kernels.unary(self.bits, self.at, end, self.len, &mut zeros)?;
        self.trim(&mut zeros);
        Some(zeros)
    }

    /// Widths must be at most 7, and zero beyond the block.
    #[inline(always)]
    fn narrow(&mut self, mut widths: Lanes<u8>) -> Lanes<u8> {
        let (mut spare, bit) = (None, self.at as u32 % 8);
        let region = self.bits.region(self.at, &mut spare);
        self.at += u64::from(self.kernels.narrow_fields(region, bit, self.len, &mut widths) - bit);
        widths
    }

    #[inline(always)]
    fn wide(&mut self, mut widths: Lanes<u8>, out: &mut [u32; BLOCK]) -> Option<()> {
        self.trim(&mut widths);
        let short = !any_over(&widths, SHORT_FIELD);
        if !short && any_over(&widths, MODEST_WIDTH) {
            self.modest = false;
            (!any_over(&widths, 31)).then_some(())?;
        }
        let (mut spare, bit) = (None, self.at as u32 % 8);
        let region = self.bits.region(self.at, &mut spare);
        self.at += u64::from(self.kernels.fields(region, bit, self.len, &widths, short, out) - bit);
        Some(())
    }
}

/// Decodes a block's values, less an offset. Returns that, and whether they are modest.
#[inline(always)]
fn read<K: Kernels>(
    kernels: K,
    bits: Bits,
    block: &Block,
    out: &mut [u32; BLOCK],
) -> Option<(u32, bool)> {
    if let Choice::Run(_) = block.choice {
        out.fill(0);
        return (block.start == block.end).then_some((1, true));
    }
    // The loads below wait on each other, so ask now for this block's lines, and for those of
    // one that is far enough ahead to arrive in time.
    for line in [1, 2, 8, 9] {
        prefetch(bits, block.start + 512 * line);
    }
    let mut fields = Fields { kernels, bits, at: block.start, len: block.len, modest: true };
    let zeros = fields.unary(block.end)?;
    let at_most = |limit| (!any_over(&zeros, limit)).then_some(());
    // Every code ends in one wide field. A gap is that field, under its leading one, plus `offset`
    // and its lane of `extra` shifted by `shift`.
    let (mut extra, mut shift, mut offset) = (None, 0, 0u32);
    let widths = match block.choice {
        Choice::Run(_) | Choice::Bitmap(_) | Choice::Rice(0) => {
            out.fill(0);
            add(out, &zeros, |zeros| zeros);
            return (fields.at == block.end).then_some((1, true));
        }
        Choice::Rice(k) => {
            fields.modest = k + 8 <= MODEST_WIDTH;
            (extra, shift, offset) = (Some(zeros), k & 31, 1u32.wrapping_sub(1 << (k & 31)));
            Lanes([k; BLOCK])
        }
        Choice::Gamma(k) => {
            offset = 1u32.wrapping_sub(1 << (k & 31));
            map(&zeros, |zeros| zeros.saturating_add(k))
        }
        Choice::Delta(k) => {
            at_most(5)?;
            offset = 1u32.wrapping_sub(1 << (k & 31));
            map(&fields.narrow(zeros), |length| length.wrapping_add(k).wrapping_sub(1))
        }
        Choice::Phi2 => {
            at_most(6)?;
            // Zero has no leading one, so the one that the kernel puts there makes its gap.
            extra = Some(map(&zeros, |zeros| zeros.min(1)));
            let lengths = fields.narrow(map(&zeros, |zeros| zeros.saturating_sub(1)));
            map(&lengths, |length| length.saturating_sub(1))
        }
        Choice::Omega => {
            at_most(4)?;
            // Each group is the width of the next.
            let mut widths = map(&zeros, |groups| groups.min(1));
            for round in 1..4 {
                if round == 3 && !any_over(&zeros, 3) {
                    break;
                }
                let active = map(&zeros, |groups| if groups > round { 0xFF } else { 0 });
                let wanted = zip(&widths, &active, |width, active| width & active);
                (round < 3 || !any_over(&wanted, 4)).then_some(())?;
                let groups = zip(&fields.narrow(wanted), &active, |group, active| group & active);
                widths = zip(&widths, &groups, u8::max);
            }
            widths
        }
    };
    fields.wide(widths, out)?;
    if let Some(extra) = extra {
        add(out, &extra, |lane| lane << shift);
    }
    (fields.at == block.end).then_some((offset, fields.modest))
}

/// Decodes a block's values, or their running sums if there is a `base`. Says whether they are
/// modest.
#[inline(never)]
fn decode(
    backend: Backend,
    bits: Bits,
    block: &Block,
    base: Option<u32>,
    out: &mut [u32; BLOCK],
) -> Option<bool> {
    dispatch!(backend, |k| {
        let (offset, modest) = read(k, bits, block, out)?;
        match base {
            Some(base) => k.prefix_sum(base, offset, out),
            None => out.iter_mut().for_each(|value| *value = value.wrapping_add(offset)),
        }
        Some(modest)
    })
}

/// Decodes a block's values into the first lanes of `out`.
pub(super) fn values(
    backend: Backend,
    bits: Bits,
    block: &Block,
    out: &mut [u32; BLOCK],
) -> Result<(), Damage> {
    let modest = decode(backend, bits, block, None, out).ok_or(BAD_BLOCK)?;
    if modest || !out[..block.len].contains(&0) { Ok(()) } else { Err(BAD_BLOCK) }
}

/// Decodes a block of gaps into rising IDs from `base` on, and pads `out` with `u32::MAX`.
/// Returns one more than the last ID.
#[inline(always)]
pub(super) fn ids(
    backend: Backend,
    bits: Bits,
    block: &Block,
    base: u32,
    out: &mut [u32; BLOCK],
) -> Result<u32, Damage> {
    let modest = decode(backend, bits, block, Some(base.wrapping_sub(1)), out).ok_or(BAD_BLOCK)?;
    let (ids, padding) = out.split_at_mut(block.len);
    if !padding.is_empty() {
        padding.fill(u32::MAX);
    }
    // Modest gaps wrap at most once, which leaves the last ID below the base.
    let rising = modest || ids[0] >= base && ids.is_sorted_by(|a, b| a < b);
    let limit = ids[ids.len() - 1].wrapping_add(1);
    if rising && limit > base { Ok(limit) } else { Err(BAD_BLOCK) }
}

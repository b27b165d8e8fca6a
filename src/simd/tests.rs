//! One suite for every back end that the CPU has, against readers that take a bit at a time.

use fastrand::Rng;

use super::*;

fn bit(bytes: &[u8], at: u64) -> u32 {
    u32::from(bytes[at as usize / 8] >> (at % 8) & 1)
}

/// Random bytes in which about one bit in `sparsity` is set.
fn noise(rng: &mut Rng, sparsity: u32) -> Vec<u8> {
    let mut byte = || (0..8).fold(0, |byte, i| byte | u8::from(rng.u32(..sparsity) == 0) << i);
    (0..4096).map(|_| byte()).collect()
}

fn each_case(mut test: impl FnMut(Backend, &mut Rng, usize)) {
    for backend in Backend::available() {
        let mut rng = Rng::with_seed(1);
        (1..=BLOCK).for_each(|n| test(backend, &mut rng, n));
    }
}

#[test]
fn unary_counts_the_zeros_before_each_one() {
    let inputs = [1, 2, 5, 30, 150].map(|sparsity| noise(&mut Rng::with_seed(2), sparsity));
    each_case(|backend, rng, n| {
        for bytes in &inputs {
            let start = rng.u64(..100);
            let ones = (start..).filter(|&at| bit(bytes, at) == 1).take(n);
            let mut end = start;
            let expected: Vec<_> =
                ones.map(|at| (at - std::mem::replace(&mut end, at + 1)) as u8).collect();
            let mut out = Lanes::default();
            let found = dispatch!(backend, |k| k.unary(Bits(bytes), start, end, n, &mut out));
            assert_eq!((found, &out[..n]), (Some(end), &expected[..]), "{backend}");
        }
        let mut out = Lanes::default();
        assert_eq!(dispatch!(backend, |k| k.unary(Bits(&[0; 99]), 3, 700, n, &mut out)), None);
    });
}

#[test]
fn fields_have_their_widths_under_a_leading_one() {
    let bytes = noise(&mut Rng::with_seed(3), 2);
    each_case(|backend, rng, n| {
        for (least, most) in (0..32).flat_map(|width| [(0, width), (width, width)]) {
            let mut widths = Lanes::default();
            widths[..n].fill_with(|| rng.u8(least..=most));
            let (start, mut spare) = (rng.u32(..8), None);
            let (region, short) =
                (Bits(&bytes).region(0, &mut spare), most <= SHORT_FIELD && rng.u8(..4) > 0);
            let mut end = start;
            let field = |&width: &u8| {
                end += u32::from(width);
                (1..=width).fold(1, |field, back| {
                    field << 1 | bit(&bytes, u64::from(end - u32::from(back)))
                })
            };
            let expected: Vec<u32> = widths[..n].iter().map(field).collect();

            let mut out = [0; BLOCK];
            let found =
                dispatch!(backend, |k| k.fields(region, start, n, &widths, short, &mut out));
            assert_eq!((found, &out[..n]), (end, &expected[..]), "{backend}");
            if most <= 7 {
                let found = dispatch!(backend, |k| k.narrow_fields(region, start, n, &mut widths));
                assert_eq!((found, &widths.map(u32::from)[..n]), (end, &expected[..]), "{backend}");
            }
        }
    });
}

#[test]
fn prefix_sums_wrap() {
    each_case(|backend, rng, _| {
        let (base, mut values) = (rng.u32(..), [(); BLOCK].map(|()| rng.u32(..)));
        let sum = |n| {
            values[..=n].iter().fold(base, |sum, &value| sum.wrapping_add(value).wrapping_add(9))
        };
        let expected: [u32; BLOCK] = std::array::from_fn(sum);
        dispatch!(backend, |k| k.prefix_sum(base, 9, &mut values));
        assert_eq!(values, expected, "{backend}");
    });
}

#[test]
fn searches_agree_with_a_scan() {
    each_case(|backend, rng, n| {
        // Either side of 2^31, where a signed comparison would go wrong.
        let base = [0, (1 << 31) - 200, u32::MAX - 600][n % 3];
        let mut pick = |n| {
            let mut ids = rng.choose_multiple(base..base + 500, n);
            ids.sort_unstable();
            ids
        };
        let (members, candidates) = (pick(n), pick(n * 37 % 300));
        let mut ids = [u32::MAX; BLOCK];
        ids[..n].copy_from_slice(&members);
        let limit = members[n - 1] + 1;
        for keep in [true, false] {
            let inside = &candidates[..candidates.iter().filter(|&&id| id < limit).count()];
            let expected: Vec<_> =
                inside.iter().filter(|id| members.contains(id) == keep).collect();
            let mut out = vec![0; candidates.len() + SIFT_SLACK];
            let done = dispatch!(backend, |k| k.sift(&ids, limit, &candidates, keep, &mut out));
            assert_eq!((done.read, Vec::from_iter(&out[..done.written])), (inside.len(), expected));
        }
        for &target in &candidates {
            let expected = members.iter().filter(|&&id| id < target).count();
            assert_eq!(dispatch!(backend, |k| k.rank(&ids, target)), expected, "{backend}");
        }
    });
}

#[test]
fn probes_agree_with_single_bits() {
    let bytes = noise(&mut Rng::with_seed(4), 2);
    each_case(|backend, rng, n| {
        let (base, spread) = ([0, 3, u32::MAX - 40_000][n % 3], [200, 3000, 30_000][n / 3 % 3]);
        let mut candidates = rng.choose_multiple(base..base + spread, n);
        candidates.sort_unstable();
        let (start, limit) = (rng.u64(..8), base + spread - spread / 8);
        let bitmap = Bitmap { bits: Bits(&bytes), origin: start.wrapping_sub(base.into()) };
        let inside = &candidates[..candidates.partition_point(|&id| id < limit)];
        for keep in [true, false] {
            let passes = |id: &&u32| (bit(&bytes, start + u64::from(*id - base)) == 1) == keep;
            let mut out = vec![0; n + SIFT_SLACK];
            let done = dispatch!(backend, |k| k.probe(bitmap, limit, &candidates, keep, &mut out));
            assert_eq!(done.read, inside.len());
            assert!(out[..done.written].iter().eq(inside.iter().filter(passes)), "{backend}");
        }
    });
}

#[test]
fn ones_are_listed_in_order() {
    each_case(|backend, rng, n| {
        let word = rng.choose_multiple(0..64, n % 65).iter().fold(0u64, |word, i| word | 1 << i);
        let (base, mut out) = (rng.u32(..u32::MAX - 64), [0; 64]);
        let expected: Vec<_> = (0..64).filter(|i| word >> i & 1 == 1).map(|i| base + i).collect();
        let count = dispatch!(backend, |k| k.ones(word, base, &mut out));
        assert_eq!(out[..count], expected, "{backend}");
    });
}

/// Touching a mapped page beyond the end of its file is fatal, so any load past the input shows.
#[cfg(unix)]
#[test]
#[allow(unsafe_code)]
fn no_kernel_reads_past_input_that_ends_at_a_guard_page() {
    const SIZE: usize = 1 << 16;
    let mut file = tempfile::tempfile().unwrap();
    std::io::Write::write_all(&mut file, &[0x55; SIZE]).unwrap();
    // SAFETY: the file is ours alone, and only the bytes that it has are borrowed below.
    let map = unsafe { memmap2::MmapOptions::new().len(2 * SIZE).map(&file) }.unwrap();
    // SAFETY: any bits are a valid `u32`.
    let (bytes, (_, words, _)) = (&map[..SIZE], unsafe { map[..SIZE].align_to::<u32>() });

    each_case(|backend, rng, n| {
        let end = 8 * SIZE as u64;
        for at in [end - 8 * n as u64, end - n as u64, end + n as u64, u64::MAX >> 4] {
            let (bits, mut out) = (Bits(bytes), [0; BLOCK + SIFT_SLACK]);
            let (mut any, mut ids) = (Lanes([(); BLOCK].map(|()| rng.u8(..))), [0; BLOCK]);
            let candidates = &words[words.len() - n..];
            let (found, sifted) = dispatch!(backend, |k| {
                for at in [at, at - 4096, at - 4500] {
                    let (mut spare, bit) = (None, at as u32 % 8);
                    let region = bits.region(at, &mut spare);
                    k.fields(region, bit, n, &any, n % 2 == 0, &mut ids);
                    k.narrow_fields(region, bit, n, &mut any);
                }
                let bitmap = Bitmap { bits, origin: at.wrapping_sub(candidates[0].into()) };
                k.probe(bitmap, u32::MAX, candidates, true, &mut out);
                let sifted = k.sift(&[u32::MAX; BLOCK], u32::MAX, candidates, false, &mut out);
                (k.unary(bits, at, at + 4096, n, &mut any), sifted)
            });
            assert!(found.is_none_or(|found| found <= end));
            assert_eq!(sifted, Sifted { read: n, written: n });
        }
    });
}

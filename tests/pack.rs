//! The byte compressors and the packed file.

use std::fs;

use gapdex::pack::{Method, PackError, pack, pack_raw, unpack};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FRAME: usize = 1 << 20;

fn packed(method: Method, original: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let sizes = pack(method, original, &mut file).unwrap();
    assert_eq!([sizes.original(), sizes.packed()], [original.len() as u64, file.len() as u64]);
    file
}

fn unpacked(file: &[u8]) -> Result<Vec<u8>, PackError> {
    let mut original = Vec::new();
    unpack(file, &mut original).map(|_| original)
}

fn assert_round_trips(original: &[u8]) {
    for &method in Method::ALL {
        let mut raw = Vec::new();
        pack_raw(method, original, &mut raw).unwrap();
        assert!(raw == method.encode(original), "{method}");
        assert!(method.decode(&raw).unwrap() == original, "{method}");
        assert!(unpacked(&packed(method, original)).unwrap() == original, "{method}");
    }
}

fn noise(len: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1_u64), |x| {
        Some(x.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1))
    });
    states.map(|state| (state >> 56) as u8).take(len).collect()
}

/// What the frozen files hold: text, every byte, long runs, and enough to halve adaptive weights.
fn frozen_original() -> Vec<u8> {
    let mut bytes = b"ADDAABBCCBAAABBCCCBBBCDAADDEEAA".to_vec();
    bytes.extend(0..=255);
    bytes.extend((0..270).flat_map(|n| vec![b"\0a\0\xD9\0b\0"[n % 7]; n]));
    bytes
}

#[test]
fn edge_inputs_round_trip() {
    for len in [0, 1, 2, 3, 8, 9, 63, 64, 255, 256, 257, 70_000] {
        assert_round_trips(&vec![0; len]);
        assert_round_trips(&vec![0xFF; len]);
        assert_round_trips(&(0..len).map(|i| i as u8).collect::<Vec<_>>());
        assert_round_trips(&noise(len));
    }
}

#[test]
fn fibonacci_counts_round_trip() {
    let counts = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let bytes: Vec<u8> =
        (0..24).zip(counts).flat_map(|(byte, (count, _))| vec![byte; count]).collect();
    assert_round_trips(&bytes);
}

#[test]
fn inputs_around_a_frame_round_trip() {
    for len in [FRAME, FRAME + 1] {
        assert_round_trips(&(0..len).map(|i| (i / 100 % 3) as u8).collect::<Vec<_>>());
    }
}

#[test]
fn frozen_files_unpack() {
    for method in ["huffman", "adaptive-huffman", "rle-pcx", "rle-bmp"] {
        let file =
            fs::read(format!("{}/tests/frozen/{method}.gdp", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(unpacked(&file).unwrap() == frozen_original(), "{method}");
    }
}

#[test]
fn every_flipped_bit_cut_and_addition_is_an_error() {
    for &method in Method::ALL {
        for original in [&b""[..], b"AAAAAAAAAAAABCDEFGH\xD9 abracadabra"] {
            let file = packed(method, original);
            let flips = (0..file.len() * 8).map(|bit| {
                let mut file = file.clone();
                file[bit / 8] ^= 1 << (bit % 8);
                file
            });
            let cuts = (0..file.len()).map(|len| file[..len].to_vec());
            for damaged in flips.chain(cuts).chain([[&file[..], &[0]].concat()]) {
                let mut written = Vec::new();
                assert!(unpack(&damaged[..], &mut written).is_err(), "{method} {damaged:02x?}");
                assert!(original.starts_with(&written));
            }
        }
    }
}

#[test]
fn a_lost_or_moved_frame_is_an_error_before_it_is_written() {
    let file = packed(Method::RleBmp, &[vec![1; FRAME], vec![2; FRAME]].concat());
    let (header, rest) = file.split_at(6);
    let (frames, trailer) = rest.split_at(rest.len() - 16);
    let (first, second) = frames.split_at(frames.len() / 2);
    for (frames, good) in [([second, first], 0), ([first, first], FRAME), ([first, &[]], FRAME)] {
        let mut written = Vec::new();
        let outcome = unpack(&[header, &frames.concat(), trailer].concat()[..], &mut written);
        assert!(matches!(outcome, Err(PackError::Damaged { .. })));
        assert!(written == vec![1; good]);
    }
}

#[test]
fn a_forged_length_is_refused_unread() {
    let endless = std::io::Read::chain(&b"\x89GDP\x01\x01"[..], std::io::repeat(0xFF));
    assert!(matches!(unpack(endless, Vec::new()), Err(PackError::Damaged { offset: 6, .. })));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn runs_and_stretches_round_trip(
        runs in vec((prop_oneof![0..4_u8, any::<u8>()], prop_oneof![20 => 1..4_usize, 1 => 1..600_usize]), 0..300),
    ) {
        assert_round_trips(&runs.into_iter().flat_map(|(byte, count)| vec![byte; count]).collect::<Vec<_>>());
    }

    #[test]
    fn arbitrary_bytes_decode_within_bounds(text in vec(any::<u8>(), 1..60), at: usize, byte: u8) {
        for &method in Method::ALL {
            let mut damaged = method.encode(&text);
            let at = at % damaged.len();
            damaged[at] = byte;
            for coded in [&text, &damaged] {
                prop_assert!(method.decode(coded).map_or(0, |bytes| bytes.len()) < 128 * coded.len());
            }
        }
    }
}

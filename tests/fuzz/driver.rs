//! Runs the target that `GAPDEX_FUZZ_TARGET` names under libFuzzer.
#![no_main]

use std::sync::LazyLock;

#[path = "../index/checksums.rs"]
mod checksums;
#[path = "../index/targets.rs"]
mod targets;

static TARGET: LazyLock<fn(&[u8])> =
    LazyLock::new(|| match std::env::var("GAPDEX_FUZZ_TARGET").unwrap_or_default().as_str() {
        "blocks" => targets::blocks,
        "corpus" => targets::corpus,
        "import" => targets::import,
        "index" => targets::index,
        "merge" => targets::merge,
        "packed" => targets::packed,
        "query" => targets::query,
        other => panic!("GAPDEX_FUZZ_TARGET: there is no target {other:?}"),
    });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));

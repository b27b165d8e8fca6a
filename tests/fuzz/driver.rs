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
        "stemmers" => targets::stemmers,
        "tokenizer" => targets::tokenizer,
        other => panic!("GAPDEX_FUZZ_TARGET: there is no target {other:?}"),
    });

/// libFuzzer aborts on every panic. The library catches those of the stemmers, so they may pass.
fn let_stemmers_panic() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_none_or(|place| !place.file().contains("rust-stemmers")) {
            abort(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: let_stemmers_panic(), |bytes: &[u8]| TARGET(bytes));

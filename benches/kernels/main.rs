//! Microbenchmarks of encoding, decoding, look-up and intersection.
//!
//! `cargo bench` runs them all; `cargo bench -- decode/gamma` runs those whose names match.

mod collection;
mod dictionary;
mod intersection;
mod lists;
mod synthetic;

use std::time::Duration;

use criterion::Criterion;

use crate::collection::Collection;

fn main() -> gapdex::Result<()> {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let collection = Collection::load()?;
    lists::encode(&mut criterion, &collection);
    lists::decode(&mut criterion, &collection)?;
    lists::serial(&mut criterion, &collection);
    dictionary::look_up(&mut criterion, &collection);
    intersection::intersect(&mut criterion, &collection)?;
    criterion.final_summary();
    Ok(())
}

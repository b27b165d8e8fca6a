//! Many queries on all threads.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use pyo3::prelude::*;

use crate::worker::SIGNAL_INTERVAL;

/// Runs `job` for each number below `count`, without the GIL, and returns the outcomes in order.
/// The caller takes jobs too, so the work is done even where no thread can be started.
pub fn map<T: Send + Sync>(
    py: Python,
    threads: usize,
    count: usize,
    job: impl Fn(usize) -> T + Sync,
) -> PyResult<Vec<T>> {
    let (outcomes, next) =
        (Vec::from_iter((0..count).map(|_| OnceLock::new())), AtomicUsize::new(0));
    let take_job = || {
        let number = next.fetch_add(1, Relaxed);
        outcomes.get(number).is_some_and(|outcome| outcome.set(job(number)).is_ok())
    };
    py.detach(|| {
        std::thread::scope(|scope| {
            for _ in 1..threads.min(count) {
                let _ = std::thread::Builder::new().spawn_scoped(scope, || while take_job() {});
            }
            let mut asked = Instant::now();
            while take_job() {
                if asked.elapsed() >= SIGNAL_INTERVAL {
                    Python::attach(|py| py.check_signals())
                        .inspect_err(|_| next.store(count, Relaxed))?;
                    asked = Instant::now();
                }
            }
            PyResult::Ok(())
        })
    })?;
    Ok(outcomes.into_iter().filter_map(OnceLock::into_inner).collect())
}

/// The threads to use where none were chosen, by the library's own rule.
pub fn usual_threads() -> usize {
    let chosen = std::env::var("RAYON_NUM_THREADS").ok().and_then(|number| number.parse().ok());
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    chosen.filter(|&threads| threads > 0).unwrap_or_else(cores)
}

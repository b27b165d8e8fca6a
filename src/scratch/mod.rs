//! What a writer works with: threads, a memory budget, and temporary files for the overflow.
//!
//! A corpus may be far larger than memory, so whatever grows with it goes in one of these:
//!
//! - A [`Spool`] is written once and read back. It moves to a file when it outgrows its share.
//! - [`Runs`] holds sorted runs of records and merges them. [`Sorter`] adds the sorting, which
//!   makes an external merge sort.
//! - A [`Queue`] holds numbers, first in and first out.
//!
//! A [`Pipeline`] runs jobs in parallel, and limits how many are in flight.

mod pipeline;
mod queue;
mod runs;
mod sorter;
mod spool;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) use pipeline::Pipeline;
pub(crate) use queue::Queue;
pub(crate) use runs::Runs;
pub(crate) use sorter::Sorter;
pub(crate) use spool::{BitSpool, BitSpoolReader, Spool, SpoolReader, Spooled};

use crate::error::{Error, Result};
use crate::threads;

/// A build starts at most one thread for each such share of its budget, but may always have two.
const MEMORY_PER_THREAD: usize = 4 << 20;

/// A spool moves to a file once it outgrows the budget divided by this.
const SPOOL_SHARE: usize = 64;

/// The resources of one build.
///
/// The budget is shared out by fixed fractions: a half to the jobs in flight, a quarter to sorted
/// runs, and a 64th to each of the dozen other spools.
#[derive(Clone)]
pub(crate) struct Scratch {
    pub dir: PathBuf,
    pub memory: usize,
    /// The build has its own pool because the caller blocks while it waits for jobs. If the caller
    /// were a thread of the same pool, there might be none left to run them. This is `None` if the
    /// system refused to start threads.
    pool: Option<Arc<ThreadPool>>,
    /// The process that has the pool's threads and the temporary files.
    process: u32,
    /// The caller sets this to end the build early.
    pub cancelled: Arc<AtomicBool>,
}

impl Scratch {
    /// Zero threads means the [default](threads::count).
    pub fn new(dir: PathBuf, memory: usize, threads: usize) -> Self {
        // Threads that the budget cannot feed would only add their stacks and buffers to it.
        let threads = threads::count(threads).min((memory / MEMORY_PER_THREAD).max(2));
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().ok();
        let (pool, process) = (pool.map(Arc::new), std::process::id());
        Self { dir, memory, pool, process, cancelled: Arc::default() }
    }

    /// Fails once the caller has cancelled the build. It is cheap enough to ask for each block.
    #[inline]
    pub fn check_cancelled(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Fails in a child of `fork()`, which would wait for ever on threads that it does not have.
    pub fn check_process(&self) -> Result<()> {
        if std::process::id() == self.process {
            return Ok(());
        }
        Err(Error::Invalid("a build cannot go on after fork(); start a new one".into()))
    }

    /// The most jobs that a pipeline holds: enough that no thread waits for the producer.
    pub fn jobs(&self) -> usize {
        self.pool.as_ref().map_or(1, |pool| pool.current_num_threads()) + 2
    }

    /// The same threads and folder, with the budget divided by `parts`.
    pub fn share(&self, parts: usize) -> Self {
        Self { memory: self.memory / parts, ..self.clone() }
    }

    pub fn pipeline<T: Send + 'static>(&self) -> Pipeline<T> {
        Pipeline::new(self.pool.clone(), self.jobs())
    }

    /// Runs one job in the pool and waits for it. The job is told whether there is a pool, and so
    /// whether it may share out its work with rayon.
    pub fn run<T: Send + 'static>(&self, job: impl FnOnce(bool) -> T + Send + 'static) -> T {
        let (mut pipeline, in_pool) = (self.pipeline(), self.pool.is_some());
        let done = pipeline.submit(move || job(in_pool)).or_else(|| pipeline.wait());
        done.expect("a job was just submitted")
    }

    pub fn spool(&self) -> Spool {
        Spool::new(&self.dir, self.memory / SPOOL_SHARE)
    }

    /// Wraps a few `bytes` as a finished spool, so that they can be a part of a section.
    pub fn spool_of(&self, bytes: &[u8]) -> Result<Spooled> {
        let mut spool = self.spool();
        spool.write(bytes).and_then(|()| spool.finish())
    }

    /// A temporary file with a spool's share of memory, for a writer that must seek.
    pub fn file(&self) -> tempfile::SpooledTempFile {
        tempfile::spooled_tempfile_in(self.memory / SPOOL_SHARE, &self.dir)
    }

    pub fn bit_spool(&self) -> BitSpool {
        BitSpool::new(self.spool())
    }
}

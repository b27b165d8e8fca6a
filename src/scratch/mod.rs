//! What a writer works with: threads, a memory budget, and temporary files for the overflow.

mod pipeline;
mod spool;

use std::path::PathBuf;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

pub(crate) use pipeline::Pipeline;
pub(crate) use spool::{BitSpool, BitSpoolReader, Spool, SpoolReader, Spooled};

use crate::error::{Error, Result};

/// The resources of one build.
///
/// The budget is shared out by fixed fractions: a half to the jobs in flight, a quarter to sorted
/// runs, and a 64th to each of the dozen other spools.
#[derive(Clone)]
pub(crate) struct Scratch {
    pub dir: PathBuf,
    pub memory: usize,
    /// A pool of our own: the caller blocks on its jobs, which could starve a pool that it is in.
    pool: Arc<ThreadPool>,
}

impl Scratch {
    /// Zero threads means one per core.
    pub fn new(dir: PathBuf, memory: usize, threads: usize) -> Result<Self> {
        // Threads that the budget cannot feed would only add their stacks and buffers to it.
        let wanted = match threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            n => n,
        };
        let pool = ThreadPoolBuilder::new()
            .num_threads(wanted.min((memory >> 22).max(2)))
            .build()
            .map_err(|cause| Error::Invalid(format!("cannot start threads: {cause}")))?;
        Ok(Self { dir, memory, pool: Arc::new(pool) })
    }

    /// The most jobs that a pipeline holds: enough that no thread waits for the producer.
    pub fn jobs(&self) -> usize {
        self.pool.current_num_threads() + 2
    }

    pub fn pipeline<T: Send + 'static>(&self) -> Pipeline<T> {
        Pipeline::new(Arc::clone(&self.pool), self.jobs())
    }

    pub fn spool(&self) -> Spool {
        Spool::new(&self.dir, self.memory / 64)
    }

    pub fn bit_spool(&self) -> BitSpool {
        BitSpool::new(self.spool())
    }
}

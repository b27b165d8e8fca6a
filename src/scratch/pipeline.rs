//! Jobs that run side by side and are collected in the order of their submission, which is what
//! makes the output independent of the thread count.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

use rayon::ThreadPool;

pub(crate) struct Pipeline<T> {
    /// Without a pool, each job runs as it is submitted.
    pool: Option<Arc<ThreadPool>>,
    pending: VecDeque<Receiver<thread::Result<T>>>,
    capacity: usize,
}

impl<T: Send + 'static> Pipeline<T> {
    pub(super) fn new(pool: Option<Arc<ThreadPool>>, capacity: usize) -> Self {
        Self { pool, pending: VecDeque::new(), capacity }
    }

    /// Starts a job. If that fills the pipeline, waits for the oldest and returns its result.
    pub fn submit(&mut self, job: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let Some(pool) = &self.pool else { return Some(job()) };
        let (sender, receiver) = sync_channel(1);
        // rayon aborts the process if a panic gets out of a job. The send fails only if the build
        // was abandoned, and then nobody wants the result.
        pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(job)))));
        self.pending.push_back(receiver);
        debug_assert!(self.pending.len() <= self.capacity);
        if self.pending.len() < self.capacity { None } else { self.wait() }
    }

    /// The oldest result, or `None` once all are collected. A panic in that job goes on from here.
    pub fn wait(&mut self) -> Option<T> {
        let receiver = self.pending.pop_front()?;
        let outcome = receiver.recv().expect("every job that is spawned sends its outcome");
        Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_job_reaches_the_caller_with_or_without_a_pool() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        for pool in [Some(Arc::new(pool)), None] {
            let mut pipeline = Pipeline::<u32>::new(pool, 4);
            assert_eq!(pipeline.submit(|| 7).or_else(|| pipeline.wait()), Some(7));
            let run = || pipeline.submit(|| panic!("a bad job")).or_else(|| pipeline.wait());
            let panic = catch_unwind(AssertUnwindSafe(run)).unwrap_err();
            assert_eq!(panic.downcast_ref::<&str>(), Some(&"a bad job"));
        }
    }
}

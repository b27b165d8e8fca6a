//! Jobs that run side by side and are collected in the order of their submission, which is what
//! makes the output independent of the thread count.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};

use rayon::ThreadPool;

pub(crate) struct Pipeline<T> {
    pool: Arc<ThreadPool>,
    pending: VecDeque<Receiver<T>>,
    capacity: usize,
}

impl<T: Send + 'static> Pipeline<T> {
    pub(super) fn new(pool: Arc<ThreadPool>, capacity: usize) -> Self {
        Self { pool, pending: VecDeque::new(), capacity }
    }

    /// Starts a job. If that fills the pipeline, waits for the oldest and returns its result.
    pub fn submit(&mut self, job: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let (sender, receiver) = sync_channel(1);
        // The send fails only if the build was abandoned, and then nobody wants the result.
        self.pool.spawn(move || drop(sender.send(job())));
        self.pending.push_back(receiver);
        if self.pending.len() < self.capacity { None } else { self.wait() }
    }

    /// The oldest result, or `None` once all are collected.
    pub fn wait(&mut self) -> Option<T> {
        let receiver = self.pending.pop_front()?;
        Some(receiver.recv().expect("rayon runs every job that is spawned"))
    }
}

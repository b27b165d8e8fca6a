//! A first-in, first-out queue of numbers that overflows to temporary files.
//!
//! A spool cannot be read until it is finished, so the overflow takes two: new numbers are written
//! to one while older ones are read from the other.

use std::collections::VecDeque;

use super::{Scratch, Spool, SpoolReader};
use crate::error::Result;

/// The most numbers at the front of the queue, which is 1 MiB of them. The rest are spooled.
const MAX_IN_MEMORY: usize = 1 << 18;

/// First in, first out. The oldest numbers are in `front`, then in `middle`, then in `back`.
pub(crate) struct Queue {
    scratch: Scratch,
    front: VecDeque<u32>,
    middle: Option<SpoolReader>,
    back: Option<Spool>,
}

impl Queue {
    pub fn new(scratch: &Scratch) -> Self {
        Self { scratch: scratch.clone(), front: VecDeque::new(), middle: None, back: None }
    }

    pub fn push(&mut self, values: &[u32]) -> Result<()> {
        // Once any number is spooled, later ones must follow it there to keep their order.
        let is_spilling = self.middle.is_some() || self.back.is_some();
        if values.is_empty() || !is_spilling && self.front.len() + values.len() <= MAX_IN_MEMORY {
            self.front.extend(values);
            return Ok(());
        }
        let back = self.back.get_or_insert_with(|| self.scratch.spool());
        values.iter().try_for_each(|&value| back.number(value.into()))
    }

    #[inline]
    pub fn pop(&mut self) -> Result<Option<u32>> {
        if self.front.is_empty() {
            self.refill()?;
        }
        Ok(self.front.pop_front())
    }

    #[cold]
    fn refill(&mut self) -> Result<()> {
        if self.middle.is_none() {
            self.middle = self.back.take().map(Spool::finish).transpose()?.map(|it| it.reader());
        }
        while let Some(middle) = self.middle.as_mut().filter(|_| self.front.len() < MAX_IN_MEMORY) {
            self.front.push_back(middle.number()? as u32);
            if middle.is_done() {
                self.middle = None;
            }
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.front.clear();
        (self.middle, self.back) = (None, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_leave_in_order_through_every_part() {
        let mut queue = Queue::new(&Scratch::new(std::env::temp_dir(), 1 << 20, 1));
        let (mut pushed, mut popped) = (0.., 0..);
        for (push, pop) in [
            (9, 4),
            (3 * MAX_IN_MEMORY, MAX_IN_MEMORY),
            (0, 9),
            (7, 2 * MAX_IN_MEMORY),
            (5, 8),
            (1, 1),
        ] {
            queue.push(&Vec::from_iter(pushed.by_ref().take(push))).unwrap();
            assert!(popped.by_ref().take(pop).all(|next| queue.pop().unwrap() == Some(next)));
        }
        assert_eq!(queue.pop().unwrap(), None);
    }
}

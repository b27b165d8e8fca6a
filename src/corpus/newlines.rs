//! Rewrites CRLF and CR line ends as LF, so that no format has to know of them.

use memchr::{memchr, memchr_iter, memmem};

pub(super) fn count_lines(text: &str) -> u64 {
    memchr_iter(b'\n', text.as_bytes()).count() as u64
}

/// One file's convention for ending lines.
#[derive(Default)]
pub(super) struct Newlines {
    /// Whether a CR alone ends a line. In a file of LFs it does not, so that a stray one neither
    /// cuts a record in two nor puts line numbers out of step with other tools.
    lone_cr: Option<bool>,
    /// The last chunk ended in a CR, which is held back in case an LF follows.
    held_cr: bool,
}

impl Newlines {
    /// Call before appending a chunk to `text`.
    pub fn begin(&mut self, text: &mut String) {
        if std::mem::take(&mut self.held_cr) {
            text.push('\r');
        }
    }

    /// The number of lines that end in `part`, a part of a chunk not yet rewritten.
    pub fn count(&self, part: &str) -> u64 {
        match self.lone_cr {
            Some(true) => count_lines(part) + count_lone_crs(part),
            _ => count_lines(part),
        }
    }

    /// Learns the convention from the first chunk that ends a line.
    pub fn observe(&mut self, chunk: &str) {
        if self.lone_cr.is_none() && memchr::memchr2(b'\r', b'\n', chunk.as_bytes()).is_some() {
            let lone = count_lone_crs(chunk);
            self.lone_cr = Some(lone > 0 && lone > count_lines(chunk));
        }
    }

    /// Holds back a CR that ends a chunk other than the last.
    pub fn hold(&mut self, text: &mut String, start: usize) {
        self.held_cr = text[start..].ends_with('\r');
        text.truncate(text.len() - usize::from(self.held_cr));
    }

    /// Rewrites the line ends in `text[start..]`.
    pub fn rewrite(&self, text: &mut String, start: usize) {
        let Some(first) = memchr(b'\r', &text.as_bytes()[start..]) else { return };
        let tail = text.split_off(start + first + 1);
        text.pop();
        for after_cr in tail.split('\r') {
            if !after_cr.starts_with('\n') {
                text.push(if self.lone_cr == Some(true) { '\n' } else { '\r' });
            }
            text.push_str(after_cr);
        }
    }
}

fn count_lone_crs(text: &str) -> u64 {
    match memchr_iter(b'\r', text.as_bytes()).count() {
        0 => 0,
        crs => (crs - memmem::find_iter(text.as_bytes(), b"\r\n").count()) as u64,
    }
}

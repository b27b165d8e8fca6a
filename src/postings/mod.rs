//! Sequences of positive integers in blocks: gaps between documents, frequencies, gaps between
//! positions.

mod buffers;
mod choose;
mod codec;
mod cursor;
mod decode;
mod encode;
mod few;
mod frequencies;
mod ids;
mod list;
mod occurrences;
mod pick;
mod positions;
mod posting_list;
mod scanner;
pub(crate) mod short;
mod skip;
mod stages;
#[cfg(test)]
mod tests;
mod walk;
mod window;
mod writer;

pub use codec::Codec;
pub use cursor::Cursor;
pub(crate) use encode::Role;
pub(crate) use frequencies::Frequencies;
pub(crate) use ids::Ids;
pub(crate) use list::{IdList, List};
pub(crate) use occurrences::{Occurrences, Run, Unread};
pub(crate) use positions::Positions;
pub use posting_list::PostingList;
pub(crate) use scanner::Scanner;
pub(crate) use window::{WINDOW, Window};
pub(crate) use writer::{ListWriter, WrittenLists};

/// The largest document ID. One more, which is the first gap of its list, still fits in 32 bits.
pub const MAX_ID: u32 = u32::MAX - 1;

//! Sequences of positive integers in blocks: gaps between documents, frequencies, gaps between
//! positions.

mod choose;
mod codec;
mod cursor;
mod decode;
mod encode;
mod list;
mod occurrences;
mod posting_list;
mod scanner;
mod sets;
pub(crate) mod short;
mod skip;
#[cfg(test)]
mod tests;
mod writer;

pub use codec::Codec;
pub use cursor::Cursor;
pub(crate) use encode::Role;
pub(crate) use list::{IdList, List};
pub(crate) use occurrences::Occurrences;
pub use posting_list::PostingList;
pub(crate) use scanner::Scanner;
pub(crate) use sets::{Ids, WINDOW, Window};
pub(crate) use writer::{ListWriter, WrittenLists};

/// The largest document ID. One more, which is the first gap of its list, still fits in 32 bits.
pub const MAX_ID: u32 = u32::MAX - 1;

//! Posting lists: how they are compressed, and how queries read them.
//!
//! An inverted index has a *posting list* for each term: the IDs of the documents that contain it,
//! in rising order. A list is stored as the *gaps* between its IDs, which are small numbers and so
//! take few bits. The first gap counts from -1, so that every gap is positive.
//!
//! ```text
//! IDs    3  8  20  21
//! gaps   4  5  12   1
//! ```
//!
//! A term's frequencies and the gaps between its positions are positive numbers too, and are stored
//! in the same way. Every list is cut into *blocks* of 128 values. A list of several blocks ends
//! with a *skip table*, so a query can jump to the block that it needs and decode only that.
//!
//! | To learn | Read, in this order |
//! |---|---|
//! | How a list is written | `codec.rs`, `encode.rs`, `choose.rs`, `skip.rs`, `writer.rs` |
//! | How a block is decoded | `stages.rs`, `decode.rs`, `few.rs`, `pick.rs`, `short.rs` |
//! | How a list is read | `list.rs`, `walk.rs`, `cursor.rs` |
//! | How a query combines lists | `scanner.rs`, `masked.rs`, `ids.rs`, `window.rs` |
//! | What ranking and phrases read | `frequencies.rs`, `occurrences.rs`, `positions.rs` |
//!
//! `posting_list.rs` is the smallest whole example: it writes one list and reads it back.
//! `docs/format.md` specifies the bits. For the background, see Witten, Moffat and Bell, *Managing
//! Gigabytes* (1999).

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
mod masked;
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
pub(crate) use masked::{BlockMasks, MaskedScanner};
pub(crate) use occurrences::{Occurrences, Run, Unread};
pub(crate) use positions::Positions;
pub use posting_list::PostingList;
pub(crate) use scanner::Scanner;
pub(crate) use stages::Block;
pub(crate) use window::{WINDOW, Window};
pub(crate) use writer::{ListWriter, WrittenLists};

/// The largest document ID. A list's first gap is its first ID plus 1, which must fit in 32 bits.
pub const MAX_ID: u32 = u32::MAX - 1;

//! Byte compressors, and a checksummed file format that holds their output.
//!
//! [`pack`] and [`unpack`] stream that format in constant memory. A [`Method`] codes bare bytes.
//!
//! ```
//! use gapdex::pack::{Method, pack, unpack};
//!
//! let text = "abracadabra".repeat(100);
//! let mut packed = Vec::new();
//! let sizes = pack(Method::Huffman, text.as_bytes(), &mut packed)?;
//! assert!(sizes.saving() > Some(65.0));
//!
//! let mut unpacked = Vec::new();
//! unpack(&packed[..], &mut unpacked)?;
//! assert_eq!(unpacked, text.as_bytes());
//! # Ok::<(), gapdex::pack::PackError>(())
//! ```

mod container;
mod error;
mod method;
mod raw;
mod stream;

pub use container::{pack, unpack};
pub use error::PackError;
pub use method::Method;
pub use raw::{pack_raw, unpack_raw};
pub use stream::Sizes;

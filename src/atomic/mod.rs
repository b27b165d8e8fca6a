//! Output that appears whole or not at all, and temporary files that are cleaned up after a crash.
//!
//! [`AtomicFile`] writes a hidden *draft* beside its target, syncs it, and renames it over the
//! target. A rename is atomic, so a reader sees either the old file or the new one.
//! [`ScratchFolder`] is a temporary folder. Both hold a file lock while they live, which lets a
//! later process recognise what a killed one left behind.

mod draft;
mod file;
mod folder;
mod paths;
mod stream;

pub use file::AtomicFile;
pub use folder::ScratchFolder;
pub(crate) use paths::folder_of;
pub(crate) use stream::{is_stream, open_stream};

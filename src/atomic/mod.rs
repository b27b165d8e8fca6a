//! Output that appears whole or not at all, and temporary files that do not outlive their writer.

mod draft;
mod file;
mod folder;
mod paths;
mod stream;

pub use file::AtomicFile;
pub use folder::ScratchFolder;
pub(crate) use paths::folder_of;
pub(crate) use stream::{is_stream, open_stream};

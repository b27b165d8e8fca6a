//! Getting at a file's bytes. Everything else works on a slice.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use memmap2::Mmap;

use super::container::starts_like_an_index;

pub(super) enum Bytes {
    Mapped(Mmap),
    Owned(Box<dyn AsRef<[u8]> + Send + Sync>),
}

impl Bytes {
    /// Maps a file. A pipe cannot be mapped, and is read instead.
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::open(path)?;
        if !file.metadata()?.is_file() {
            let mut bytes = Vec::new();
            (&mut file).take(8).read_to_end(&mut bytes)?;
            if starts_like_an_index(&bytes) {
                file.read_to_end(&mut bytes)?;
            }
            return Ok(Self::Owned(Box::new(bytes)));
        }
        // SAFETY: the mapping is sound while nobody changes the file in place. gapdex never does,
        // as it replaces an index by renaming, and `Index::open` warns of other programs.
        unsafe { Mmap::map(&file) }.map(Self::Mapped)
    }

    #[inline(always)]
    pub fn get(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => (**bytes).as_ref(),
        }
    }
}

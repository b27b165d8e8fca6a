//! Recognises gzip and zstd by their first bytes, and removes them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::walk::is_stdin;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;

/// Opens a file, or standard input for `-`, with any gzip or zstd compression removed.
pub(crate) fn open(path: &Path) -> Result<Box<dyn BufRead>> {
    let open = || -> io::Result<Box<dyn BufRead>> {
        let mut source: Box<dyn Read> =
            if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut head = Vec::new();
        source.by_ref().take(4).read_to_end(&mut head)?;
        let compression = Compression::of(&head);
        let mut source: Box<dyn Read> = Box::new(Cursor::new(head).chain(source));
        if let Some(compression) = compression {
            source = compression.remove(source)?;
        }
        Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, source)))
    };
    open().map_err(Error::io(path))
}

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Zstd,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which pzstd starts its files.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Decompresses all the members or frames of `source`.
    pub fn remove<'a>(self, source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
        let source = BufReader::with_capacity(BUFFER_BYTES, source);
        Ok(match self {
            Self::Gzip => Box::new(Explained("gzip", MultiGzDecoder::new(source))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(source)?;
                // Large public corpora are packed with `--long=31`, which the default refuses.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(Explained("zstd", decoder))
            }
        })
    }
}

/// A decompressor whose errors say that the compressed data is at fault.
struct Explained<R>(&'static str, R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|cause| {
            if cause.raw_os_error().is_some() {
                return cause;
            }
            let problem = format!("the {} data is cut short or damaged ({cause})", self.0);
            io::Error::new(cause.kind(), problem)
        })
    }
}

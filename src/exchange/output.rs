//! An exported file: buffered, compressed as its name says, and in place only when it is whole.

use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;

use crate::atomic::AtomicFile;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;

pub(super) struct Output {
    path: PathBuf,
    out: BufWriter<Encoder>,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        let file = AtomicFile::create(path)?;
        let encoder = match path.extension().and_then(|extension| extension.to_str()) {
            Some("gz") => Encoder::Gzip(Box::new(GzEncoder::new(file, Default::default()))),
            Some("zst") => Encoder::zstd(file).map_err(Error::io(path))?,
            _ => Encoder::Plain(file),
        };
        Ok(Self { path: path.to_owned(), out: BufWriter::with_capacity(BUFFER_BYTES, encoder) })
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.out.write_all(bytes).map_err(Error::io(&self.path))
    }

    /// Does all the writing that is left, so that several files can then be committed together.
    pub fn finish(self) -> Result<Finished> {
        let finish = || {
            let mut file = self.out.into_inner()?.finish()?;
            Ok(Finished { bytes: file.stream_position()?, file })
        };
        finish().map_err(Error::io(&self.path))
    }
}

pub(super) struct Finished {
    file: AtomicFile,
    bytes: u64,
}

impl Finished {
    /// Puts the file in place, and returns its size.
    pub fn commit(self) -> Result<u64> {
        self.file.commit().map(|()| self.bytes)
    }
}

enum Encoder {
    Plain(AtomicFile),
    Gzip(Box<GzEncoder<AtomicFile>>),
    Zstd(zstd::Encoder<'static, AtomicFile>),
}

impl Encoder {
    fn zstd(file: AtomicFile) -> io::Result<Self> {
        let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
        encoder.include_checksum(true)?;
        Ok(Self::Zstd(encoder))
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(file) => file,
            Self::Gzip(encoder) => encoder,
            Self::Zstd(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<AtomicFile> {
        match self {
            Self::Plain(file) => Ok(file),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

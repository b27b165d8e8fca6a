//! Recognises gzip, zstd and `.Z` by their first bytes, and removes them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::walk::is_stdin;
use crate::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;

/// Opens a file, or standard input for `-`, with any compression removed.
///
/// A file of numbers can start like a compressed one by chance. So one that starts with `expected`
/// is taken as it is.
pub(crate) fn open(path: &Path, expected: Option<[u8; 4]>) -> Result<Box<dyn BufRead>> {
    let open = || -> io::Result<Box<dyn BufRead>> {
        let mut source: Box<dyn Read> =
            if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
        let mut head = Vec::new();
        source.by_ref().take(4).read_to_end(&mut head)?;
        let compression = Compression::of(&head).filter(|_| expected.is_none_or(|own| head != own));
        let mut source: Box<dyn Read> = Box::new(Cursor::new(head).chain(Patient(source)));
        if let Some(compression) = compression {
            source = compression.remove(source)?;
        }
        Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, source)))
    };
    open().map_err(Error::io(path))
}

/// A source that tries again when a signal interrupts it, which `BufRead::fill_buf` does not.
pub(super) struct Patient<R>(pub R);

impl<R: Read> Read for Patient<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    /// That of Unix's `compress`, whose files end in `.Z`.
    Lzw,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which pzstd starts its files.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            // The third byte is a flag and the longest code's length.
            [0x1f, 0x9d, 0x09..=0x10 | 0x89..=0x90, ..] => Some(Self::Lzw),
            _ => None,
        }
    }

    /// Decompresses all the members or frames of `source`.
    pub fn remove<'a>(self, source: impl Read + 'a) -> io::Result<Box<dyn Read + 'a>> {
        let source = BufReader::with_capacity(BUFFER_BYTES, source);
        Ok(match self {
            Self::Gzip => Box::new(Explained("gzip", Members(Some(GzDecoder::new(source))))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(source)?;
                // Large public corpora are packed with `--long=31`, which the default refuses.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Box::new(Explained("zstd", decoder))
            }
            #[cfg(feature = "lzw")]
            Self::Lzw => {
                let decoder = compcol::io::DecoderReader::new(source, compcol::lzw::Decoder::new());
                Box::new(Explained(".Z", decoder))
            }
            #[cfg(not(feature = "lzw"))]
            Self::Lzw => {
                let problem = "reading .Z files needs gapdex's `lzw` feature";
                return Err(io::Error::new(ErrorKind::Unsupported, problem));
            }
        })
    }
}

/// The most output that the zstd frame at `head` makes its decoder keep (RFC 8878, 3.1.1.1).
pub(super) fn zstd_window(head: &[u8]) -> Option<u64> {
    const SINGLE_SEGMENT: u8 = 0x20;
    let [0x28, 0xb5, 0x2f, 0xfd, flags, window, ..] = *head else { return None };
    let size = zstd::zstd_safe::get_frame_content_size(head).ok().flatten();
    if flags & SINGLE_SEGMENT != 0 {
        return size;
    }
    let base = 1u64 << (10 + (window >> 3));
    Some((base + base / 8 * u64::from(window & 7)).min(size.unwrap_or(u64::MAX)))
}

/// The members of a gzip file. Zeros may follow any of them, as tapes and `dd` pad a file.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let read = member.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 =
                self.0.take().filter(|_| has_more).map(|done| GzDecoder::new(done.into_inner()));
        }
        Ok(0)
    }
}

/// Says whether anything follows the zeros.
fn skip_zeros(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = source.fill_buf()?;
        let (zeros, len) = (bytes.iter().take_while(|&&byte| byte == 0).count(), bytes.len());
        source.consume(zeros);
        if zeros < len || len == 0 {
            return Ok(len > 0);
        }
    }
}

/// A decompressor whose errors say whether the compressed data is at fault.
struct Explained<R>(&'static str, R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|cause| {
            if cause.raw_os_error().is_some() {
                return cause;
            }
            // The zstd crate gives its errors only as text.
            if cause.to_string().contains("memory") {
                let problem = format!(
                    "there is not enough memory for the {} data's window, which can take 2 GiB \
                     beyond --memory if it was packed with --long ({cause})",
                    self.0
                );
                return io::Error::new(ErrorKind::OutOfMemory, problem);
            }
            let problem = format!("the {} data is cut short or damaged ({cause})", self.0);
            io::Error::new(cause.kind(), problem)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Is interrupted before every byte.
    struct Interrupted<'a>(&'a [u8], bool);

    impl Read for Interrupted<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 { Err(ErrorKind::Interrupted.into()) } else { self.0.read(&mut buffer[..1]) }
        }
    }

    #[test]
    fn a_signal_does_not_fail_a_buffered_read() {
        assert!(BufReader::new(Interrupted(b"x", false)).fill_buf().is_err());
        assert_eq!(BufReader::new(Patient(Interrupted(b"x", false))).fill_buf().unwrap(), b"x");
    }
}

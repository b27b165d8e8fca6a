//! Reads a tar file as it streams by.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use tar::EntryType;

use super::archive::{LINK, Member, Reading, TAR_BLOCK};
use super::compression::{Explained, damaged};
use crate::corpus::source::{Counted, Source};
use crate::corpus::walk::escaped_text;
use crate::{Error, Result};

/// The most bytes between one member's content and the next one's. A long name is held whole.
const MAX_HEADER_BYTES: u64 = 16 << 20;

pub(super) fn read(source: &mut Source<'_>, mut reading: Reading<'_>) -> Result<()> {
    let archive_path = reading.path;
    // The bytes that were read since the last member's content, while a header is being read.
    let header_bytes = Cell::new(None);
    let source = Counted(source, |bytes| {
        header_bytes.set(header_bytes.get().map(|before: u64| before + bytes));
        if header_bytes.get().is_none_or(|bytes| bytes <= MAX_HEADER_BYTES) {
            return Ok(());
        }
        let what = format!("{archive_path}: the size in bytes of a member's header");
        Err(io::Error::other(Error::limit(what, MAX_HEADER_BYTES)))
    });
    let mut archive = tar::Archive::new(source);
    // Reading past the end mark finds archives that were joined with `cat`. It also reaches the
    // checksum at the end of a compressed file.
    archive.set_ignore_zeros(true);
    let mut entries = archive.entries().map_err(Error::io(Path::new(archive_path)))?;
    let (mut last, mut is_after_sparse) = (None::<String>, false);
    loop {
        header_bytes.set((!is_after_sparse).then_some(0));
        let next = entries.next().transpose();
        let has_end_mark = header_bytes.take().is_none_or(|bytes| bytes >= TAR_BLOCK as u64);
        let place =
            last.map_or(archive_path.to_owned(), |last| format!("{archive_path}, after {last}"));
        let fault = |cause| Error::io(Path::new(&place))(damaged("tar", cause));
        let entry = match next.map_err(fault)? {
            Some(entry) => entry,
            None if has_end_mark => return Ok(()),
            None => return Err(fault(io::Error::other("it has no end mark"))),
        };

        let (bytes, kind) = (entry.path_bytes(), entry.header().entry_type());
        let name = match reading.encoding.filter(|_| str::from_utf8(&bytes).is_err()) {
            Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
            None => escaped_text(&bytes).into_owned(),
        };
        let path = reading.path_of(&name);
        let mut content = Explained("tar", Exactly { left: entry.size(), reader: entry });
        let is_file =
            matches!(kind, EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse);
        // Old archives mark a folder only by its slash. `git archive` adds a global header.
        if !name.ends_with('/') && !matches!(kind, EntryType::Directory | EntryType::XGlobalHeader)
        {
            match reading.rules_out(&name).or((!is_file).then_some(LINK)) {
                Some(reason) => reading.visit(&path, Member::Skipped(reason))?,
                None => reading.visit(&path, Member::File(&mut content))?,
            }
        }
        // The holes of a sparse file could take for ever to read, and the crate passes over them.
        is_after_sparse = kind == EntryType::GNUSparse;
        if !is_after_sparse {
            io::copy(&mut content, &mut io::sink()).map_err(Error::io(Path::new(&path)))?;
        }
        last = Some(name);
    }
}

/// A member's content. The crate takes a cut in the middle of it for its end.
struct Exactly<R> {
    reader: R,
    left: u64,
}

impl<R: Read> Read for Exactly<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer)?;
        if read == 0 && self.left > 0 && !buffer.is_empty() {
            let problem = format!("{} bytes of this member are missing", self.left);
            return Err(io::Error::new(ErrorKind::UnexpectedEof, problem));
        }
        self.left = self.left.saturating_sub(read as u64);
        Ok(read)
    }
}

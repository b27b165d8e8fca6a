//! Recognises archives, and says which of their members are read.
//!
//! `tar.rs` and `zip.rs` each list their members through a [`Reading`], which holds the rules that
//! they share. Recognition is here because it must work when their features are off.

use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::Encoding;

use super::Compression;
use crate::corpus::account::Reason;
use crate::corpus::source::Source;
use crate::corpus::walk::HIDDEN;
use crate::{Error, Result};

pub(super) const LINK: Reason = Reason::by_rule("links and devices in archives skipped");
const MAC_EXTRA: Reason = Reason::by_rule("macOS's extra files in archives skipped");

/// The size of a tar header, and the unit that a tar file is padded to.
pub(super) const TAR_BLOCK: usize = 512;

/// Where these fields lie in a tar header (POSIX's ustar format).
const TAR_CHECKSUM: Range<usize> = 148..156;
const TAR_SIGNATURE: Range<usize> = 257..264;

/// A zip file's end record is 22 bytes, and a comment of up to 64 KiB.
const ZIP_END_BYTES: u64 = 22 + (64 << 10);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::corpus) enum Archive {
    Tar,
    Zip,
}

/// What an archive holds under one name.
pub(in crate::corpus) enum Member<'a> {
    File(&'a mut dyn Read),
    Skipped(Reason<'static>),
}

/// The function that is given each member, and its name as `ARCHIVE/PATH`.
pub(super) type Visitor<'a> = dyn FnMut(&str, Member<'_>) -> Result<()> + 'a;

/// An archive that is being read.
pub(super) struct Reading<'a> {
    pub path: &'a str,
    /// The encoding that the user gave, which also serves for names that are not UTF-8.
    pub encoding: Option<&'static Encoding>,
    pub scratch: &'a Path,
    all_files: bool,
    visit: &'a mut Visitor<'a>,
}

impl Archive {
    /// The kind of archive that starts with `head`, if any.
    pub fn of(head: &[u8]) -> Option<Self> {
        // An empty zip file has only its end record.
        if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            return Some(Self::Zip);
        }
        let is_tar = head.first_chunk().map_or_else(|| has_tar_signature(head), is_tar_header);
        is_tar.then_some(Self::Tar)
    }

    /// Recognises an archive whose first bytes do not show it, provided that it is named like one.
    /// An empty tar file is all zeros, and a zip file may have anything before its first member. A
    /// part of a split zip file is an error.
    pub fn by_name(source: &mut Source<'_>, path: &str) -> Result<Option<Self>> {
        const SPLIT_START: &[u8] = b"PK\x07\x08PK\x03\x04";
        let head = source.peeked();
        let mut is_split = head.starts_with(SPLIT_START);
        if !is_split && !Self::is_usual_name(path) {
            return Ok(None);
        }
        if head.len() >= TAR_BLOCK && head.iter().all(|&byte| byte == 0) {
            return Ok(Some(Self::Tar));
        }
        let tail = source.tail(ZIP_END_BYTES).map_err(Error::io(Path::new(path)))?;
        let end = memchr::memmem::rfind(&tail, b"PK\x05\x06");
        // After its signature, the end record has the number of its part, which is 0 in a whole
        // file.
        is_split |= end.is_some_and(|at| !tail[at + 4..].starts_with(&[0, 0]));
        if is_split {
            let problem =
                "this is one part of a split zip file; `zip -s 0 FILE --out WHOLE` joins them";
            return Err(Error::input(path, problem));
        }
        Ok(end.map(|_| Self::Zip))
    }

    /// Whether `path` is named as archives are. Office files, Java's jars and many others are zip
    /// files inside, but are not meant as folders.
    pub fn is_usual_name(path: &str) -> bool {
        let is_in = |list: &[&str], end: &str| list.iter().any(|it| it.eq_ignore_ascii_case(end));
        let extension = path.rsplit('.').find(|end| !is_in(&Compression::EXTENSIONS, end));
        extension
            .is_some_and(|end| is_in(&["tar", "tbz", "tbz2", "tgz", "txz", "tzst", "zip"], end))
    }

    /// Passes the members to `visit` in the archive's own order. Nothing is written to disk under
    /// a member's name, so that name is only ever text.
    pub fn read<'a>(
        self,
        source: &mut Source<'_>,
        path: &'a str,
        corpus: &'a crate::corpus::Corpus,
        scratch: &'a Path,
        visit: &'a mut Visitor<'a>,
    ) -> Result<()> {
        let (encoding, all_files) = (corpus.encoding, corpus.all_files);
        let reading = Reading { path, encoding, scratch, all_files, visit };
        match self {
            #[cfg(feature = "tar")]
            Self::Tar => super::tar::read(source, reading),
            #[cfg(feature = "zip")]
            Self::Zip => super::zip::read(source, reading),
            #[cfg(not(all(feature = "tar", feature = "zip")))]
            _ => {
                let _unused = (source, reading);
                let feature = if self == Self::Tar { "tar" } else { "zip" };
                Err(Error::input(path, super::compression::missing_feature(feature)))
            }
        }
    }
}

/// The oldest tar files have no signature, but every header has a checksum: the sum of its bytes,
/// in octal, with the checksum's own eight counted as spaces.
fn is_tar_header(header: &[u8; TAR_BLOCK]) -> bool {
    let field = &header[TAR_CHECKSUM];
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| u32::from(byte)).sum::<u32>();
    let stated = str::from_utf8(field)
        .ok()
        .and_then(|octal| u32::from_str_radix(octal.trim_matches(['\0', ' ']), 8).ok());
    has_tar_signature(header)
        || header.contains(&0) && stated == Some(sum(header) - sum(field) + sum(&[b' '; 8]))
}

/// A header pads its fields with NULs, which tells it from text that merely mentions `ustar`.
fn has_tar_signature(header: &[u8]) -> bool {
    header.contains(&0) && matches!(header.get(TAR_SIGNATURE), Some(b"ustar\x000" | b"ustar  "))
}

impl Reading<'_> {
    /// The full name of the member that the archive calls `name`.
    pub fn path_of(&self, name: &str) -> String {
        let parts = name.split('/').filter(|&part| !part.is_empty() && part != ".");
        std::iter::once(self.path).chain(parts).collect::<Vec<_>>().join("/")
    }

    /// Why the member `name` is not read, whatever it holds.
    pub fn rules_out(&self, name: &str) -> Option<Reason<'static>> {
        let parts: Vec<_> = name.split('/').collect();
        let is_extra =
            |part: &&str| *part == "__MACOSX" || *part == ".DS_Store" || part.starts_with("._");
        // A Maildir keeps its other folders under names such as `.Sent`.
        let is_hidden = |at: usize| {
            parts[at].starts_with('.')
                && !matches!(parts[at], "." | "..")
                && !matches!(parts[at + 1..], ["cur" | "new", _])
        };
        if parts.iter().any(is_extra) {
            return Some(MAC_EXTRA);
        }
        (!self.all_files && (0..parts.len()).any(is_hidden)).then_some(HIDDEN)
    }

    pub fn visit(&mut self, path: &str, member: Member<'_>) -> Result<()> {
        (self.visit)(path, member)
    }
}

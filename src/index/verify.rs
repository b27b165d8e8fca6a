//! Checking a whole index: first every checksum, then everything that the bytes mean.

use rayon::prelude::*;

use super::meta::Detail;
use super::reader::Index;
use crate::bits::source::CHUNK;
use crate::dictionary::Entry;
use crate::error::{Damage, Error, Result};
use crate::simd::BLOCK;

impl Index {
    /// Tests every checksum and decodes every list, name and stored text, on rayon's pool.
    ///
    /// # Errors
    /// [`Error::Damaged`], which names the section or term that is broken.
    pub fn verify(&self) -> Result<()> {
        self.verify_checksums()?;
        self.short_code()?;
        let (terms, documents) = rayon::join(|| self.verify_terms(), || self.verify_documents());
        terms.and(documents)
    }

    fn verify_checksums(&self) -> Result<()> {
        let (source, body) = (self.source(), &self.container.body);
        let failed: Vec<_> = (0..body.end.div_ceil(CHUNK))
            .into_par_iter()
            .map(|chunk| (chunk * CHUNK).max(body.start)..body.end.min((chunk + 1) * CHUNK))
            .filter(|bytes| source.bytes(bytes.clone()).is_err())
            .collect();
        let Some(first) = failed.first() else { return Ok(()) };
        let sections: Vec<_> = (self.container.sections())
            .filter(|(_, s)| failed.iter().any(|bytes| bytes.start < s.end && s.start < bytes.end))
            .map(|(name, _)| name)
            .collect();
        let first = Damage::Checksum { start: first.start, end: first.end };
        let others = match failed.len() - 1 {
            0 => String::new(),
            n => format!(", and so do {n} more stretches of {CHUNK}"),
        };
        Err(Error::Damaged(format!("{first}{others} (in {})", sections.join(", "))))
    }

    fn verify_terms(&self) -> Result<()> {
        let [terms, postings] = (0..self.dictionary()?.buckets())
            .into_par_iter()
            .map(|bucket| self.verify_bucket(bucket))
            .try_reduce(|| [0, 0], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))?;
        if (terms, postings) != (self.meta.terms, self.meta.postings) {
            return Err(Damage::Malformed("the dictionary does not add up to its counts").into());
        }
        Ok(())
    }

    /// Checks a bucket's terms and their lists, and counts the terms and the postings.
    fn verify_bucket(&self, bucket: u64) -> Result<[u64; 2]> {
        let (dictionary, mut terms, mut postings) = (self.dictionary()?, 0, 0);
        let (mut scan, mut previous) = (dictionary.scan(self.source(), bucket..bucket + 1), vec![]);
        let out_of_order = Damage::Malformed("the terms are out of order");
        while let Some((term, entry)) = scan.next()? {
            if previous.is_empty() {
                dictionary.verify_key(self.source(), bucket, term)?;
            }
            let order = if *previous < *term { Ok(()) } else { Err(out_of_order) };
            order.and_then(|()| self.verify_lists(&entry)).map_err(|damage| {
                Error::Damaged(format!(
                    "{damage} (at the term {:?})",
                    String::from_utf8_lossy(term)
                ))
            })?;
            terms += 1;
            postings += u64::from(entry.documents);
            term.clone_into(&mut previous);
        }
        let mut next = dictionary.scan(self.source(), bucket + 1..dictionary.buckets());
        if next.next()?.is_some_and(|(term, _)| *term <= *previous) {
            return Err(out_of_order.into());
        }
        Ok([terms, postings])
    }

    fn verify_lists(&self, entry: &Entry) -> Result<(), Damage> {
        let (list, mut ids) = (self.id_list(entry)?, [0; BLOCK]);
        list.verify_stretches()?;
        (0..list.gaps.blocks()).try_for_each(|index| list.ids(index, &mut ids).map(drop))?;
        match self.occurrences(entry)? {
            Some(mut occurrences) => occurrences.verify(),
            None => Ok(()),
        }
    }

    fn verify_documents(&self) -> Result<()> {
        let (mut names, mut document) = (self.names()?, 0);
        while document < self.meta.documents {
            document += names.from(document)?.count;
        }
        if self.detail() > Detail::Docs {
            self.for_each_length(|_| Ok(()))?;
        }
        if self.meta.settings.store {
            let mut texts = self.texts()?;
            (0..self.meta.documents).try_for_each(|document| texts.get(document).map(drop))?;
        }
        Ok(())
    }
}

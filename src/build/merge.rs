//! Joining indexes end to end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;

use super::options::BuildOptions;
use crate::dictionary::Entry;
use crate::error::{Damage, Error, Result};
use crate::index::{Detail, Index, IndexWriter, Settings, Summary};
use crate::postings::Codec;
use crate::simd::BLOCK;

impl BuildOptions {
    /// Joins `inputs` in order, streaming, into the same bytes as one build of all their documents.
    /// `path` may be the file of one of them, which is how to append.
    ///
    /// The tokenizer, detail and stored text are the inputs', which must agree. So is the code,
    /// unless [`Self::codec`] was called or they differ, in which case it is `auto`.
    pub fn merge<'a>(
        &self,
        inputs: impl IntoIterator<Item = &'a Index>,
        path: impl AsRef<Path>,
    ) -> Result<Summary> {
        let inputs: Vec<_> = inputs.into_iter().collect();
        let mut settings = shared_settings(&inputs)?;
        settings.codec = self.codec.unwrap_or(settings.codec);
        let mut draft = self.begin(settings, path.as_ref())?;
        let is_reordered = inputs.iter().any(|index| index.is_reordered());
        if is_reordered {
            draft.writer.mark_reordered();
        }
        let mut offsets = Vec::new();
        for index in &inputs {
            let offset = draft.writer.documents();
            offsets.push(offset);
            copy_documents(index, &mut draft.writer)?;
            if is_reordered {
                copy_places(index, offset, &mut draft.writer)?;
            }
        }
        copy_terms(&inputs, &offsets, &mut draft.writer)?;
        draft.commit()
    }
}

fn shared_settings(inputs: &[&Index]) -> Result<Settings> {
    let first = inputs.first().ok_or_else(|| Error::Invalid("there is nothing to merge".into()))?;
    let mut shared = first.settings();
    let traits = |settings: Settings| {
        let store = if settings.store { "kept by --store" } else { "none" };
        [
            ("tokenizer", settings.tokenizer.to_string()),
            ("detail", settings.detail.to_string()),
            ("stored text", store.to_owned()),
        ]
    };
    for (index, number) in inputs.iter().zip(1..) {
        for ((what, ours), (_, theirs)) in traits(shared).into_iter().zip(traits(index.settings()))
        {
            if ours != theirs {
                return Err(Error::Invalid(format!(
                    "inputs 1 and {number} differ in {what} ({ours}; {theirs}); \
                     build them with the same options"
                )));
            }
        }
        if index.codec() != shared.codec {
            shared.codec = Codec::Auto;
        }
    }
    Ok(shared)
}

fn copy_documents(index: &Index, writer: &mut IndexWriter) -> Result<()> {
    writer.add_names_of(index)?;
    if index.detail() > Detail::Docs {
        index.for_each_length(|length| writer.add_length(length))?;
    }
    if index.settings().store {
        let mut texts = index.texts()?;
        (0..index.document_count()).try_for_each(|id| writer.add_text(&texts.get(id)?))?;
    }
    Ok(())
}

fn copy_places(index: &Index, offset: u32, writer: &mut IndexWriter) -> Result<()> {
    let mut names = index.names()?;
    (0..index.document_count()).try_for_each(|id| writer.add_place(offset + names.place(id)?))
}

fn copy_terms(inputs: &[&Index], offsets: &[u32], writer: &mut IndexWriter) -> Result<()> {
    let mut scans = inputs.iter().map(|index| index.terms("")).collect::<Result<Vec<_>>>()?;
    let (mut heads, mut entries) = (BinaryHeap::new(), vec![Entry::default(); inputs.len()]);
    for (input, scan) in scans.iter_mut().enumerate() {
        if let Some((term, entry)) = scan.next_entry()? {
            heads.push(Reverse((term.to_vec(), input)));
            entries[input] = entry;
        }
    }
    while let Some(Reverse((mut term, input))) = heads.pop() {
        copy_lists(inputs[input], &entries[input], offsets[input], writer)?;
        if heads.peek().is_none_or(|Reverse((next, _))| *next != term) {
            writer.end_term(&term)?;
        }
        if let Some((next, entry)) = scans[input].next_entry()? {
            if *next <= *term {
                return Err(Damage::Malformed("the terms are out of order").into());
            }
            next.clone_into(&mut term);
            heads.push(Reverse((term, input)));
            entries[input] = entry;
        }
    }
    Ok(())
}

fn copy_lists(index: &Index, entry: &Entry, offset: u32, writer: &mut IndexWriter) -> Result<()> {
    let (list, mut ids) = (index.id_list(entry)?, [0; BLOCK]);
    for block in 0..list.gaps.blocks() {
        let (len, mut next) = (list.ids(block, &mut ids)?, writer.next_document());
        for id in &mut ids[..len] {
            let after = offset + *id + 1;
            *id = after - std::mem::replace(&mut next, after);
        }
        writer.add_gaps(&ids[..len])?;
    }
    let occurrences = index.occurrences(entry)?;
    let lists = occurrences.iter().flat_map(|occurrences| occurrences.lists());
    for (list, add) in lists.zip([IndexWriter::add_frequencies, IndexWriter::add_position_gaps]) {
        list.for_each_block(|values| add(writer, values))?;
    }
    Ok(())
}

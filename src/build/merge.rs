//! Joining indexes end to end.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::path::Path;

use super::options::BuildOptions;
use super::recast::Recast;
use crate::dictionary::Entry;
use crate::error::{Damage, Error, Result};
use crate::index::{Detail, Field, FieldWriter, Index, IndexWriter, Settings, Summary};
use crate::postings::Codec;
use crate::simd::BLOCK;

/// An index that is being merged.
struct Input<'a> {
    index: &'a Index,
    /// The new ID of its first document.
    offset: u32,
    /// Present if any input has fields.
    fields: Option<Recast<'a>>,
}

impl BuildOptions {
    /// Joins `inputs` in order, streaming, into the same bytes as one build of all their documents.
    /// `path` may be the file of one of them, which is how to append.
    ///
    /// The tokenizer, detail and stored text are the inputs', which must agree. So is the code,
    /// unless [`Self::codec`] was called or they differ, in which case it is `auto`. The result has
    /// the fields of all the inputs.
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
        let mut parts = Vec::new();
        for index in inputs {
            let offset = draft.writer.documents();
            copy_documents(index, &mut draft.writer)?;
            if is_reordered {
                copy_places(index, offset, &mut draft.writer)?;
            }
            let fields =
                draft.writer.fields.as_mut().map(|to| copy_fields(index, offset, settings, to));
            parts.push(Input { index, offset, fields: fields.transpose()? });
        }
        copy_terms(&parts, &mut draft.writer)?;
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
        shared.fields |= index.settings().fields;
    }
    check_kinds(inputs).map(|()| shared)
}

/// A name must not be a filter in one input and text in another, or a query would miss the text.
fn check_kinds(inputs: &[&Index]) -> Result<()> {
    let mut kinds = HashMap::new();
    for (index, number) in inputs.iter().zip(1..) {
        // Where an index has both kinds under one name, the filter comes last and is what counts.
        for same in index.fields()?.chunk_by(|a, b| a.name == b.name) {
            let Field { name, is_filter } = &same[same.len() - 1];
            let (first, kind) = *kinds.entry(name.clone()).or_insert((number, *is_filter));
            if kind != *is_filter {
                return Err(Error::Invalid(format!(
                    "{name} is a filter field in only one of inputs {first} and {number}; \
                     build them with the same --filter-field"
                )));
            }
        }
    }
    Ok(())
}

/// Copies the layouts and the filter values. The terms' fields go with their lists.
fn copy_fields<'a>(
    index: &'a Index,
    offset: u32,
    settings: Settings,
    writer: &mut FieldWriter,
) -> Result<Recast<'a>> {
    let mut recast = Recast::new(index, writer)?;
    if settings.has_layout() {
        (0..index.document_count()).try_for_each(|id| recast.copy_layout(id, writer))?;
    }
    if index.settings().fields {
        index.for_each_value(|key, list| {
            let mut cursor = list.cursor()?;
            while let block @ [_, ..] = cursor.next_block()? {
                writer.add_to_side(key, &Vec::from_iter(block.iter().map(|id| offset + id)))?;
            }
            Ok(())
        })?;
    }
    Ok(recast)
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

fn copy_terms(inputs: &[Input], writer: &mut IndexWriter) -> Result<()> {
    let mut scans = inputs.iter().map(|input| input.index.terms("")).collect::<Result<Vec<_>>>()?;
    let (mut heads, mut entries) = (BinaryHeap::new(), vec![Entry::default(); inputs.len()]);
    for (input, scan) in scans.iter_mut().enumerate() {
        if let Some((term, entry)) = scan.next_entry()? {
            heads.push(Reverse((term.to_vec(), input)));
            entries[input] = entry;
        }
    }
    while let Some(Reverse((mut term, input))) = heads.pop() {
        copy_lists(&inputs[input], &term, &entries[input], writer)?;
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

fn copy_lists(input: &Input, term: &[u8], entry: &Entry, writer: &mut IndexWriter) -> Result<()> {
    let Input { index, offset, fields } = input;
    let (list, mut ids, mut marks) = (index.id_list(entry)?, [0; BLOCK], Vec::new());
    let mut fields = fields.as_ref().map(|fields| fields.marks(term, entry)).transpose()?;
    for block in 0..list.gaps.blocks() {
        let len = list.ids(block, &mut ids)?;
        if let Some(fields) = &mut fields {
            marks.clear();
            ids[..len].iter().try_for_each(|&id| fields.append(id, &mut marks))?;
        }
        ids[..len].iter_mut().for_each(|id| *id += offset);
        writer.add_documents(&mut ids[..len])?;
        writer.add_marks(&marks)?;
    }
    let occurrences = index.occurrences(entry)?;
    let lists = occurrences.iter().flat_map(|occurrences| occurrences.lists());
    for (list, add) in lists.zip([IndexWriter::add_frequencies, IndexWriter::add_position_gaps]) {
        list.for_each_block(|values| add(writer, values))?;
    }
    Ok(())
}

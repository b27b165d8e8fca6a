//! What `gapdex stats --json` prints, added up over the files of a folder.

use std::collections::BTreeMap;

use gapdex::{Error, Index, Shards, Stats};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::Raise;

pub fn of<'py>(py: Python<'py>, shards: &Shards) -> PyResult<Bound<'py, PyDict>> {
    let files: Vec<&Index> = shards.files().map(|(_, index)| index).collect();
    let each: Vec<Stats> =
        py.detach(|| files.iter().map(|it| it.stats()).collect::<Result<_, _>>()).raise()?;
    let (all, fields) = (PyDict::new(py), shards.fields().raise()?);
    let sum = |part: fn(&Stats) -> u64| each.iter().map(part).sum::<u64>();
    let names = |are_filters| {
        Vec::from_iter(fields.iter().filter(|it| it.is_filter == are_filters).map(|it| &it.name))
    };
    let has_one_code = files.iter().all(|it| it.codec() == files[0].codec());

    all.set_item("documents", shards.document_count())?;
    all.set_item("terms", py.detach(|| term_count(shards, &files)).raise()?)?;
    all.set_item("postings", shards.posting_count())?;
    all.set_item("code", if has_one_code { files[0].codec().name() } else { "mixed" })?;
    all.set_item("detail", shards.detail().name())?;
    all.set_item("tokenizer", shards.tokenizer().to_string())?;
    all.set_item("reordered", files.iter().any(|it| it.is_reordered()))?;
    all.set_item("fields", names(false))?;
    all.set_item("filter_fields", names(true))?;
    all.set_item("gap_bits", sum(|it| it.gap_bits))?;
    all.set_item("skip_bits", sum(|it| it.skip_bits))?;
    all.set_item("frequency_bits", sum(|it| it.frequency_bits))?;
    all.set_item("position_bits", sum(|it| it.position_bits))?;
    all.set_item("positions", sum(|it| it.positions))?;
    all.set_item("bytes", sum(|it| it.bytes))?;

    let mut sections = BTreeMap::<_, u64>::new();
    for &(name, bytes) in each.iter().flat_map(|it| &it.sections) {
        *sections.entry(name).or_default() += bytes;
    }
    let mut blocks = BTreeMap::<_, BTreeMap<_, u64>>::new();
    for it in each.iter().flat_map(|it| &it.blocks) {
        for (what, count) in [("blocks", it.blocks), ("postings", it.postings), ("bits", it.bits)] {
            *blocks.entry(it.code).or_default().entry(what).or_default() += count;
        }
    }
    all.set_item("sections", sections)?;
    all.set_item("blocks", blocks)?;
    Ok(all)
}

/// Files share terms, so several must be read to count the distinct ones.
fn term_count(shards: &Shards, files: &[&Index]) -> gapdex::Result<u64> {
    if let [only] = files {
        return Ok(only.term_count());
    }
    let mut count = 0;
    shards.for_each_term("", |_, _| {
        count += 1;
        Ok::<_, Error>(())
    })?;
    Ok(count)
}

//! The index file: its writer and its reader. `docs/format.md` specifies the bytes.

pub(crate) mod bounds;
mod container;
mod eras;
mod fields;
mod finding;
mod lengths;
mod mapping;
mod meta;
mod names;
mod order;
mod pages;
mod places;
mod reader;
mod shards;
mod stats;
mod store;
mod summary;
mod terms;
mod verify;
mod writer;

pub(crate) use container::starts_like_an_index;
pub use fields::Field;
pub(crate) use fields::{
    Exceptions, FieldId, FieldWriter, InField, Layouts, MAX_FIELDS, MAX_VALUE, Marks, Piece,
    Values, field_name, mark, postings_of, unmark,
};
pub(crate) use lengths::Lengths;
pub use meta::Detail;
pub(crate) use meta::Settings;
pub use names::Names;
pub(crate) use names::Numbered;
pub use reader::Index;
pub use shards::Shards;
pub(crate) use shards::{
    Member, MergedTerms, Occurrence, Scope, commit_compaction, finish_compaction,
};
pub use stats::{BlockStats, Stats};
pub use store::Texts;
pub use summary::{Reordering, Summary};
pub use terms::{Term, Terms};
pub(crate) use writer::IndexWriter;

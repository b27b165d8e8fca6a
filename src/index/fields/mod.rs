//! Named fields, in an index that was built with any.
//!
//! The lists of terms stay as they are, so a word without a field costs nothing extra. Three things
//! are added to them:
//!
//! - [`marks`] say which fields have a term in each of its documents.
//! - A *side index*, which is a whole index file inside this one, has the lists of the filter
//!   fields' [values](keys), and the marks of common terms.
//! - The [`layout`] says which positions of a document belong to which field.

mod groups;
mod keys;
mod layout;
mod marks;
mod number;
mod reader;
mod table;
mod writer;

pub(crate) use keys::{MAX_VALUE, Values};
pub(crate) use layout::{Layouts, MAX_FIELDS, Piece};
pub(crate) use marks::{mark, postings_of, unmark};
pub(crate) use reader::{Exceptions, InField, Marks};
pub use table::Field;
pub(crate) use table::{FieldId, Table, field_name};
pub(crate) use writer::FieldWriter;
pub(super) use writer::SideLists;

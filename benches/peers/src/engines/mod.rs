//! Each engine, set up as well as we know how, behind the same queries.

pub mod gapdex;
pub mod roaring;
pub mod sqlite;
pub mod tantivy;

//! The Common Index File Format: a header, the lists and then the documents, each a protobuf
//! message after its length. The messages are those of version 1 of the published schema.
//!
//! The fields of a message may be coded a few at a time and joined. Both directions rely on that,
//! so that neither holds a long list whole.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;

const VERSION: i32 = 1;
/// The most that protobuf allows.
const MAX_MESSAGE_BYTES: u64 = i32::MAX as u64;

#[derive(prost::Message)]
struct Header {
    #[prost(int32, tag = "1")]
    version: i32,
    #[prost(int32, tag = "2")]
    num_postings_lists: i32,
    #[prost(int32, tag = "3")]
    num_docs: i32,
    /// The totals describe the whole collection, of which the file may be a part.
    #[prost(int32, tag = "4")]
    total_postings_lists: i32,
    #[prost(int32, tag = "5")]
    total_docs: i32,
    #[prost(int64, tag = "6")]
    total_terms_in_collection: i64,
    #[prost(double, tag = "7")]
    average_doclength: f64,
    #[prost(bytes = "vec", tag = "8")]
    description: Vec<u8>,
}

#[derive(prost::Message)]
struct Posting {
    /// The gap from the ID before; the first is the ID itself.
    #[prost(int32, tag = "1")]
    docid: i32,
    #[prost(int32, tag = "2")]
    tf: i32,
}

#[derive(prost::Message)]
struct PostingsList {
    /// The schema's strings are bytes here, so that one that is not UTF-8 does not stop an import.
    #[prost(bytes = "vec", tag = "1")]
    term: Vec<u8>,
    #[prost(int64, tag = "2")]
    df: i64,
    #[prost(int64, tag = "3")]
    cf: i64,
    #[prost(message, repeated, tag = "4")]
    postings: Vec<Posting>,
}

#[derive(prost::Message)]
struct DocRecord {
    #[prost(int32, tag = "1")]
    docid: i32,
    #[prost(bytes = "vec", tag = "2")]
    collection_docid: Vec<u8>,
    #[prost(int32, tag = "3")]
    doclength: i32,
}

//! Legacy VTK: keywords in text, each followed by its numbers as text or as big-endian bytes.

mod arrays;
mod geometry;
mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::write;

/// The array of the whole data set whose bytes are our notes on the fields.
const NOTES: &str = "meshwright_notes";

//! Stanford polygon files: a text header that declares elements and their properties, then rows.

mod header;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

//! STL: triangles that each carry their own corners, as text or in records of 50 bytes.

mod corners;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

/// The bytes of a binary file before its count of triangles, and of each triangle.
const HEADER: usize = 80;
const RECORD: usize = 50;
/// The bit of a triangle's last two bytes that says whether the other 15 are its colour.
const COLOR_FLAG: u16 = 1 << 15;

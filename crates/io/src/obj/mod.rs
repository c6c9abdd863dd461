//! Wavefront OBJ: one statement to a line, with indices counted from 1 or back from the end.

mod corner_values;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

//! NIfTI-1 and NIfTI-2, as single files.

mod layout;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::header;

//! TIFF stacks, with the calibration that ImageJ or OME puts in their description.

mod description;
mod page;
mod read;
mod stored_values;
mod write;

pub(super) use read::read;
pub(super) use write::Writer;

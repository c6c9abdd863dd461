//! DICOM slices of grey values, as a file for each or as the frames of an enhanced image.

mod codecs;
mod data_set;
mod file;
mod pixels;
mod read;
mod slice;
mod stack;

pub(super) use file::is_dicom_file;
pub(super) use read::read;

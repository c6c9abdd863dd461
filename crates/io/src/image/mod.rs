//! Files of 3D images: NIfTI, TIFF and DICOM.

mod dicom;
mod folder;
mod format;
mod gzip;
mod nifti;
mod read;
mod samples;
mod tiff;
mod write;

pub use format::{ImageFormat, PatientAxes, is_image};
pub use read::{ImageReadOptions, LoadedImage, read_image, read_image_bytes};
pub use write::{ImageWriteOptions, WrittenImage, write_image, write_image_bytes};

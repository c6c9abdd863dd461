//! Turning one object so that its sides lie along x, y and z.

mod alignment;
mod body;
mod image;
mod image_body;
mod signs;

pub use alignment::{AxisAlignOptions, AxisAlignment, AxisMethod, axis_align};
pub use image::{
    AlignedImage, ImageAlignOptions, ImageAlignment, ImageCenter, axis_align_image,
    image_axis_alignment,
};

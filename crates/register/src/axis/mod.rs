//! Turning one object so that its sides lie along x, y and z.

mod alignment;
mod body;
mod signs;

pub use alignment::{AxisAlignOptions, AxisAlignment, AxisMethod, axis_align};

//! Changes to a mesh's shape, extent or order.

mod dilate;
mod erode;
mod merge;
mod moves;
mod pyramids;
mod select;

pub use dilate::{DilateOptions, dilate_voxels};
pub use erode::{ErodeOptions, erode_voxels};
pub use merge::{MergeOptions, merge};
pub use moves::{Plane, mirror, transform};
pub use pyramids::{PyramidOptions, cover_with_pyramids};
pub use select::{relabel_nodes, select_elements};

//! Meshes and point clouds, from their fields to their pixels.

mod body;
mod dots;
mod facets;
mod paint;
mod scene;

pub(crate) use body::Part;
pub(crate) use paint::{Coloring, Paint, Values};
pub(crate) use scene::{Scene, shared_layout};

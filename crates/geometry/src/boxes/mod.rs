//! Boxes around points.

mod cell_bound;
mod flush;
mod minimum;
mod oriented;
mod rectangle;
mod search;
mod support;

pub use minimum::{MinimumBox, MinimumBoxOptions, minimum_box};
pub use oriented::{OrientedBox, axis_aligned_box, principal_box};
pub use rectangle::{Rectangle, minimum_rectangle};

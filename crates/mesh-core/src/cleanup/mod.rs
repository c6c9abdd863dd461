//! Repairs that leave the shape as it is.

mod clean;
pub(crate) mod clusters;
mod collapsed;
mod degenerate;
mod redundant;
mod slivers;
pub(crate) mod weld;

pub use clean::{CleanOptions, Cleaned, clean};
pub use collapsed::reduce_collapsed_elements;
pub use degenerate::{DegenerateOptions, remove_degenerate_elements};
pub use redundant::{remove_duplicate_elements, remove_unused_nodes};
pub use weld::{NodeOrder, WeldOptions, weld};

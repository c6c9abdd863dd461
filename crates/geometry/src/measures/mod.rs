//! Areas, volumes and centres.

mod elements;
mod enclosed;
mod mass;
mod nesting;
mod whole;

pub use elements::{centroids, element_areas, element_volumes};
pub use whole::{Measures, area, center_of_mass, enclosed_volume, measure, volume};

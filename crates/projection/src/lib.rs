//! Projects points onto surfaces, carries fields between meshes, and measures deviation.
//!
//! | Task | In one call | Prepared, to use again |
//! |---|---|---|
//! | Carry fields to another mesh | [`map_fields`] | [`Mapping`] |
//! | Project points | [`project_along`], [`project_closest`] | [`Projector`] |
//! | Measure how two shapes differ | [`compare`] | |
//! | Barycentric coordinates | [`triangle_weights`], [`tet_weights`], [`triangle_weights_of_each`], [`tet_weights_of_each`] | |
//!
//! ```
//! use meshwright_mesh_core::{Field, Location, Mesh, Point};
//! use meshwright_projection::{MapOptions, map_fields};
//!
//! let corners = [[0., 0., 0.], [4., 0., 0.], [0., 4., 0.]].map(Point::from);
//! let mut plate = Mesh::from_triangles(corners.to_vec(), vec![[0, 1, 2]])?;
//! plate.insert_field(Location::Node, Field::scalar("heat", vec![0., 40., 80.]))?;
//! let probe = Mesh::from_points(vec![Point::new(1., 1., 0.125)])?;
//!
//! let mapped = map_fields(&plate, &probe, &MapOptions::default())?;
//! assert_eq!(mapped.mesh.find_field("heat")?.1.values(), [30.]);
//! assert_eq!(mapped.max_distance, 0.125);
//! # Ok::<(), meshwright_projection::Error>(())
//! ```

mod barycentric;
mod deviation;
mod error;
mod field_choice;
mod map_fields;
mod map_image;
mod mapping;
mod project;
mod rows;
mod sides;
mod surface;
mod weights;

pub use barycentric::{
    tet_weights, tet_weights_of_each, triangle_weights, triangle_weights_of_each,
};
pub use deviation::{CompareOptions, DEVIATION_FIELD, Deviation, compare};
pub use error::Error;
pub use map_fields::{MapOptions, Mapped, map_fields};
pub use map_image::{MapImageOptions, map_image};
pub use mapping::{DISTANCE_FIELD, MapMode, Mapping, MappingOptions, Timings};
pub use project::{
    ProjectOptions, Projected, Projection, Projector, project_along, project_closest,
};
pub use weights::Weights;

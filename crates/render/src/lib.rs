//! Pictures of meshes, fields, point clouds and 3D images, by ray casting on the processor. No
//! graphics card, display or installed font is needed.
//!
//! | To see | Function |
//! |---|---|
//! | A mesh or a cloud, with or without a field | [`draw_mesh`] |
//! | An image | [`draw_image`] |
//! | Source beside target, on one scale | [`draw_mapping`], [`draw_image_mapping`] |
//! | Before and after | [`draw_registration`], [`draw_alignment`], [`draw_image_alignment`] |
//! | An object in its box | [`draw_box`] |
//! | A deviation map with its histogram | [`draw_deviation`] |
//!
//! Each takes [`DrawOptions`] and returns a [`Picture`].
//!
//! ```
//! use meshwright_mesh_core::{Field, Location, Mesh, Point};
//! use meshwright_render::{DrawOptions, draw_mesh};
//!
//! let corners = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]].map(Point::from);
//! let mut mesh = Mesh::from_triangles(corners.to_vec(), vec![[0, 1, 2]])?;
//! mesh.insert_field(Location::Node, Field::scalar("heat", vec![20.0, 35.0, 90.0]))?;
//!
//! let mut options = DrawOptions::default();
//! (options.field, options.width) = (Some("heat".to_owned()), 400);
//! let picture = draw_mesh(&mesh, &options)?;
//! assert_eq!(picture.width(), 400);
//! assert!(picture.to_png().starts_with(b"\x89PNG"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod camera;
mod color;
mod draw_images;
mod draw_meshes;
mod error;
mod options;
mod page;
mod picture;
mod shapes;
mod voxels;

pub use draw_images::{draw_image, draw_image_alignment, draw_image_mapping};
pub use draw_meshes::{
    draw_alignment, draw_box, draw_deviation, draw_mapping, draw_mesh, draw_registration,
};
pub use error::Error;
pub use options::{Axis, ColorMap, DrawOptions};
pub use picture::Picture;

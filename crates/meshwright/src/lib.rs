//! Aligns meshes, scans and 3D images, and carries fields from one mesh to another.
//!
//! This crate gathers the others, each of which can also be used alone, and joins them where a job
//! needs several.
//!
//! | Task | Where |
//! |---|---|
//! | Align two meshes and map fields, or measure their deviation | [`align_and_map`], [`align_and_compare`] |
//! | Summarise a mesh | [`describe`] |
//! | Meshes, fields, connectivity, cleanup and edits | [`mesh_core`] |
//! | Rays, closest points and neighbours | [`spatial`] |
//! | Normals, features, measures and boxes | [`geometry`] |
//! | Projection, field mapping and deviation | [`projection`] |
//! | Registration and axis alignment | [`register`] |
//! | 3D images | [`image`] |
//! | Files and pictures | `io` and `render`, behind the default features of those names |
//!
//! ```
//! use meshwright::{mesh_core::transform, nalgebra::Isometry3, prelude::*};
//!
//! // A lopsided tetrahedron with a temperature, and a bare copy in another pose.
//! let nodes = [[0., 0., 0.], [4., 0., 0.], [1., 2., 0.], [0.5, 0.5, 1.]].map(Point::from);
//! let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let mut result = Mesh::from_triangles(nodes.to_vec(), faces)?;
//! let pose = Isometry3::new(Vector::new(5., -3., 2.), Vector::new(1., 2., -0.5));
//! let scan = transform(&result, &pose.try_into()?)?;
//! result.insert_field(Location::Node, Field::scalar("heat", vec![20., 80., 35., 50.]))?;
//!
//! let outcome = align_and_map(&result, &scan, &AlignAndMapOptions::default())?;
//! assert!(outcome.alignment.reliable);
//! let mapped = outcome.mapped.expect("a reliable fit is mapped");
//! let (_, heat) = mapped.mesh.find_field("heat")?;
//! assert!((heat.values()[1] - 80.0).abs() < 1e-6);
//! # Ok::<(), meshwright::Error>(())
//! ```

mod aligned;
mod describe;
mod error;
#[cfg(feature = "io")]
mod mapping_file;

pub use meshwright_geometry as geometry;
pub use meshwright_image as image;
#[cfg(feature = "io")]
pub use meshwright_io as io;
pub use meshwright_mesh_core as mesh_core;
pub use meshwright_projection as projection;
pub use meshwright_register as register;
#[cfg(feature = "render")]
pub use meshwright_render as render;
pub use meshwright_spatial as spatial;
pub use nalgebra;

pub use aligned::{
    AlignAndCompareOptions, AlignAndMapOptions, AlignedDeviation, AlignedMap, align_and_compare,
    align_and_map,
};
pub use describe::{Description, describe};
pub use error::Error;
#[cfg(feature = "io")]
pub use mapping_file::{read_mapping, write_mapping};

/// The types that nearly every program needs, and the main job.
pub mod prelude {
    #[cfg(feature = "io")]
    pub use crate::io::{read_mesh, write_mesh};
    pub use crate::{
        AlignAndMapOptions, align_and_map,
        image::Image,
        mesh_core::{
            ElementType, Elements, Field, FieldKind, Location, Mesh, Point, Transform, Vector,
        },
    };
}

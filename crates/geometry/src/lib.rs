//! Normals, sharp features, measures and boxes of meshes and point clouds.
//!
//! | Task | Functions |
//! |---|---|
//! | Normals | [`face_normals`], [`node_normals`], [`point_normals`] |
//! | Sharp edges and corners | [`sharp_features`] |
//! | Measures of a mesh | [`measure`] for all at once, or [`area`], [`volume`], [`enclosed_volume`], [`center_of_mass`] |
//! | Measures of each element | [`centroids`], [`element_areas`], [`element_volumes`] |
//! | Principal axes | [`principal_axes`], [`weighted_principal_axes`] |
//! | Boxes | [`minimum_box`], [`principal_box`], [`axis_aligned_box`], [`minimum_rectangle`] |
//!
//! ```
//! use meshwright_geometry::{MinimumBoxOptions, minimum_box, volume};
//! use meshwright_mesh_core::{Mesh, Point};
//!
//! // The regular tetrahedron inside a unit cube. Its smallest box touches none of its faces.
//! let corners = [[0., 0., 0.], [1., 0., 1.], [1., 1., 0.], [0., 1., 1.]].map(Point::from);
//! let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let tetrahedron = Mesh::from_triangles(corners.to_vec(), faces)?;
//! assert!((volume(&tetrahedron)? - 1.0 / 3.0).abs() < 1e-15);
//!
//! let smallest = minimum_box(tetrahedron.nodes(), &MinimumBoxOptions::default())?;
//! assert_eq!(smallest.oriented_box.volume, 1.0);
//! assert!(smallest.lower_bound > 0.999_999);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod boxes;
mod error;
mod features;
mod measures;
mod normals;
mod principal;
mod quadrature;
mod unit_frame;

pub use boxes::{
    MinimumBox, MinimumBoxOptions, OrientedBox, Rectangle, axis_aligned_box, minimum_box,
    minimum_rectangle, principal_box,
};
pub use error::Error;
pub use features::{FeatureOptions, SharpFeatures, sharp_features};
pub use measures::{
    Measures, area, center_of_mass, centroids, element_areas, element_volumes, enclosed_volume,
    measure, volume,
};
pub use normals::{
    FaceNormals, NodeNormalOptions, NodeNormals, NormalMethod, PointNormalOptions, PointNormals,
    face_normals, node_normals, point_normals,
};
pub use principal::{PrincipalAxes, principal_axes, weighted_principal_axes};

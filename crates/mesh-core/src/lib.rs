//! The [`Mesh`] that every meshwright crate shares, with its connectivity, cleanup and edits.
//!
//! One type holds point clouds, lines, surfaces and solids, in first and second order and in any
//! mixture. Every edit carries its [`Field`]s, named sets and numbers along.
//!
//! | Task | Functions |
//! |---|---|
//! | Neighbours | [`node_neighbors`], [`elements_at_nodes`], [`node_neighborhoods`], [`element_neighbors`] |
//! | Connected parts | [`node_components`], [`element_components`] |
//! | Edges and faces | [`unique_edges`], [`unique_faces`], [`outer_surface`], [`surface_triangles`], [`surface_topology`] |
//! | Cleanup | [`clean`], [`weld`], [`reduce_collapsed_elements`], [`remove_degenerate_elements`], [`remove_duplicate_elements`], [`remove_unused_nodes`] |
//! | Edits | [`transform()`], [`mirror`], [`merge`], [`select_elements`], [`relabel_nodes`] |
//! | Voxels | [`dilate_voxels`], [`erode_voxels`], [`cover_with_pyramids`] |
//!
//! ```
//! use meshwright_mesh_core::{Mesh, Point, WeldOptions, surface_topology, weld};
//!
//! // A square as two loose triangles.
//! let corners = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
//! let loose = Mesh::from_triangles(corners.map(Point::from).to_vec(), vec![[0, 1, 2], [3, 4, 5]])?;
//!
//! let welded = weld(&loose, &WeldOptions::default())?;
//! assert_eq!(welded.nodes.new_from_old, [0, 1, 2, 0, 2, 3]);
//! assert_eq!(surface_topology(&welded.mesh).boundary_edges.len(), 4);
//! # Ok::<(), meshwright_mesh_core::Error>(())
//! ```

mod aabb;
mod attributes;
mod cleanup;
mod connectivity;
mod disjoint_sets;
mod edit;
mod edited;
mod element_type;
mod elements;
mod error;
mod field;
mod index_map;
mod infer;
mod mesh;
mod progress;
mod ragged;
mod ragged_build;
mod ragged_layout;
mod shape_functions;
#[cfg(feature = "simd")]
mod simd;
mod transform;

pub use aabb::Aabb;
pub use attributes::{Location, NamedSet};
pub use cleanup::{
    CleanOptions, Cleaned, DegenerateOptions, NodeOrder, WeldOptions, clean,
    reduce_collapsed_elements, remove_degenerate_elements, remove_duplicate_elements,
    remove_unused_nodes, weld,
};
pub use connectivity::{
    ComponentOptions, Contact, Faces, NeighborhoodOptions, SurfaceTopology, SurfaceTriangles,
    element_components, element_neighbors, elements_at_nodes, node_components, node_neighborhoods,
    node_neighbors, outer_faces, outer_surface, surface_faces, surface_topology, surface_triangles,
    unique_edges, unique_faces,
};
pub use edit::{
    DilateOptions, ErodeOptions, MergeOptions, Plane, PyramidOptions, cover_with_pyramids,
    dilate_voxels, erode_voxels, merge, mirror, relabel_nodes, select_elements, transform,
};
pub use edited::Edited;
pub use element_type::{ElementType, LocalFace};
pub use elements::{Element, Elements};
pub use error::Error;
pub use field::{Field, FieldKind};
pub use index_map::{IndexMap, NO_INDEX};
pub use infer::infer_elements;
pub use mesh::{Mesh, MeshKind, check_finite};
pub use progress::{Cancelled, Progress, Step};
pub use ragged::Ragged;
pub use ragged_layout::{EqualRows, SortedRows};
pub use shape_functions::NodeValues;
#[cfg(feature = "simd")]
pub use simd::simd_level;
pub use transform::Transform;

/// A position in space.
pub type Point = nalgebra::Point3<f64>;
/// A direction or a displacement.
pub type Vector = nalgebra::Vector3<f64>;

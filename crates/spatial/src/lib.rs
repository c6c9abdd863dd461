//! Watertight ray, closest-point and neighbour queries.
//!
//! | To find | Use |
//! |---|---|
//! | Where a [`Ray`] meets triangles, or their closest point | a [`TriangleIndex`]: [`Bvh`], [`TriangleOctree`] or [`BruteForce`] |
//! | The leaves along a ray, at a point or beside a leaf | an [`Octree`] of points, voxels or triangles |
//! | The cells of a uniform grid along a ray | [`Grid`] |
//! | The nearest points, or those within a radius | [`PointIndex`] |
//! | The solid element around a point | [`SolidIndex`] |
//!
//! ```
//! use meshwright_mesh_core::{Point, Vector};
//! use meshwright_spatial::{IndexKind, Ray, build_index};
//!
//! let nodes = [[0., 0., 0.], [4., 0., 0.], [4., 4., 0.], [0., 4., 0.]].map(Point::from);
//! let square = build_index(&nodes, &[[0, 1, 2], [0, 2, 3]], IndexKind::Octree)?;
//!
//! // This ray passes through the edge that the two triangles share.
//! let ray = Ray::new(Point::new(1., 1., 3.), -Vector::z())?;
//! assert_eq!(square.nearest_hit(&ray).unwrap().distance, 3.);
//! assert_eq!(square.all_hits(&ray).len(), 1);
//! assert_eq!(square.closest_point(&Point::new(7., 8., 0.), None).unwrap().distance, 5.);
//! # Ok::<(), meshwright_spatial::Error>(())
//! ```

mod batch;
mod brute_force;
mod bvh;
mod closest;
mod error;
mod frame;
mod grid;
mod huge_pages;
mod index;
mod interleave;
mod intersect;
mod lanes;
mod octree;
mod packet;
mod point_index;
mod point_probe;
mod prefetch;
mod ray;
mod ray_probe;
mod search;
mod solid;
mod tree;
mod triangles;

pub use batch::answer_each;
pub use brute_force::BruteForce;
pub use bvh::Bvh;
pub use closest::ClosestPoint;
pub use error::Error;
pub use grid::{CellCrossing, Grid, GridWalk};
pub use index::{IndexKind, TriangleIndex, build_index};
pub use octree::{Leaf, LeafCrossing, Octree, OctreeOptions, OctreeWalk, TriangleOctree};
pub use point_index::{Neighbor, PointIndex};
pub use ray::{Hit, Ray};
pub use solid::{SolidIndex, SolidPoint};

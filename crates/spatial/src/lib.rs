//! Rays, closest points and neighbours.

mod batch;
mod brute_force;
mod bvh;
mod closest;
mod error;
mod grid;
mod index;
mod intersect;
mod point_index;
mod ray;
mod search;
mod triangles;

pub use brute_force::BruteForce;
pub use bvh::Bvh;
pub use closest::ClosestPoint;
pub use error::Error;
pub use grid::{CellCrossing, Grid, GridWalk};
pub use index::{IndexKind, TriangleIndex, build_index};
pub use point_index::{Neighbor, PointIndex};
pub use ray::{Hit, Ray};

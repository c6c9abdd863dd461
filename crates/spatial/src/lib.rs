//! Rays, closest points and neighbours.

mod batch;
mod brute_force;
mod bvh;
mod closest;
mod error;
mod frame;
mod grid;
mod index;
mod intersect;
mod packet;
mod point_index;
mod point_probe;
mod ray;
mod ray_probe;
mod search;
mod solid;
mod tree;
mod triangles;

pub use brute_force::BruteForce;
pub use bvh::Bvh;
pub use closest::ClosestPoint;
pub use error::Error;
pub use grid::{CellCrossing, Grid, GridWalk};
pub use index::{IndexKind, TriangleIndex, build_index};
pub use point_index::{Neighbor, PointIndex};
pub use ray::{Hit, Ray};
pub use solid::{SolidIndex, SolidPoint};

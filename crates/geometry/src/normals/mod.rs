//! Normals of faces, of nodes and of point clouds.

mod angle;
mod cloud;
mod face;
mod most_visible;
mod node;
mod orient;
mod triangles;

pub use cloud::{PointNormalOptions, PointNormals, point_normals};
pub(crate) use face::Face;
pub use face::{FaceNormals, face_normals};
pub use node::{NodeNormalOptions, NodeNormals, NormalMethod, node_normals};

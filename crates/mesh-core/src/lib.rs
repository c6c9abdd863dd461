//! The mesh type that every meshwright crate shares.

mod aabb;
mod attributes;
mod element_type;
mod elements;
mod error;
mod field;
mod mesh;
mod progress;
mod ragged;
mod shape_functions;
mod transform;

pub use aabb::Aabb;
pub use attributes::{Location, NamedSet};
pub use element_type::{ElementType, LocalFace};
pub use elements::{Element, Elements};
pub use error::Error;
pub use field::{Field, FieldKind};
pub use mesh::{Mesh, MeshKind, check_finite};
pub use progress::{Cancelled, Progress, Step};
pub use ragged::Ragged;
pub use shape_functions::NodeValues;
pub use transform::Transform;

/// A position in space.
pub type Point = nalgebra::Point3<f64>;
/// A direction or a displacement.
pub type Vector = nalgebra::Vector3<f64>;

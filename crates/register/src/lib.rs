//! Aligns meshes and scans, and says when the result cannot be trusted.
//!
//! - [`register`] finds the rigid, similarity or affine transform between two meshes or point
//!   sets. By default it needs no starting pose and no lengths, and they may overlap only in part.
//!   [`Method`] offers ICP and general optimizers too.
//! - A [`Target`] is a fixed input that is prepared once for many moving ones.
//! - [`fit_landmarks`] is the closed-form fit of points whose partners are known.
//! - [`axis_align`] turns one object so that its sides lie along x, y and z.
//!
//! ```
//! use meshwright_mesh_core::{Mesh, Point};
//! use meshwright_register::{RegisterOptions, register};
//!
//! let corners = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [1.0, 3.0, 0.0], [0.5, 1.0, 2.0]].map(Point::from);
//! let faces = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
//! let fixed = Mesh::from_triangles(corners.to_vec(), faces.clone())?;
//! let turned = corners.map(|p| Point::new(p.z + 10.0, -p.x, -p.y));
//! let moving = Mesh::from_triangles(turned.to_vec(), faces)?;
//!
//! let fit = register(&fixed, &moving, &RegisterOptions::default())?;
//! assert!(fit.reliable);
//! assert!((fit.fixed_from_moving.apply(&turned[3]) - corners[3]).norm() < 1e-9);
//! # Ok::<(), meshwright_register::Error>(())
//! ```

mod axis;
mod bounds;
mod cloud;
mod error;
mod evidence;
mod faces;
mod icp;
mod inspection;
mod landmarks;
mod model;
mod moments;
mod optimize;
mod options;
mod patch;
mod point_tree;
mod problem;
mod registration;
mod search;
mod shape;
mod stiffness;
mod surface;
mod target;
mod thinning;
mod verdict;

pub use axis::{
    AlignedImage, AxisAlignOptions, AxisAlignment, AxisMethod, ImageAlignOptions, ImageAlignment,
    ImageCenter, axis_align, axis_align_image, image_axis_alignment,
};
pub use bounds::Bounds;
pub use error::Error;
pub use icp::{IcpOptions, Kernel};
pub use landmarks::{LandmarkFit, LandmarkOptions, fit_landmarks};
pub use model::Model;
pub use optimize::OptimizerOptions;
pub use options::{CustomMetric, Method, Metric, RegisterOptions};
pub use registration::Registration;
pub use shape::Shape;
pub use target::{Target, register};
pub use verdict::Doubt;

//! 3D images in physical space, such as CT and MRI scans.
//!
//! An [`Image`] is [`Samples`] of one type on a [`Grid`].
//!
//! - Move or resize it: [`transform`], [`resample`], [`zoom`].
//! - Read it at any points: [`sample`], [`Sampler`].
//! - Find the object in it: [`Threshold`], [`Mask`], [`voxel_mesh`].
//! - Describe it: [`statistics`], [`Image::range`].
//!
//! # Index order
//!
//! A shape is `[nx, ny, nz]` and a voxel is `[i, j, k]`. In memory `i` runs fastest: the voxel is
//! sample `i + nx * (j + ny * k)`. That is a NumPy array of shape `(nx, ny, nz)` in Fortran order,
//! or of shape `(nz, ny, nx)` in C order. Whole voxel coordinates are the centres of voxels.
//!
//! ```
//! use meshwright_image::{Grid, Image, SampleOptions, sample};
//! use meshwright_mesh_core::{Point, Vector};
//!
//! let grid = Grid::with_spacing([2, 1, 1], Vector::new(4.0, 1.0, 1.0))?;
//! let image = Image::new(grid, vec![100u16, 200])?;
//! let points = [Point::new(1.0, 0.0, 0.0), Point::new(9.0, 0.0, 0.0)];
//! let sampled = sample(&image, &points, &SampleOptions::default())?;
//! assert_eq!(sampled.values[0], 125.0);
//! assert!(sampled.values[1].is_nan());
//! # Ok::<(), meshwright_image::Error>(())
//! ```

mod error;
mod grid;
mod image;
mod interpolate;
mod largest_object;
mod mask;
mod resample;
mod sample;
mod sample_type;
mod samples;
mod statistics;
mod tally;
mod threshold;
mod transform;
mod voxel_mesh;

pub use error::Error;
pub use grid::{Grid, LengthUnit};
pub use image::Image;
pub use interpolate::Boundary;
pub use mask::{Mask, Run};
pub use resample::{ResampleOptions, resample, zoom};
pub use sample::{SampleOptions, Sampled, Sampler, sample};
pub use sample_type::SampleType;
pub use samples::Samples;
pub use statistics::{Statistics, StatisticsOptions, statistics};
pub use threshold::Threshold;
pub use transform::{TransformOptions, Transformed, transform};
pub use voxel_mesh::{VoxelMeshOptions, voxel_mesh};

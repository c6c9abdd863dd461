//! B-spline interpolation of an image, a batch of positions at a time.
//!
//! Each step is a loop over the whole batch without branches, which becomes vector instructions.
//! None fuses a multiplication with an addition, so every instruction set gives the same bits.

mod boundary;
mod prefetch;
mod prefilter;
mod spline;
mod voxels;

pub use boundary::Boundary;
use meshwright_mesh_core::{Progress, Vector};

use crate::{Error, Image, sample_type::with_type};
use spline::Spline;
use voxels::{Linear, Nearest};

pub(crate) const BATCH: usize = 128;

/// One number for each position of a batch.
pub(crate) type Lanes<T = f64> = [T; BATCH];

/// Starts on a cache line, so that no vector in it lies across two.
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub(crate) T);

pub(crate) trait Interpolator: Send + Sync {
    /// The values at the voxel coordinates `at`, which it may overwrite. A constant boundary is
    /// the caller's to fill in; those lanes get the value at the nearest edge.
    fn evaluate(&self, at: &mut [Lanes; 3], values: &mut Lanes);

    /// Says that each position will soon be followed by one that is `step` further on.
    fn look_ahead(&mut self, _step: Vector) {}
}

/// Prepares the spline of `order` through the voxels of `image`.
pub(crate) fn interpolator<'a>(
    image: &'a Image,
    order: u8,
    boundary: Boundary,
    progress: &Progress,
) -> Result<Box<dyn Interpolator + 'a>, Error> {
    use crate::SampleType::{Float64, Int32, Uint32};
    // Single precision leaves 16-bit values exact up to order 3. Above it the coefficients grow
    // to hundreds of times the values.
    let single = !matches!(image.sample_type(), Uint32 | Int32 | Float64);
    Ok(match order {
        0 => with_type!(image.sample_type(), T => Box::new(Nearest::<T>::new(image, boundary))),
        1 => with_type!(image.sample_type(), T => Box::new(Linear::<T>::new(image, boundary))),
        2 if single => Box::new(Spline::<f32, 3>::new(image, boundary, progress)?),
        3 if single => Box::new(Spline::<f32, 4>::new(image, boundary, progress)?),
        2 => Box::new(Spline::<f64, 3>::new(image, boundary, progress)?),
        3 => Box::new(Spline::<f64, 4>::new(image, boundary, progress)?),
        4 => Box::new(Spline::<f64, 5>::new(image, boundary, progress)?),
        5 => Box::new(Spline::<f64, 6>::new(image, boundary, progress)?),
        _ => {
            let reason = format!("must be from 0 to 5, but is {order}");
            return Err(Error::argument("the order", reason));
        }
    })
}

use std::fmt;

use meshwright_mesh_core::{Point, Progress, check_finite};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Boundary, Error, Grid, Image, ResampleOptions,
    interpolate::{BATCH, Interpolator, interpolator},
    tally::Tally,
};

/// How far from a voxel's centre, in voxels, a point still lies in it. The excess over a half
/// keeps the nodes of a voxel mesh inside after a file has rounded them to single precision.
const VOXEL_REACH: f64 = 0.501;
const POINTS_PER_TASK: usize = 256 * BATCH;

/// How to [`sample`] an image.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SampleOptions {
    /// See [`ResampleOptions::order`].
    pub order: u8,
    /// Hears how far the work has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for SampleOptions {
    fn default() -> Self {
        let ResampleOptions {
            order, progress, ..
        } = ResampleOptions::default();
        Self { order, progress }
    }
}

/// An image's values at some points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampled {
    /// One value for each point, not rounded. It is NaN outside the image.
    pub values: Vec<f64>,
    /// How many points lie outside.
    pub outside: usize,
}

/// The values of `image` at `points` in physical space. See [`Sampler::sample`].
pub fn sample(image: &Image, points: &[Point], options: &SampleOptions) -> Result<Sampled, Error> {
    Sampler::new(image, options)?.sample(points)
}

/// An image with its spline fitted, to be read at many sets of points.
pub struct Sampler<'a> {
    grid: &'a Grid,
    interpolator: Box<dyn Interpolator + 'a>,
    progress: Progress,
}

impl<'a> Sampler<'a> {
    /// Fails if the order is above 5, or above 1 on an image that holds NaN.
    pub fn new(image: &'a Image, options: &SampleOptions) -> Result<Self, Error> {
        Ok(Self {
            grid: image.grid(),
            interpolator: interpolator(image, options.order, Boundary::Reflect, &options.progress)?,
            progress: options.progress.clone(),
        })
    }

    /// The values at `points` in physical space. The image reaches to the outer faces of its
    /// voxels, with a [reflecting](Boundary::Reflect) boundary. Fails if a point is not finite.
    pub fn sample(&self, points: &[Point]) -> Result<Sampled, Error> {
        check_finite(points)?;
        let mut values = vec![f64::NAN; points.len()];
        let tally = Tally::new(&self.progress, "sampling", points.len());
        let tasks = points
            .par_chunks(POINTS_PER_TASK)
            .zip(values.par_chunks_mut(POINTS_PER_TASK));
        let outside = tasks
            .map(|(points, values)| {
                let outside = self.fill_inside(points, values);
                tally.add(points.len()).map(|()| outside)
            })
            .try_reduce(|| 0, |a, b| Ok(a + b))?;
        Ok(Sampled { values, outside })
    }

    /// Sets the values of the points inside, and counts the others.
    fn fill_inside(&self, points: &[Point], values: &mut [f64]) -> usize {
        let voxel_from_offset = *self.grid.world_from_voxel().inverse().linear();
        let (origin, shape) = (self.grid.origin(), self.grid.shape());
        let mut outside = 0;
        let (mut at, mut found) = ([[0.0; BATCH]; 3], [0.0; BATCH]);
        for (points, values) in points.chunks(BATCH).zip(values.chunks_mut(BATCH)) {
            let mut inside = [true; BATCH];
            for (lane, point) in points.iter().enumerate() {
                let voxel = voxel_from_offset * (point - origin);
                for axis in 0..3 {
                    at[axis][lane] = voxel[axis];
                    let span = -VOXEL_REACH..=(shape[axis] - 1) as f64 + VOXEL_REACH;
                    inside[lane] &= span.contains(&voxel[axis]);
                }
            }
            self.interpolator.evaluate(&mut at, &mut found);
            for (lane, value) in values.iter_mut().enumerate() {
                if inside[lane] {
                    *value = found[lane];
                } else {
                    outside += 1;
                }
            }
        }
        outside
    }
}

impl fmt::Debug for Sampler<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sampler")
            .field("grid", self.grid)
            .finish_non_exhaustive()
    }
}

use std::array::from_fn;

use fearless_simd::dispatch;
use meshwright_mesh_core::{Cancelled, Progress, Transform, Vector, simd_level};
use nalgebra::Matrix3;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Boundary, Error, Grid, Image, Samples,
    interpolate::{Aligned, BATCH, Interpolator, Lanes, interpolator},
    tally::Tally,
};

/// A batch is a patch of a slice, this wide and high. It reads far fewer cache lines than a run
/// along one row would.
const PATCH: [usize; 2] = [16, BATCH / 16];
/// The rows and slices of the bar that one thread works along. What it reads stays in the cache
/// however the image is turned.
const BAR: usize = 32;
/// How many slices before they are read voxels are asked into the cache.
const SLICES_AHEAD: f64 = 2.0;

/// How to find an image's values between and beyond its voxels.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ResampleOptions {
    /// The order of the B-spline, from 0 to 5: 0 takes the nearest voxel and suits labels, 1 (the
    /// default) is trilinear, and 3 is cubic.
    pub order: u8,
    /// What lies beyond the image.
    pub boundary: Boundary,
    /// The value of a [constant](Boundary::Constant) boundary. The default is 0.
    pub fill: f64,
    /// Hears how far the work has come, and can cancel it.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for ResampleOptions {
    fn default() -> Self {
        Self {
            order: 1,
            boundary: Boundary::default(),
            fill: 0.0,
            progress: Progress::default(),
        }
    }
}

/// Moves `image` by `new_from_old`, in physical space, and reads it at the voxels of `grid`.
///
/// The result has the image's sample type; integers are rounded and clamped. Orders above 1 need
/// 4 or 8 bytes of working memory for each voxel, and fail on an image that holds NaN.
pub fn resample(
    image: &Image,
    new_from_old: &Transform,
    grid: &Grid,
    options: &ResampleOptions,
) -> Result<Image, Error> {
    let source_from_world = image.grid().world_from_voxel().inverse();
    let old_from_new = new_from_old.inverse();
    let source_from_voxel = source_from_world * old_from_new * *grid.world_from_voxel();
    // Rounding grows with the distance from the origin, counted in voxels.
    let distances = source_from_world.translation().abs()
        + source_from_world.linear().abs() * old_from_new.translation().abs();
    let noise = 1e-11 + 16.0 * f64::EPSILON * distances.max();
    let source_from_voxel = Transform::from_parts(
        source_from_voxel.linear().map(|x| tidy(x, 1e-14)),
        source_from_voxel.translation().map(|x| tidy(x, noise)),
    )?;
    read_on_grid(image, &source_from_voxel, noise, grid, options)
}

/// Gives `image` about `factors` times as many voxels along each of its axes, as
/// `scipy.ndimage.zoom` does. The first and last voxel centres stay where they are, so an axis
/// keeps at least two voxels, or its only one. It does not smooth before it shrinks.
pub fn zoom(image: &Image, factors: [f64; 3], options: &ResampleOptions) -> Result<Image, Error> {
    if !factors
        .iter()
        .all(|&factor| factor > 0.0 && factor.is_finite())
    {
        let reason = format!("must be positive, but is {factors:?}");
        return Err(Error::argument("the zoom", reason));
    }
    let (mut shape, mut steps) = (image.grid().shape(), Vector::repeat(1.0));
    for axis in 0..3 {
        let old = shape[axis] as f64;
        if old > 1.0 {
            let new = (old * factors[axis]).round_ties_even().max(2.0);
            (shape[axis], steps[axis]) = (new as usize, (old - 1.0) / (new - 1.0));
        }
    }
    let source_from_voxel = Transform::from_parts(Matrix3::from_diagonal(&steps), Vector::zeros())?;
    let grid = image.grid().regridded(shape, source_from_voxel)?;
    read_on_grid(image, &source_from_voxel, f64::INFINITY, &grid, options)
}

/// Takes rounding out of a round number, so that quarter turns and whole shifts copy voxels
/// exactly, and half shifts break each tie the same way.
fn tidy(x: f64, noise: f64) -> f64 {
    let round = (x * 16.0).round() / 16.0;
    if (x - round).abs() <= noise { round } else { x }
}

/// A position within `slack` voxels of the image counts as inside it.
fn read_on_grid(
    image: &Image,
    source_from_voxel: &Transform,
    slack: f64,
    grid: &Grid,
    options: &ResampleOptions,
) -> Result<Image, Error> {
    let sample_type = image.sample_type();
    if options.fill.is_nan() && sample_type.is_integer() {
        let reason = format!("is NaN, which an image of {sample_type} cannot hold");
        return Err(Error::argument("the fill value", reason));
    }
    let mut samples = Samples::zeros(sample_type, grid.voxel_count())?;
    let slack = if options.boundary == Boundary::Constant {
        slack
    } else {
        f64::INFINITY
    };
    let mut interpolator = interpolator(image, options.order, options.boundary, &options.progress)?;
    interpolator.look_ahead(source_from_voxel.linear().column(2) * SLICES_AHEAD);
    let offsets: [Lanes; 3] = [0, 1, 2].map(|axis| {
        let steps = source_from_voxel.linear().row(axis);
        from_fn(|lane| (lane % PATCH[0]) as f64 * steps[0] + (lane / PATCH[0]) as f64 * steps[1])
    });
    let reader = PatchReader {
        interpolator: &*interpolator,
        source_from_voxel,
        offsets: Aligned(offsets),
        reaches: offsets
            .map(|offsets| [f64::min, f64::max].map(|outer| offsets.into_iter().fold(0.0, outer))),
        inside: image
            .grid()
            .shape()
            .map(|n| [-slack, (n - 1) as f64 + slack]),
        fill: options.fill,
    };

    let [nx, ny, nz] = grid.shape();
    let (size, row_bytes) = (sample_type.size(), nx * sample_type.size());
    let bands = ny.div_ceil(BAR);
    let mut bars: Vec<_> = (0..bands * nz.div_ceil(BAR)).map(|_| Vec::new()).collect();
    for (k, slice) in samples
        .as_bytes_mut()
        .chunks_mut(ny * row_bytes)
        .enumerate()
    {
        for (band, rows) in slice.chunks_mut(BAR * row_bytes).enumerate() {
            bars[k / BAR * bands + band].push((band * BAR, k, rows));
        }
    }
    let tally = Tally::new(&options.progress, "resampling", bars.len());
    bars.into_par_iter()
        .try_for_each(|mut bands| -> Result<(), Cancelled> {
            let Aligned((at, values, bytes)) = &mut Aligned((
                [[0.0; BATCH]; 3],
                [0.0; BATCH],
                [0; BATCH * size_of::<f64>()],
            ));
            for i in (0..nx).step_by(PATCH[0]) {
                let columns = i * size..(i + PATCH[0]).min(nx) * size;
                for (first_row, k, band) in &mut bands {
                    for (step, rows) in band.chunks_mut(PATCH[1] * row_bytes).enumerate() {
                        reader.read([i, *first_row + step * PATCH[1], *k], at, values);
                        sample_type.encode(values, bytes);
                        for (row, bytes) in rows
                            .chunks_mut(row_bytes)
                            .zip(bytes.chunks(PATCH[0] * size))
                        {
                            copy_run(&bytes[..columns.len()], &mut row[columns.clone()]);
                        }
                    }
                }
            }
            tally.add(1)
        })?;
    Image::new(*grid, samples)
}

/// As `copy_from_slice`, whose call would cost more than the copy of a patch's row.
#[inline]
fn copy_run(from: &[u8], to: &mut [u8]) {
    match (from.as_chunks::<{ PATCH[0] }>(), to.as_chunks_mut()) {
        (([a], []), ([x], [])) => *x = *a,
        (([a, b], []), ([x, y], [])) => (*x, *y) = (*a, *b),
        _ => to.copy_from_slice(from),
    }
}

/// Reads the source at a patch of the result's voxels.
struct PatchReader<'a> {
    interpolator: &'a dyn Interpolator,
    source_from_voxel: &'a Transform,
    /// From a patch's first voxel to each of them, in the source's coordinates.
    offsets: Aligned<[Lanes; 3]>,
    /// The least and the greatest of those on each axis.
    reaches: [[f64; 2]; 3],
    /// The span of each source axis beyond which the value is `fill`.
    inside: [[f64; 2]; 3],
    fill: f64,
}

impl PatchReader<'_> {
    fn read(&self, first: [usize; 3], at: &mut [Lanes; 3], values: &mut Lanes) {
        let start = self
            .source_from_voxel
            .apply(&first.map(|index| index as f64).into());
        let mut crosses_edge = [false; 3];
        for (axis, [low, high]) in self.inside.into_iter().enumerate() {
            let [least, greatest] = self.reaches[axis];
            let (least, greatest) = (start[axis] + least, start[axis] + greatest);
            if greatest < low || least > high {
                return values.fill(self.fill);
            }
            crosses_edge[axis] = least < low || greatest > high;
        }
        dispatch!(simd_level(), _ => {
            for axis in 0..3 {
                let start = start[axis];
                at[axis].iter_mut().zip(&self.offsets.0[axis]).for_each(|(x, offset)| *x = start + offset);
            }
        });
        self.interpolator.evaluate(at, values);
        for axis in (0..3).filter(|&axis| crosses_edge[axis]) {
            let (start, [low, high], fill) = (start[axis], self.inside[axis], self.fill);
            dispatch!(simd_level(), _ => {
                for (value, offset) in values.iter_mut().zip(&self.offsets.0[axis]) {
                    let x = start + offset;
                    *value = if (x < low) | (x > high) { fill } else { *value };
                }
            });
        }
    }
}

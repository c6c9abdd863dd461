//! The coefficients of the B-spline that passes through an image's voxels, by recursive filters
//! (Unser, Aldroubi and Eden, "B-spline signal processing", 1993).

use std::ops::{Add, Mul, Sub};

use bytemuck::allocation::try_zeroed_vec;
use meshwright_mesh_core::{Cancelled, Progress};
use rayon::prelude::*;

use super::Boundary;
use crate::{Error, Image, sample_type::Sample, tally::Tally};

/// The coefficients kept beyond each end of an axis, so that no position's taps leave the array.
const MARGIN: usize = 3;
/// How far `scipy.ndimage` repeats the edge of a `Nearest` boundary before it filters. The spline
/// has all but settled on the edge's value by then.
const NEAREST_REACH: usize = 12;
/// The rows that are filtered along x side by side.
const ROWS_AT_ONCE: usize = 16;

/// `f32` or `f64`.
pub(super) trait Real:
    Sample + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const PRECISION: f64;
}

impl Real for f32 {
    const PRECISION: f64 = f32::EPSILON as f64;
}

impl Real for f64 {
    const PRECISION: f64 = f64::EPSILON;
}

/// One axis of the coefficients: a margin, the voxels with any repeated edge, and a margin.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    /// How often the edge is repeated on each side.
    pub(super) reach: usize,
    /// The voxels and the repeats.
    pub(super) len: usize,
}

impl Axis {
    /// The index of the image's first voxel.
    pub(super) fn start(self) -> usize {
        MARGIN + self.reach
    }

    pub(super) fn stored(self) -> usize {
        self.len + 2 * MARGIN
    }
}

pub(super) struct Coefficients<C> {
    pub(super) axes: [Axis; 3],
    /// In the image's index order, and then a spare row for vector loads that overshoot.
    pub(super) values: Vec<C>,
}

impl<C: Real> Coefficients<C> {
    pub(super) fn new(
        image: &Image,
        order: u8,
        boundary: Boundary,
        progress: &Progress,
    ) -> Result<Self, Error> {
        check_finite(image, order)?;
        let axes = image.grid().shape().map(|voxels| {
            let repeats = boundary == Boundary::Nearest && voxels > 1;
            let reach = if repeats { NEAREST_REACH } else { 0 };
            let len = voxels + 2 * reach;
            Axis { reach, len }
        });
        let [width, height, depth] = axes.map(Axis::stored);
        let voxels = width * height * depth;
        let mut values =
            try_zeroed_vec(voxels + width).map_err(|()| Error::OutOfMemory { voxels })?;
        let filter = Filter {
            poles: poles(order),
            boundary,
        };
        let slices = image.grid().shape()[2];
        let tally = Tally::new(progress, "fitting the spline", slices + height);

        let planes = values
            .par_chunks_exact_mut(width * height)
            .skip(axes[2].start());
        planes.take(slices).enumerate().try_for_each(|(k, plane)| {
            let mut rows: Vec<_> = plane.chunks_exact_mut(width).collect();
            filter.load_rows(image, k, axes, &mut rows);
            filter.run(&mut rows, axes[1]);
            tally.add(1)
        })?;

        let mut columns: Vec<_> = (0..height).map(|_| Vec::with_capacity(depth)).collect();
        for (index, row) in values[..voxels].chunks_exact_mut(width).enumerate() {
            columns[index % height].push(row);
        }
        columns
            .into_par_iter()
            .try_for_each(|mut rows| -> Result<(), Cancelled> {
                filter.run(&mut rows, axes[2]);
                tally.add(1)
            })?;
        Ok(Self { axes, values })
    }
}

fn check_finite(image: &Image, order: u8) -> Result<(), Error> {
    if image.sample_type().is_integer() {
        return Ok(());
    }
    let parts = image.fold_values(true, |finite, values| {
        *finite &= values.iter().fold(true, |all, x| all & x.is_finite());
    });
    if !parts.contains(&false) {
        return Ok(());
    }
    let is_finite = |&offset: &usize| image.samples().get(offset).is_some_and(f64::is_finite);
    let voxel = image.grid().voxel_at((0..).take_while(is_finite).count());
    Err(Error::NonFiniteVoxel { voxel, order })
}

/// The roots, inside the unit circle, of the z-transform of the sampled B-spline.
fn poles(order: u8) -> Vec<f64> {
    // The samples are symmetric, so the transform is a polynomial in w = z + 1/z.
    let quadratic = |b: f64, c: f64| {
        let far = (-b - (b * b - 4.0 * c).sqrt()) / 2.0;
        vec![c / far, far]
    };
    let roots = match order {
        2 => vec![-6.0],                   // 1 6 1
        3 => vec![-4.0],                   // 1 4 1
        4 => quadratic(76.0, 230.0 - 2.0), // 1 76 230 76 1
        _ => quadratic(26.0, 66.0 - 2.0),  // 1 26 66 26 1
    };
    let pole = |w: f64| 2.0 / (w - (w * w - 4.0).sqrt());
    roots.into_iter().map(pole).collect()
}

struct Filter {
    poles: Vec<f64>,
    boundary: Boundary,
}

impl Filter {
    /// Copies slice `k` into its rows, filtered along x.
    fn load_rows<C: Real>(&self, image: &Image, k: usize, axes: [Axis; 3], rows: &mut [&mut [C]]) {
        let [nx, ny, _] = image.grid().shape();
        let mut values = vec![0.0; nx];
        let mut transposed = vec![[C::default(); ROWS_AT_ONCE]; axes[0].stored()];
        let groups = rows[axes[1].start()..][..ny].chunks_mut(ROWS_AT_ONCE);
        for (group, rows) in groups.enumerate() {
            for lane in 0..rows.len() {
                let j = group * ROWS_AT_ONCE + lane;
                image.samples().read(nx * (j + ny * k), &mut values);
                for (column, &value) in transposed[axes[0].start()..].iter_mut().zip(&values) {
                    column[lane] = C::from_f64(value);
                }
            }
            let mut columns: Vec<_> = transposed
                .iter_mut()
                .map(|column| &mut column[..])
                .collect();
            self.run(&mut columns, axes[0]);
            for (lane, row) in rows.iter_mut().enumerate() {
                for (value, column) in row.iter_mut().zip(&transposed) {
                    *value = column[lane];
                }
            }
        }
    }

    /// Filters across `rows`, one for each stored index of `axis`, and fills the margins.
    fn run<C: Real>(&self, rows: &mut [&mut [C]], axis: Axis) {
        let inner = &mut rows[MARGIN..][..axis.len];
        self.extend(inner, axis.reach);
        if axis.len > 1 {
            for &pole in &self.poles {
                self.run_pole(inner, pole);
            }
        }
        self.extend(rows, MARGIN);
    }

    /// Fills `count` rows at each end from those between them.
    fn extend<C: Real>(&self, rows: &mut [&mut [C]], count: usize) {
        let len = rows.len() - 2 * count;
        for target in (0..count).chain(count + len..rows.len()) {
            let source = count + self.boundary.source(target as isize - count as isize, len);
            if let Ok([target, source]) = rows.get_disjoint_mut([target, source]) {
                target.copy_from_slice(source);
            }
        }
    }

    /// Convolves the extended rows with `pole^|n|`, scaled to sum to 1.
    fn run_pole<C: Real>(&self, rows: &mut [&mut [C]], pole: f64) {
        let len = rows.len();
        let (before, after) = (
            self.tail(rows, pole, 0, -1),
            self.tail(rows, pole, len - 1, 1),
        );
        let [one, z, gain, end_gain] = [
            1.0,
            pole,
            (1.0 - pole) * (1.0 - pole),
            (1.0 - pole) / (1.0 + pole),
        ]
        .map(C::from_f64);
        let mut previous = (&before[..], one);
        for row in rows.iter_mut() {
            mix(row, one, previous.0, previous.1);
            previous = (row, z);
        }
        let mut next = (end_gain, &after[..], end_gain);
        for row in rows.iter_mut().rev() {
            mix(row, next.0, next.1, next.2);
            next = (gain, row, z);
        }
    }

    /// The sum of `pole^n` times the extended row `end + n * step`, from `n = 1` until it vanishes.
    fn tail<C: Real>(&self, rows: &[&mut [C]], pole: f64, end: usize, step: isize) -> Vec<C> {
        let mut sum = vec![C::default(); rows[0].len()];
        let (mut weight, mut index) = (pole, end as isize + step);
        while weight.abs() > C::PRECISION / 4.0 {
            let row = &rows[self.boundary.source(index, rows.len())];
            mix(&mut sum, C::from_f64(1.0), row, C::from_f64(weight));
            (weight, index) = (weight * pole, index + step);
        }
        sum
    }
}

/// `row = row * own + other * weight`
#[inline]
fn mix<C: Real>(row: &mut [C], own: C, other: &[C], weight: C) {
    for (value, &other) in row.iter_mut().zip(other) {
        *value = *value * own + other * weight;
    }
}

//! Orders 0 and 1, which read the image's own voxels and need no copy of it.

use fearless_simd::dispatch;
use meshwright_mesh_core::simd_level;

use super::{BATCH, Boundary, Interpolator, Lanes};
use crate::{
    Image,
    sample_type::{Sample, limit, whole},
};

/// The shape of an image and what lies beyond it.
struct Layout {
    shape: [usize; 3],
    boundary: Boundary,
}

/// For each position, the cell of eight voxels around it.
struct Cells {
    /// The offset of the first voxel.
    first: Lanes<i64>,
    /// For each axis, from a voxel's offset to that of the next one.
    steps: [Lanes<i64>; 3],
}

impl Layout {
    fn new(image: &Image, boundary: Boundary) -> Self {
        let shape = image.grid().shape();
        Self { shape, boundary }
    }

    #[inline(always)]
    fn strides(&self) -> [f64; 3] {
        [1, self.shape[0], self.shape[0] * self.shape[1]].map(|stride| stride as f64)
    }

    fn nearest_offsets(&self, at: &mut [Lanes; 3]) -> Lanes<i64> {
        let (mut sums, mut offsets) = ([0.0; BATCH], [0; BATCH]);
        dispatch!(simd_level(), _ => {
            for ((at, len), stride) in at.iter_mut().zip(self.shape).zip(self.strides()) {
                self.boundary.fold(at, len);
                for (sum, &x) in sums.iter_mut().zip(&*at) {
                    *sum += limit((x + 0.5).floor(), 0.0, len as f64 - 1.0) * stride;
                }
            }
            for (offset, &sum) in offsets.iter_mut().zip(&sums) {
                *offset = whole(sum);
            }
        });
        offsets
    }

    /// Finds the cells, and leaves in `at` how far each position lies across its cell.
    fn cells(&self, at: &mut [Lanes; 3], cells: &mut Cells) {
        let mut sums = [0.0; BATCH];
        dispatch!(simd_level(), _ => {
            for (axis, stride) in self.strides().into_iter().enumerate() {
                let (at, steps) = (&mut at[axis], &mut cells.steps[axis]);
                let last = self.shape[axis] as f64 - 1.0;
                self.boundary.fold(at, self.shape[axis]);
                // The voxels that stand in for those at -1 and at `last + 1`.
                let (before, after) = match self.boundary {
                    Boundary::GridWrap => (last, 0.0),
                    _ => (0.0, last),
                };
                for lane in 0..BATCH {
                    // At a voxel's centre both are that voxel, so a NaN beside it has no effect.
                    let (low, high) = (at[lane].floor(), at[lane].ceil());
                    at[lane] -= low;
                    let low = if low < 0.0 { before } else { low };
                    let high = if high > last { after } else { high };
                    sums[lane] += low * stride;
                    steps[lane] = whole((high - low) * stride);
                }
            }
            for (first, &sum) in cells.first.iter_mut().zip(&sums) {
                *first = whole(sum);
            }
        });
    }
}

/// Order 0: the value of the nearest voxel.
pub(super) struct Nearest<'a, T>(&'a [T], Layout);

impl<'a, T: Sample> Nearest<'a, T> {
    pub(super) fn new(image: &'a Image, boundary: Boundary) -> Self {
        let samples = bytemuck::cast_slice(image.samples().as_bytes());
        Self(samples, Layout::new(image, boundary))
    }
}

impl<T: Sample> Interpolator for Nearest<'_, T> {
    fn evaluate(&self, at: &mut [Lanes; 3], values: &mut Lanes) {
        for (value, offset) in values.iter_mut().zip(self.1.nearest_offsets(at)) {
            *value = self.0[offset as usize].to_f64();
        }
    }
}

/// Order 1: trilinear interpolation.
pub(super) struct Linear<'a, T>(Nearest<'a, T>);

impl<'a, T: Sample> Linear<'a, T> {
    pub(super) fn new(image: &'a Image, boundary: Boundary) -> Self {
        Self(Nearest::new(image, boundary))
    }
}

impl<T: Sample> Interpolator for Linear<'_, T> {
    fn evaluate(&self, at: &mut [Lanes; 3], values: &mut Lanes) {
        let Nearest(samples, layout) = &self.0;
        let mut cells = Cells {
            first: [0; BATCH],
            steps: [[0; BATCH]; 3],
        };
        layout.cells(at, &mut cells);
        let mut corners = [[T::default(); BATCH]; 8];
        for lane in 0..BATCH {
            let [x, y, z] = [0, 1, 2].map(|axis| cells.steps[axis][lane]);
            for (corner, step) in
                corners
                    .iter_mut()
                    .zip([0, x, y, x + y, z, x + z, y + z, x + y + z])
            {
                corner[lane] = samples[(cells.first[lane] + step) as usize];
            }
        }
        dispatch!(simd_level(), _ => blend(&corners, at, values));
    }
}

#[inline(always)]
fn blend<T: Sample>(corners: &[Lanes<T>; 8], [x, y, z]: &[Lanes; 3], values: &mut Lanes) {
    #[inline(always)]
    fn between(a: f64, b: f64, t: f64) -> f64 {
        if a == b { a } else { a * (1.0 - t) + b * t }
    }
    for lane in 0..BATCH {
        let mut edges = [0.0; 4];
        for (edge, ends) in edges.iter_mut().zip(corners.as_chunks::<2>().0) {
            *edge = between(ends[0][lane].to_f64(), ends[1][lane].to_f64(), x[lane]);
        }
        let near = between(edges[0], edges[1], y[lane]);
        let far = between(edges[2], edges[3], y[lane]);
        values[lane] = between(near, far, z[lane]);
    }
}

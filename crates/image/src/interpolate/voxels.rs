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

    /// For each axis, what the voxels before and after each position add to an offset. It leaves
    /// in `at` how far each position lies between them.
    fn cell_ends(&self, at: &mut [Lanes; 3], ends: &mut [[Lanes<i64>; 2]; 3]) {
        dispatch!(simd_level(), _ => {
            for (axis, stride) in self.strides().into_iter().enumerate() {
                let (at, [lows, highs]) = (&mut at[axis], &mut ends[axis]);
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
                    lows[lane] = whole(stride * if low < 0.0 { before } else { low });
                    highs[lane] = whole(stride * if high > last { after } else { high });
                }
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
        let mut ends = [[[0; BATCH]; 2]; 3];
        layout.cell_ends(at, &mut ends);
        let [x, y, z] = &ends;
        let mut corners = [[T::default(); BATCH]; 8];
        for lane in 0..BATCH {
            for (corner, values) in corners.iter_mut().enumerate() {
                let offset = x[corner & 1][lane] + y[corner >> 1 & 1][lane] + z[corner >> 2][lane];
                values[lane] = samples[offset as usize];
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

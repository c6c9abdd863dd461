//! Orders 0 and 1, which read the image's own voxels and need no copy of it.

use fearless_simd::dispatch;
use meshwright_mesh_core::{Vector, simd_level};

use super::{Aligned, BATCH, Boundary, Interpolator, Lanes, prefetch::prefetch};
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

    /// Whether the voxels around every position are neighbours in the image, with two in each row.
    fn has_plain_cells(&self) -> bool {
        self.boundary != Boundary::GridWrap && self.shape[0] > 1
    }

    /// The offset of the first voxel of the plain cell around each position. It leaves in `at` how
    /// far into its cell each position lies.
    fn cell_offsets(&self, at: &mut [Lanes; 3], offsets: &mut Lanes<i64>) {
        dispatch!(simd_level(), _ => {
            if matches!(self.boundary, Boundary::Reflect | Boundary::Mirror) {
                for (at, len) in at.iter_mut().zip(self.shape) {
                    self.boundary.fold(at, len);
                }
            }
            let (lasts, strides) = (self.shape.map(|len| len as f64 - 1.0), self.strides());
            let last_cells = lasts.map(|last| (last - 1.0).max(0.0));
            for lane in 0..BATCH {
                let mut offset = 0.0;
                for axis in 0..3 {
                    let x = limit(at[axis][lane], 0.0, lasts[axis]);
                    let low = limit(x, 0.0, last_cells[axis]).floor();
                    at[axis][lane] = x - low;
                    offset += low * strides[axis];
                }
                offsets[lane] = whole(offset);
            }
        });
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
pub(super) struct Linear<'a, T> {
    voxels: Nearest<'a, T>,
    /// From a cell's offset to that of a voxel which will be wanted soon.
    ahead: isize,
}

impl<'a, T: Sample> Linear<'a, T> {
    pub(super) fn new(image: &'a Image, boundary: Boundary) -> Self {
        Self {
            voxels: Nearest::new(image, boundary),
            ahead: 0,
        }
    }
}

impl<T: Sample> Interpolator for Linear<'_, T> {
    fn look_ahead(&mut self, step: Vector) {
        self.ahead = step
            .map(f64::ceil)
            .dot(&Vector::from(self.voxels.1.strides())) as isize;
    }

    fn evaluate(&self, at: &mut [Lanes; 3], values: &mut Lanes) {
        let Nearest(samples, layout) = &self.voxels;
        // For each of a cell's four edges along x, the voxels at its ends.
        let Aligned(edges) = &mut Aligned([[[T::default(); 2]; BATCH]; 4]);
        if layout.has_plain_cells() {
            let Aligned(offsets) = &mut Aligned([0; BATCH]);
            layout.cell_offsets(at, offsets);
            let [nx, ny, nz] = layout.shape;
            let (row, plane) = (nx * usize::from(ny > 1), nx * ny * usize::from(nz > 1));
            // The same cell in each of these begins one of its edges.
            let (level, cells) = (simd_level(), samples.len() - plane - row);
            let shifted = [0, row, plane, plane + row].map(|start| &samples[start..][..cells]);
            for (lane, &offset) in offsets.iter().enumerate() {
                prefetch(level, samples, self.ahead.wrapping_add(offset as isize));
                let first = offset as usize;
                for (edge, samples) in edges.iter_mut().zip(shifted) {
                    edge[lane].copy_from_slice(&samples[first..first + 2]);
                }
            }
        } else {
            let mut ends = [[[0; BATCH]; 2]; 3];
            layout.cell_ends(at, &mut ends);
            let [x, y, z] = &ends;
            for (index, edge) in edges.iter_mut().enumerate() {
                for (lane, pair) in edge.iter_mut().enumerate() {
                    let row = y[index & 1][lane] + z[index >> 1][lane];
                    *pair = [0, 1].map(|end| samples[(row + x[end][lane]) as usize]);
                }
            }
        }
        dispatch!(simd_level(), _ => blend(edges, at, values));
    }
}

#[inline(always)]
fn blend<T: Sample>(edges: &[Lanes<[T; 2]>; 4], [x, y, z]: &[Lanes; 3], values: &mut Lanes) {
    for lane in 0..BATCH {
        let mut along = [0.0; 4];
        for (value, edge) in along.iter_mut().zip(edges) {
            *value = between::<T>(edge[lane][0].to_f64(), edge[lane][1].to_f64(), x[lane]);
        }
        let near = between::<T>(along[0], along[1], y[lane]);
        let far = between::<T>(along[2], along[3], y[lane]);
        values[lane] = between::<T>(near, far, z[lane]);
    }
}

#[inline(always)]
fn between<T: Sample>(a: f64, b: f64, share: f64) -> f64 {
    if T::IS_INTEGER {
        return a + (b - a) * share;
    }
    // At a voxel's centre, a NaN beside it has no effect.
    let inside = if share == 1.0 {
        b
    } else {
        a * (1.0 - share) + b * share
    };
    if (a == b) | (share == 0.0) { a } else { inside }
}

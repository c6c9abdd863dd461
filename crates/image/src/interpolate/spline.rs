//! Orders 2 to 5, which weigh `N = order + 1` coefficients along each axis.

use fearless_simd::{Simd, SimdBase, SimdElement, dispatch, f32x4, f64x4, f64x8};
use meshwright_mesh_core::{Progress, simd_level};

use super::{
    BATCH, Boundary, Interpolator, Lanes,
    prefilter::{Coefficients, Real},
};
use crate::{
    Error, Image,
    sample_type::{limit, whole},
};

pub(super) struct Spline<C, const N: usize> {
    coefficients: Coefficients<C>,
    boundary: Boundary,
}

impl<C: Real + SimdElement, const N: usize> Spline<C, N> {
    pub(super) fn new(
        image: &Image,
        boundary: Boundary,
        progress: &Progress,
    ) -> Result<Self, Error> {
        let coefficients = Coefficients::new(image, N as u8 - 1, boundary, progress)?;
        Ok(Self {
            coefficients,
            boundary,
        })
    }

    /// Returns the offset of each position's first coefficient, and sets the weights.
    #[inline(always)]
    fn locate(&self, at: &mut [Lanes; 3], weights: &mut [[Lanes<C>; N]; 3]) -> Lanes {
        let mut offsets = [0.0; BATCH];
        let mut stride = 1.0;
        for ((at, weights), axis) in at.iter_mut().zip(weights).zip(self.coefficients.axes) {
            let reach = axis.reach as f64;
            if axis.reach == 0 {
                self.boundary.fold(at, axis.len);
            }
            let shift = axis.start() as f64 + 1.0 - N as f64 / 2.0;
            for lane in 0..BATCH {
                let x = limit(at[lane], -reach - 0.5, axis.len as f64 - reach - 0.5) + shift;
                let first = x.floor();
                offsets[lane] += first * stride;
                for (weights, weight) in weights
                    .iter_mut()
                    .zip(basis::<C, N>(C::from_f64(x - first)))
                {
                    weights[lane] = weight;
                }
            }
            stride *= axis.stored() as f64;
        }
        offsets
    }

    /// `V` is a vector of at least `N` lanes, which takes a run of coefficients along x at once.
    #[inline(always)]
    fn weigh<S: Simd, V: SimdBase<S, Element = C>>(
        &self,
        simd: S,
        at: &mut [Lanes; 3],
        values: &mut Lanes,
    ) {
        let mut weights = [[[C::default(); BATCH]; N]; 3];
        let offsets = self.locate(at, &mut weights);
        let [along_x, along_y, along_z] = &weights;
        let row = self.coefficients.axes[0].stored();
        let plane = row * self.coefficients.axes[1].stored();
        // Touching the corners first overlaps the cache misses that the long loop would take in turn.
        let mut touched = [C::default(); BATCH];
        for corner in [0, row, plane, row + plane] {
            for (value, &offset) in touched.iter_mut().zip(&offsets) {
                *value = self.coefficients.values[whole(offset) as usize + corner * (N - 1) + 1];
            }
            std::hint::black_box(&touched);
        }
        let zero = V::splat(simd, C::default());
        let mut runs = [zero; BATCH];
        for lane in 0..BATCH {
            let first = whole(offsets[lane]) as usize;
            let mut sum = zero;
            for (k, along_z) in along_z.iter().enumerate() {
                let mut in_plane = zero;
                for (j, along_y) in along_y.iter().enumerate() {
                    let start = first + k * plane + j * row;
                    let run = V::from_slice(simd, &self.coefficients.values[start..start + V::LEN]);
                    in_plane += run * along_y[lane];
                }
                sum += in_plane * along_z[lane];
            }
            runs[lane] = sum;
        }
        for lane in 0..BATCH {
            let mut sum = C::default();
            for (i, along_x) in along_x.iter().enumerate() {
                sum += runs[lane][i] * along_x[lane];
            }
            values[lane] = sum.to_f64();
        }
    }
}

/// The `N` B-splines that are not zero at `t` between two knots, by de Boor's recurrence.
#[inline(always)]
fn basis<C: Real, const N: usize>(t: C) -> [C; N] {
    let number = |n: usize| C::from_f64(n as f64);
    let mut weights = [number(0); N];
    weights[0] = number(1);
    for degree in 1..N {
        let scale = C::from_f64(1.0 / degree as f64);
        let mut carried = number(0);
        for (i, weight) in weights.iter_mut().enumerate() {
            if i < degree {
                let share = *weight * scale;
                *weight = carried + (number(i + 1) - t) * share;
                carried = (t + number(degree - i - 1)) * share;
            }
        }
        weights[degree] = carried;
    }
    weights
}

macro_rules! interpolators {
    ($($real:ty, $taps:literal in $vector:ident;)*) => {$(
        impl Interpolator for Spline<$real, $taps> {
            fn evaluate(&self, at: &mut [Lanes; 3], values: &mut Lanes) {
                dispatch!(simd_level(), simd => self.weigh::<_, $vector<_>>(simd, at, values));
            }
        }
    )*};
}
interpolators! {
    f32, 3 in f32x4;
    f32, 4 in f32x4;
    f64, 3 in f64x4;
    f64, 4 in f64x4;
    f64, 5 in f64x8;
    f64, 6 in f64x8;
}

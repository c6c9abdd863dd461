//! Every order and boundary, against splines found by solving their equations outright.

use meshwright_image::{Boundary, Image, SampleType, resample};
use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::{DMatrix, Matrix3};

use crate::images::{noise, of_order, unit_grid, voxels};

const FILL: f64 = -7.0;
/// How far the reference writes out the extension on each side.
const PADDING: usize = 60;

/// The centred B-spline as a sum of truncated powers.
fn b_spline(order: u8, x: f64) -> f64 {
    let n = i32::from(order);
    if n == 0 || x.abs() >= f64::from(n + 1) / 2.0 {
        return f64::from(n == 0 && (-0.5..0.5).contains(&x));
    }
    let factorial = |n: i32| f64::from((1..=n).product::<i32>());
    let term = |k: i32| {
        let power = (x + f64::from(n + 1) / 2.0 - f64::from(k)).max(0.0).powi(n);
        (-1f64).powi(k) * f64::from(n + 1) / (factorial(k) * factorial(n + 1 - k)) * power
    };
    (0..=n + 1).map(term).sum()
}

fn extended(boundary: Boundary, mut index: isize, len: isize) -> usize {
    while len > 1 && !(0..len).contains(&index) {
        index = match (boundary, index < 0) {
            (Boundary::Nearest, _) => index.clamp(0, len - 1),
            (Boundary::GridWrap, _) => index - index.signum() * len,
            (Boundary::Reflect, true) => -1 - index,
            (Boundary::Reflect, false) => 2 * len - 1 - index,
            (_, true) => -index,
            (_, false) => 2 * len - 2 - index,
        };
    }
    index.clamp(0, len - 1) as usize
}

/// Gives the share of each of `len` voxels in the spline's value at a coordinate.
fn shares(order: u8, boundary: Boundary, len: usize) -> impl Fn(f64) -> Vec<f64> {
    let size = len + 2 * PADDING;
    let system = DMatrix::from_fn(size, size, |a, b| b_spline(order, a as f64 - b as f64));
    let extension = DMatrix::from_fn(size, len, |row, voxel| {
        f64::from(extended(boundary, row as isize - PADDING as isize, len as isize) == voxel)
    });
    let coefficients = system.lu().solve(&extension).unwrap();
    move |x| {
        let weights = DMatrix::from_fn(1, size, |_, knot| {
            b_spline(order, x + PADDING as f64 - knot as f64)
        });
        (weights * &coefficients).as_slice().to_vec()
    }
}

/// The largest difference from the reference, on a grid that overlaps the image on all sides.
fn worst_error(image: &Image, order: u8, boundary: Boundary) -> f64 {
    let linear = Matrix3::new(0.31, 0.9, -0.2, -0.23, 0.52, 0.71, 0.11, -0.37, 1.13);
    let old_from_new = Transform::from_parts(linear, Vector::new(-7.013, 4.107, -2.219)).unwrap();
    let grid = unit_grid([67, 3, 4]);
    let mut options = of_order(order);
    (options.boundary, options.fill) = (boundary, FILL);
    let result = resample(image, &old_from_new.inverse(), &grid, &options).unwrap();

    let shape = image.grid().shape();
    let along = shape.map(|len| shares(order, boundary, len));
    let expected = |at: Point| {
        let is_outside = |axis: usize| !(0.0..=(shape[axis] - 1) as f64).contains(&at[axis]);
        if boundary == Boundary::Constant && (0..3).any(is_outside) {
            return FILL;
        }
        let [x, y, z] = [0, 1, 2].map(|axis| along[axis](at[axis]));
        voxels(shape)
            .map(|[i, j, k]| x[i] * y[j] * z[k] * image.get([i, j, k]).unwrap())
            .sum()
    };
    voxels(grid.shape())
        .map(|voxel| {
            result.get(voxel).unwrap() - expected(old_from_new.apply(&grid.position(voxel)))
        })
        .map(f64::abs)
        .max_by(f64::total_cmp)
        .unwrap()
}

#[test]
fn each_order_and_boundary_gives_the_spline_through_the_extended_image() {
    use Boundary::*;
    for shape in [[9, 7, 6], [2, 1, 3], [1, 4, 1]] {
        let image = noise(unit_grid(shape), SampleType::Float64, 1.0);
        for boundary in [Constant, Nearest, Reflect, Mirror, GridWrap] {
            for order in 0..=5 {
                // The repeated edge is followed for twelve voxels only.
                let limit = if boundary == Nearest && order > 1 {
                    1e-4
                } else {
                    1e-10
                };
                let error = worst_error(&image, order, boundary);
                assert!(
                    error < limit,
                    "{shape:?}, {boundary:?}, order {order}: {error}"
                );
            }
        }
    }
}

#[test]
fn single_precision_keeps_six_digits() {
    let image = noise(unit_grid([9, 7, 6]), SampleType::Float32, 1.0);
    for order in 0..=5 {
        assert!(
            worst_error(&image, order, Boundary::Mirror) < 2e-6,
            "order {order}"
        );
    }
}

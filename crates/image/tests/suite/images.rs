//! Images for the tests.

use meshwright_image::{Grid, Image, ResampleOptions, SampleType, Samples};
use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::{Matrix3, Rotation3};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

pub(crate) const TYPES: [SampleType; 8] = {
    use SampleType::*;
    [Uint8, Int8, Uint16, Int16, Uint32, Int32, Float32, Float64]
};

pub(crate) fn unit_grid(shape: [usize; 3]) -> Grid {
    Grid::new(shape, Transform::identity()).unwrap()
}

/// Turned, mirrored, unequally spaced and far from the origin.
pub(crate) fn oblique_grid(shape: [usize; 3]) -> Grid {
    let mirror = Matrix3::from_diagonal(&Vector::new(-1.0, 1.0, 1.0));
    let direction = Rotation3::from_euler_angles(0.3, -0.7, 1.1) * mirror;
    let origin = Point::new(1e3, -2e3, 50.0);
    Grid::from_parts(shape, Vector::new(0.3, 0.7, 1.9), origin, direction).unwrap()
}

pub(crate) fn row(samples: impl Into<Samples>) -> Image {
    let samples = samples.into();
    Image::new(unit_grid([samples.len(), 1, 1]), samples).unwrap()
}

/// White noise from 0 to `top`.
pub(crate) fn noise(grid: Grid, sample_type: SampleType, top: f64) -> Image {
    let [nx, ny, _] = grid.shape();
    let mut rng = Pcg64::seed_from_u64(7);
    let values: Vec<f64> = (0..grid.voxel_count())
        .map(|_| rng.random_range(0.0..top))
        .collect();
    Image::from_fn(grid, sample_type, |[i, j, k]| values[i + nx * (j + ny * k)]).unwrap()
}

pub(crate) fn voxels(shape: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    let [nx, ny, nz] = shape;
    (0..nx * ny * nz).map(move |at| [at % nx, at / nx % ny, at / (nx * ny)])
}

pub(crate) fn shift(x: f64, y: f64, z: f64) -> Transform {
    Transform::from_parts(Matrix3::identity(), Vector::new(x, y, z)).unwrap()
}

pub(crate) fn turn_about(center: Point, axis_angle: Vector) -> Transform {
    let turn = Rotation3::new(axis_angle);
    Transform::from_parts(turn.into_inner(), center - turn * center).unwrap()
}

pub(crate) fn of_order(order: u8) -> ResampleOptions {
    let mut options = ResampleOptions::default();
    options.order = order;
    options
}

//! Inputs whose right answer is known.

use meshwright_mesh_core::{
    ElementType, Mesh, Point, Transform, Vector, select_elements, transform,
};
use meshwright_register::{Model, RegisterOptions, Registration, register};
use meshwright_testkit::{block, part, pose_error, random_pose, sample_surface, seeded};
use nalgebra::{Matrix3, Rotation3};
use serde_json::Value;

pub(crate) const MODELS: [Model; 3] = [Model::Rigid, Model::Similarity, Model::Affine];

/// Options as Python and the command line spell them.
pub(crate) fn options(settings: Value) -> RegisterOptions {
    serde_json::from_value(settings).unwrap()
}

pub(crate) fn linear(matrix: Matrix3<f64>) -> Transform {
    Transform::from_parts(matrix, Vector::zeros()).unwrap()
}

pub(crate) fn shift(by: [f64; 3]) -> Transform {
    Transform::from_parts(Matrix3::identity(), by.into()).unwrap()
}

pub(crate) fn scaling(factor: f64) -> Transform {
    linear(Matrix3::from_diagonal_element(factor))
}

/// Turns about x, then y, then z.
pub(crate) fn turn_degrees(angles: [f64; 3]) -> Transform {
    let [x, y, z] = angles.map(f64::to_radians);
    linear(Rotation3::from_euler_angles(x, y, z).into_inner())
}

/// A mild transform that only `model` and those above it can undo.
pub(crate) fn distortion(model: Model) -> Transform {
    match model {
        Model::Rigid => Transform::identity(),
        Model::Similarity => scaling(1.15),
        _ => linear(Matrix3::new(1.1, 0.1, 0.0, 0.0, 0.92, 0.08, 0.0, 0.0, 1.05)),
    }
}

/// A move that local methods can undo on [`part`].
pub(crate) fn nudge() -> Transform {
    shift([3.0, -2.0, 2.0]) * turn_degrees([6.0, -5.0, 9.0])
}

pub(crate) fn any_pose(seed: u64) -> Transform {
    random_pose(&mut seeded(seed), 200.0)
}

pub(crate) fn cloud(points: Vec<Point>) -> Mesh {
    Mesh::from_points(points).unwrap()
}

pub(crate) fn samples(surface: &Mesh, count: usize, seed: u64) -> Mesh {
    cloud(sample_surface(surface, count, &mut seeded(seed)))
}

pub(crate) fn warped(mesh: Mesh, warp: impl Fn(&Point) -> Point) -> Mesh {
    let nodes = mesh.nodes().iter().map(warp).collect();
    mesh.with_nodes(nodes).unwrap()
}

/// The elements whose centres pass `keep`.
pub(crate) fn cropped(mesh: &Mesh, keep: impl Fn(Point) -> bool) -> Mesh {
    let center = |corners: &[u32]| {
        let sum: Vector = (corners.iter().map(|&n| mesh.nodes()[n as usize].coords)).sum();
        Point::from(sum / corners.len() as f64)
    };
    let kept: Vec<u32> = (mesh.elements().iter().zip(0..))
        .filter_map(|(element, index)| keep(center(element.corners())).then_some(index))
        .collect();
    select_elements(mesh, &kept).unwrap().mesh
}

/// A bent solid block with a step and a hole, 80 × 50 × 30, in cells of 10 / `divisions`.
pub(crate) fn bracket(element_type: ElementType, divisions: usize) -> Mesh {
    let cells = [8, 5, 3].map(|count| count * divisions);
    let machined = cropped(&block(element_type, cells, [80.0, 50.0, 30.0]), |p| {
        let in_step = p.x > 30.0 && p.z > 10.0;
        let in_hole = (50.0..70.0).contains(&p.x) && (10.0..20.0).contains(&p.y);
        !in_step && !in_hole
    });
    warped(machined, |p| p + Vector::z() * (p.x * p.x / 400.0))
}

/// Two inputs, and the transform between them.
pub(crate) struct Case {
    pub(crate) fixed: Mesh,
    pub(crate) moving: Mesh,
    pub(crate) fixed_from_moving: Transform,
}

impl Case {
    /// `other` lies on `fixed` until it is moved by `moving_from_fixed`.
    pub(crate) fn new(fixed: &Mesh, other: &Mesh, moving_from_fixed: Transform) -> Self {
        Self {
            fixed: fixed.clone(),
            moving: transform(other, &moving_from_fixed).unwrap(),
            fixed_from_moving: moving_from_fixed.inverse(),
        }
    }

    /// The surface of a part, and a few points that lie exactly on it.
    pub(crate) fn on_surface(moving_from_fixed: Transform) -> Self {
        let surface = part(12);
        Self::new(&surface, &samples(&surface, 1500, 1), moving_from_fixed)
    }

    /// Points of a part, and a copy of them.
    pub(crate) fn of_points(moving_from_fixed: Transform) -> Self {
        let points = samples(&part(12), 1500, 1);
        Self::new(&points, &points, moving_from_fixed)
    }

    /// As [`of_points`](Self::of_points), for tests that run many fits.
    pub(crate) fn of_few_points(moving_from_fixed: Transform) -> Self {
        let points = samples(&part(12), 250, 1);
        Self::new(&points, &points, moving_from_fixed)
    }

    pub(crate) fn fit(&self, options: &RegisterOptions) -> Registration {
        register(&self.fixed, &self.moving, options).unwrap()
    }

    /// The root mean square error of the moving nodes, as a fraction of the fixed diagonal.
    pub(crate) fn error(&self, fit: &Registration) -> f64 {
        let nodes = self.moving.used_points();
        let error = pose_error(&fit.fixed_from_moving, &self.fixed_from_moving, &nodes);
        error / self.fixed.bounds().unwrap().diagonal()
    }

    /// Asserts that the fit is right to `tolerance` of the diagonal, and is called reliable.
    #[track_caller]
    pub(crate) fn solve(&self, options: &RegisterOptions, tolerance: f64) -> Registration {
        let fit = self.fit(options);
        let (error, reason) = (self.error(&fit), fit.reason);
        let (model, method, metric) = (options.model, options.method, &options.metric);
        assert!(
            error < tolerance && fit.reliable && reason.is_none(),
            "{model:?} {method:?} {metric:?}: off by {error:e}, with doubt {reason:?}"
        );
        fit
    }
}

//! Frames in which the two shapes may differ by a rigid motion alone, and poses from principal axes.

use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::Matrix3;

use super::sketch::Sketch;
use crate::{
    Model,
    cloud::Cloud,
    moments::{AXIS_ORDERS, Moments, pinned},
    problem::Problem,
};

/// A guess at everything but the rigid motion.
pub(super) struct Frames {
    pub(super) unit_from_fixed: Transform,
    pub(super) unit_from_moving: Transform,
}

impl Frames {
    /// The guess that the moving side must grow by `scale`.
    pub(super) fn scaled(problem: &Problem, scale: f64) -> Option<Self> {
        let unit = problem.fixed.cloud.size().recip();
        Some(Self {
            unit_from_fixed: centered(problem.fixed.cloud, unit)?,
            unit_from_moving: centered(problem.moving.cloud, unit * scale)?,
        })
    }

    /// The guess that both are the whole shape, so that they are alike once each is stretched to
    /// spread equally in all directions.
    pub(super) fn whitened(problem: &Problem) -> Option<Self> {
        Some(Self {
            unit_from_fixed: whitening(problem.fixed.cloud)?,
            unit_from_moving: whitening(problem.moving.cloud)?,
        })
    }

    /// The guess that `pose` is right but for a rigid motion.
    pub(super) fn posed(problem: &Problem, pose: &Transform) -> Option<Self> {
        let unit_from_fixed = centered(problem.fixed.cloud, problem.fixed.cloud.size().recip())?;
        Some(Self {
            unit_from_fixed,
            unit_from_moving: unit_from_fixed * *pose,
        })
    }

    /// The pose for a rigid motion between the frames.
    pub(super) fn pose(&self, motion: &Transform) -> Transform {
        self.unit_from_fixed.inverse() * *motion * self.unit_from_moving
    }
}

fn centered(cloud: &Cloud, scale: f64) -> Option<Transform> {
    pinned(
        Matrix3::from_diagonal_element(scale),
        &cloud.moments.center,
        &Point::origin(),
    )
}

/// The moments of the shape's area in a frame, however unevenly its points are spread.
fn even_moments(cloud: &Cloud, frame: &Transform) -> Moments {
    let sketch = Sketch::new(cloud, frame);
    sketch.thinned(sketch.spacing_for(1500)).moments()
}

/// The scale that gives the moving side the fixed side's size.
pub(super) fn size_ratio(problem: &Problem) -> Option<f64> {
    let radius = |cloud: &Cloud| {
        let frame = centered(cloud, cloud.size().recip())?;
        Some(even_moments(cloud, &frame).radius() * cloud.size())
    };
    Some(radius(problem.fixed.cloud)? / radius(problem.moving.cloud)?)
}

/// A stretch changes how the area is spread, so this takes a few rounds.
fn whitening(cloud: &Cloud) -> Option<Transform> {
    let mut frame = centered(cloud, cloud.size().recip())?;
    for _ in 0..4 {
        let moments = even_moments(cloud, &frame);
        let spread = moments.covariance.try_symmetric_eigen(f64::EPSILON, 1000)?;
        if spread.eigenvalues.min() < 1e-6 * spread.eigenvalues.max() {
            return None;
        }
        let stretch =
            Matrix3::from_diagonal(&spread.eigenvalues.map(|v| (48.0 * v).sqrt().recip()));
        let linear = spread.eigenvectors * stretch * spread.eigenvectors.transpose();
        frame = pinned(linear, &moments.center, &Point::origin())? * frame;
    }
    Some(frame)
}

/// The variances along the principal axes, least first, and those axes as columns.
fn principal_axes(moments: &Moments) -> (Vector, Matrix3<f64>) {
    let Some(spread) = moments.covariance.try_symmetric_eigen(f64::EPSILON, 1000) else {
        return (Vector::zeros(), Matrix3::identity());
    };
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| spread.eigenvalues[a].total_cmp(&spread.eigenvalues[b]));
    (
        order.map(|axis| spread.eigenvalues[axis]).into(),
        Matrix3::from_columns(&order.map(|axis| spread.eigenvectors.column(axis))),
    )
}

/// The 24 transforms of this `scale` that lay the principal axes of `source` along those of
/// `target`. The first four lay each along the one of the same rank.
pub(super) fn principal_poses(source: &Moments, target: &Moments, scale: f64) -> Vec<Transform> {
    let (from, to) = (principal_axes(source).1, principal_axes(target).1);
    let turns = AXIS_ORDERS.into_iter().flat_map(|order| {
        (0..8).map(move |signs| {
            let sign = |axis: usize| if signs >> axis & 1 == 0 { 1.0 } else { -1.0 };
            Matrix3::from_columns(&[0, 1, 2].map(|axis| to.column(order[axis]) * sign(axis)))
                * from.transpose()
        })
    });
    turns
        .filter(|turn| turn.determinant() > 0.0)
        .filter_map(|turn| pinned(turn * scale, &source.center, &target.center))
        .collect()
}

/// If both sides seem to be the same points, the four poses that lay them on each other. That
/// needs no surface, so it also serves a handful of points, or points that fill a volume.
pub(super) fn copy_poses(problem: &Problem) -> Vec<Transform> {
    let sides = [problem.fixed, problem.moving].map(|side| &side.surface.points);
    if sides[0].len() != sides[1].len() {
        return Vec::new();
    }
    let [fixed, moving] = sides.map(|points| Moments::of(points.iter().copied()));
    let scale = if problem.options.model == Model::Rigid {
        1.0
    } else {
        fixed.radius() / moving.radius()
    };
    let (ours, theirs) = (
        principal_axes(&fixed).0,
        principal_axes(&moving).0 * scale * scale,
    );
    let mut poses = principal_poses(&moving, &fixed, scale);
    poses.truncate(if (ours - theirs).norm() < 1e-4 * ours.norm() {
        4
    } else {
        0
    });
    poses
}

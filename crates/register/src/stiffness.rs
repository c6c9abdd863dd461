//! Whether the overlap holds every motion, or can slide in itself.

use meshwright_mesh_core::Transform;
use nalgebra::{DMatrix, Vector3};

use crate::{
    icp::{Motion, MotionMatrix, Pivot},
    inspection::Inspector,
    moments::Moments,
    patch::{Carrier, Patch},
    problem::Problem,
};

const PROBES: usize = 2048;
/// A motion is free if, in the mean square, less than this share of it is across the surface.
const MIN_STIFFNESS: f64 = 1e-3;
/// The most stiffness that is put down to the flat facets of a round surface.
const MAX_FACET_STIFFNESS: f64 = 0.012;
/// The sine of an angle between a motion and a face that no facet of a round surface reaches.
const STEEP: f64 = 0.7;
/// A motion that runs steeply into this share of the overlap is held.
const MIN_STEEP_SHARE: f64 = 4e-3;

pub(crate) fn has_free_direction(problem: &Problem, pose: &Transform) -> bool {
    if problem.space.free_parameters().is_empty() {
        return false;
    }
    let matches = matches(problem, pose);
    let moments = Moments::of(matches.iter().map(|(probe, _)| probe.point));
    let pivot = Pivot {
        center: moments.center,
        radius: moments.radius(),
    };
    let Some((stiffness, motion)) = weakest_motion(problem, pose, &matches, &moments, pivot) else {
        return true;
    };

    let facets = (problem.fixed.cloud.tilt_variance).min(problem.moving.cloud.tilt_variance);
    // A small feature, such as the wall of a keyway, adds less stiffness than coarse facets do.
    let is_steep = |(probe, partner): &&(Patch, Patch)| {
        let travel = Vector3::from_fn(|axis, _| {
            pivot
                .row(&probe.point, &Vector3::ith(axis, 1.0))
                .dot(&motion)
        });
        [probe, partner]
            .iter()
            .all(|patch| patch.normal.dot(&travel).abs() > STEEP * travel.norm())
    };
    let steep_share = || matches.iter().filter(is_steep).count() as f64 / matches.len() as f64;
    stiffness < MIN_STIFFNESS
        || stiffness < MIN_STIFFNESS + facets.min(MAX_FACET_STIFFNESS)
            && steep_share() < MIN_STEEP_SHARE
}

/// Of all motions that the model and the bounds allow, the one with the least share across the
/// matching surface, and that share (Gelfand, Ikemoto, Rusinkiewicz and Levoy 2003).
fn weakest_motion(
    problem: &Problem,
    pose: &Transform,
    matches: &[(Patch, Patch)],
    moments: &Moments,
    pivot: Pivot,
) -> Option<(f64, Motion)> {
    let (mut across, mut total) = (MotionMatrix::zeros(), MotionMatrix::zeros());
    for (probe, partner) in matches {
        // The two normals' errors are independent, so their product does not mistake noise for form.
        let rows = [probe, partner].map(|patch| pivot.row(&probe.point, &patch.normal));
        across.ger(
            0.5f64.copysign(probe.normal.dot(&partner.normal)),
            &rows[0],
            &rows[1],
            1.0,
        );
    }
    // The whole motion depends only on the points' moments, which six points can stand in for.
    let spread = moments.covariance.try_symmetric_eigen(f64::EPSILON, 1000)?;
    for (axis, &variance) in spread.eigenvectors.column_iter().zip(&spread.eigenvalues) {
        let arm = axis * (3.0 * variance.max(0.0)).sqrt();
        for point in [pivot.center + arm, pivot.center - arm] {
            for row in [0, 1, 2].map(|along| pivot.row(&point, &Vector3::ith(along, 1.0))) {
                total.ger(matches.len() as f64 / 6.0, &row, &row, 1.0);
            }
        }
    }
    let free = problem.space.free_parameters();

    let motions = if free.len() == problem.options.model.parameter_count() {
        MotionMatrix::identity()
    } else {
        pivot.parameter_motions(&problem.space, &problem.space.parameters(pose))?
    };
    let restrict = |matrix: MotionMatrix| {
        let matrix = motions.transpose() * matrix * motions;
        DMatrix::from_fn(free.len(), free.len(), |i, j| matrix[(free[i], free[j])])
    };
    let root = restrict(total).cholesky()?.unpack();
    let half = root.solve_lower_triangular(&restrict(across + across.transpose()))?;
    let shares = root.solve_lower_triangular(&half.transpose())?;
    let shares = shares.try_symmetric_eigen(f64::EPSILON, 1000)?;
    let (weakest, least) = shares.eigenvalues.argmin();
    let amounts = root.tr_solve_lower_triangular(&shares.eigenvectors.column(weakest))?;
    let motion = free
        .iter()
        .zip(&amounts)
        .map(|(&i, &amount)| motions.column(i) * amount)
        .sum();
    least.is_finite().then_some((least, motion))
}

/// Matching patches in the fixed frame, found from the side that overlaps more.
fn matches(problem: &Problem, pose: &Transform) -> Vec<(Patch, Patch)> {
    let [from_moving, from_fixed] = Inspector::both_ways(problem, pose);
    let found = from_moving.matches(PROBES);
    if found.len() >= PROBES / 8 {
        return found;
    }
    let carrier = Carrier::new(pose);
    let others = from_fixed.matches(PROBES).into_iter();
    found
        .into_iter()
        .chain(others.map(|(a, b)| (carrier.carry(&a), carrier.carry(&b))))
        .collect()
}

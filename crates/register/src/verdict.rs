//! Whether a fit can be trusted, and why not.

use std::fmt;

use meshwright_mesh_core::Transform;
use nalgebra::{DMatrix, Vector3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    evidence::{Evidence, Finding, Inspector, MIN_OVERLAP},
    icp::{MotionMatrix, Pivot},
    moments::Moments,
    patch::Patch,
    problem::Problem,
};

const PROBES: usize = 2048;
/// A motion is free if, in the mean square, less than this share of it is across the surface.
const MIN_STIFFNESS: f64 = 1e-3;
/// The most stiffness that is put down to the flat facets of a round surface.
const MAX_FACET_STIFFNESS: f64 = 0.012;

/// Why a fit is not reliable. It displays as a sentence for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Doubt {
    /// Less than 15% of either input lies on the other.
    LowOverlap,
    /// Where the inputs overlap, too much of them is farther apart than their noise explains.
    HighResidual,
    /// The overlap can slide or turn in itself, as a plane, a cylinder or a sphere can.
    FreeDirection,
    /// Another pose fits as well, as on a symmetric part. Only [`Auto`](crate::Method::Auto) looks
    /// for one.
    RivalPose,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LowOverlap => "too little of the two shapes overlaps",
            Self::HighResidual => {
                "the residual is far above the noise: the pose is wrong, or the shapes differ"
            }
            Self::FreeDirection => {
                "the shape leaves a direction free, as a plane, a cylinder or a sphere does"
            }
            Self::RivalPose => "a rival pose fits as well: the shape may be symmetric",
        })
    }
}

/// What speaks against `pose`, if anything does.
pub(crate) fn doubt(problem: &Problem, pose: &Transform, has_rival: bool) -> Option<Doubt> {
    let evidence = Evidence::gather(problem, pose, PROBES);
    if evidence.overlap() < MIN_OVERLAP {
        Some(Doubt::LowOverlap)
    } else if !evidence.is_acceptable() {
        Some(Doubt::HighResidual)
    } else if has_free_direction(problem, pose) {
        Some(Doubt::FreeDirection)
    } else {
        has_rival.then_some(Doubt::RivalPose)
    }
}

pub(crate) fn has_free_direction(problem: &Problem, pose: &Transform) -> bool {
    let facets = (problem.fixed.cloud.tilt_variance).min(problem.moving.cloud.tilt_variance);
    let least = MIN_STIFFNESS + facets.min(MAX_FACET_STIFFNESS);
    stiffness(problem, pose).is_none_or(|stiffness| stiffness < least)
}

/// Over all motions that the model and the bounds allow, the least share that is across the
/// matching surface (Gelfand, Ikemoto, Rusinkiewicz and Levoy 2003).
fn stiffness(problem: &Problem, pose: &Transform) -> Option<f64> {
    let matches = matches(problem, pose);
    let moments = Moments::of(matches.iter().map(|(probe, _)| probe.point));
    let pivot = Pivot {
        center: moments.center,
        radius: moments.radius(),
    };
    let (mut across, mut total) = (MotionMatrix::zeros(), MotionMatrix::zeros());
    for (probe, partner) in &matches {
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
    if free.is_empty() {
        return Some(1.0);
    }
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
    let least = shares
        .try_symmetric_eigen(f64::EPSILON, 1000)?
        .eigenvalues
        .min();
    least.is_finite().then_some(least)
}

/// Matching patches in the fixed frame, found from the side that overlaps more.
pub(crate) fn matches(problem: &Problem, pose: &Transform) -> Vec<(Patch, Patch)> {
    let [from_moving, from_fixed] = Inspector::both_ways(problem, pose, problem.noise(pose));
    let collect = |inspector: &Inspector| -> Vec<(Patch, Patch)> {
        let pair = |finding| match finding {
            Finding::Match(probe, partner) => Some((probe, partner)),
            _ => None,
        };
        inspector.inspect_all(PROBES).filter_map(pair).collect()
    };
    let found = collect(&from_moving);
    if found.len() >= PROBES / 8 {
        return found;
    }
    let carrier = crate::patch::Carrier::new(pose);
    let others = collect(&from_fixed).into_iter();
    found
        .into_iter()
        .chain(others.map(|(a, b)| (carrier.carry(&a), carrier.carry(&b))))
        .collect()
}

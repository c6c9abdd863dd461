//! Finding partners, and what each pair asks of a step.

use meshwright_mesh_core::{Point, Transform, Vector};
use rayon::prelude::*;

use super::{Level, step::Equations};
use crate::{
    Metric, Model,
    patch::{Carrier, Patch, across},
    problem::Problem,
};

/// The variance of a patch along its normal, beside 1 along its plane, in generalized ICP.
const THINNESS: f64 = 1e-3;
const BATCH: usize = 128;

/// A moving point, in the fixed frame, and its fixed partner.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    moving: Point,
    /// From the moving point to the fixed one.
    offset: Vector,
    /// The fixed side's, then the moving side's.
    normals: [Vector; 2],
    sag: f64,
    /// The length of the offset, as the level's metric measures it.
    pub(super) residual: f64,
}

/// The pairs, in batches that do not depend on the number of threads.
pub(super) fn find_pairs(problem: &Problem, level: &Level, pose: &Transform) -> Vec<Vec<Pair>> {
    let (carrier, back) = (Carrier::new(pose), pose.inverse());
    let pair_of = |probe: &Patch, reversed: bool| {
        let (moving, fixed) = if reversed {
            let (point, limit) = (back.apply(&probe.point), level.reach / carrier.scale);
            let found = if level.exact {
                problem.moving.closest(&point, limit)
            } else {
                problem.moving.cloud.nearest(&point, limit)
            };
            let found = carrier.carry(&found?);
            // The pair is measured, and judged, by the surface that was searched.
            (
                Patch {
                    point: found.point,
                    ..*probe
                },
                Patch {
                    point: probe.point,
                    ..found
                },
            )
        } else {
            let moving = carrier.carry(probe);
            (moving, partner(problem, level, &moving)?)
        };
        (!level.selective || is_plausible(&moving, &fixed, level.noise))
            .then(|| Pair::new(&moving, &fixed, level.metric))
    };
    let mut batches: Vec<_> = level
        .probes
        .chunks(BATCH)
        .map(|batch| (batch, level.reversed))
        .collect();
    // Pairs from the moving side alone are best served by shrinking it to a point.
    if !level.selective && problem.options.model != Model::Rigid {
        let probes = problem.fixed.cloud.first_probes(level.probes.len());
        batches.extend(probes.chunks(BATCH).map(|batch| (batch, true)));
    }
    let pairs_of = |(probes, reversed): (&[Patch], bool)| {
        let mut pairs = Vec::with_capacity(probes.len());
        pairs.extend(probes.iter().filter_map(|probe| pair_of(probe, reversed)));
        pairs
    };
    batches.into_par_iter().map(pairs_of).collect()
}

fn partner(problem: &Problem, level: &Level, moving: &Patch) -> Option<Patch> {
    let fixed = problem.fixed;
    if !level.exact {
        return fixed.cloud.nearest(&moving.point, level.reach);
    }
    let mut patch = fixed.closest(&moving.point, level.reach)?;
    let is_thinned =
        fixed.surface.index.is_some() && fixed.cloud.len() < fixed.surface.points.len();
    if is_thinned && problem.options.voxel.is_none() {
        let limit = (patch.point - moving.point).norm();
        patch.point = fixed
            .surface
            .closest(&moving.point, limit)
            .unwrap_or(patch.point);
    }
    Some(patch)
}

/// Whether both could be the same piece of surface: alike in direction, and the moving one over
/// the fixed shape, not beyond its rim.
fn is_plausible(moving: &Patch, fixed: &Patch, noise: f64) -> bool {
    let (gap, slip_squared) = fixed.gap_and_slip_squared(&moving.point);
    // Faces have no radius. Past a convex edge of theirs, slip grows with the gap.
    let is_face = fixed.radius == 0.0 && fixed.flat;
    let allowed = noise.max(if is_face { gap } else { 0.75 * fixed.radius });
    slip_squared <= allowed * allowed && (!(fixed.flat && moving.flat) || fixed.agrees_with(moving))
}

impl Pair {
    #[inline]
    fn new(moving: &Patch, fixed: &Patch, metric: &Metric) -> Self {
        let pair = Self {
            moving: moving.point,
            offset: fixed.point - moving.point,
            normals: [fixed.normal, moving.normal],
            sag: moving.sag + fixed.sag,
            residual: 0.0,
        };
        pair.measured(metric)
    }

    #[inline]
    fn measured(self, metric: &Metric) -> Self {
        let mut sum = 0.0;
        self.directions(metric, |direction, weight| {
            sum += weight * self.offset.dot(direction).powi(2);
        });
        Self {
            residual: sum.sqrt(),
            ..self
        }
    }

    /// The same pair after a motion of the moving side that is too small to turn its normal.
    pub(super) fn after(self, motion: &Transform, metric: &Metric) -> Self {
        let moving = motion.apply(&self.moving);
        Self {
            moving,
            offset: self.offset + (self.moving - moving),
            ..self
        }
        .measured(metric)
    }

    /// How much the pair counts where others scatter by `spread`. Flat faces are meshed exactly,
    /// and curved ones are not.
    pub(super) fn trust(&self, spread: f64) -> f64 {
        (1.0 + (0.5 * self.sag / spread).powi(2)).recip()
    }

    /// Calls `visit` with each direction in which `metric` measures, and its weight.
    #[inline]
    fn directions(&self, metric: &Metric, mut visit: impl FnMut(&Vector, f64)) {
        let [normal, other] = self.normals;
        match metric {
            Metric::PointToPoint => (0..3).for_each(|axis| visit(&Vector::ith(axis, 1.0), 1.0)),
            Metric::Generalized => {
                // The sum of the two discs' covariances has these three eigenvectors.
                let cosine = normal.dot(&other);
                let other = other * 1f64.copysign(cosine);
                let between = (normal + other).normalize();
                let apart = (normal - other)
                    .try_normalize(1e-6)
                    .unwrap_or_else(|| across(&between));
                let weight = |share: f64| 2.0 * THINNESS / (2.0 - (1.0 - THINNESS) * share);
                visit(&between, weight(1.0 + cosine.abs()));
                visit(&apart, weight(1.0 - cosine.abs()));
                visit(&between.cross(&apart), weight(0.0));
            }
            _ => visit(&normal, 1.0),
        }
    }

    pub(super) fn add_to(&self, equations: &mut Equations, metric: &Metric, weight: f64) {
        self.directions(metric, |direction, share| {
            equations.add(
                &self.moving,
                direction,
                self.offset.dot(direction),
                weight * share,
            );
        });
    }
}

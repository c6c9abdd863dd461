//! Finding partners, and what each pair asks of a step.

use meshwright_mesh_core::{Transform, Vector};
use rayon::prelude::*;

use super::{Level, step::Equations};
use crate::{
    Metric, Model,
    patch::{Carrier, Patch, across},
    problem::Problem,
};

/// The variance of a patch along its normal, beside 1 along its plane, in generalized ICP.
const THINNESS: f64 = 1e-3;

/// A moving patch, in the fixed frame, and its fixed partner.
pub(super) struct Pair {
    moving: Patch,
    fixed: Patch,
}

pub(super) fn find_pairs(problem: &Problem, level: &Level, pose: &Transform) -> Vec<Pair> {
    let carrier = Carrier::new(pose);
    let back = pose.inverse();
    let pair_of = |probe: &Patch| {
        if level.reversed {
            let found = problem
                .moving
                .closest(&back.apply(&probe.point), level.reach / carrier.scale)?;
            let found = carrier.carry(&found);
            // The pair is measured, and judged, by the surface that was searched.
            return Some(Pair {
                moving: Patch {
                    point: found.point,
                    ..*probe
                },
                fixed: Patch {
                    point: probe.point,
                    ..found
                },
            });
        }
        let moving = carrier.carry(probe);
        Some(Pair {
            fixed: partner(problem, level, &moving)?,
            moving,
        })
    };
    let mut pairs: Vec<Pair> = (level.probes.par_iter().with_min_len(256))
        .filter_map(pair_of)
        .filter(|pair| !level.selective || pair.is_plausible(level.noise))
        .collect();
    // Pairs from the moving side alone are best served by shrinking it to a point.
    if !level.selective && problem.options.model != Model::Rigid {
        let probes = problem.fixed.cloud.first_probes(level.probes.len());
        pairs.par_extend(probes.par_iter().with_min_len(256).filter_map(|&fixed| {
            let on_moving = back.apply(&fixed.point);
            let moving = problem
                .moving
                .cloud
                .nearest(&on_moving, level.reach / carrier.scale)?;
            let moving = carrier.carry(&moving);
            Some(Pair { moving, fixed })
        }));
    }
    pairs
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

impl Pair {
    /// Whether both could be the same piece of surface: alike in direction, and the moving one over
    /// the fixed shape, not beyond its rim.
    fn is_plausible(&self, noise: f64) -> bool {
        let (gap, slip_squared) = self.fixed.gap_and_slip_squared(&self.moving.point);
        // Faces have no radius. Past a convex edge of theirs, slip grows with the gap.
        let allowed = if self.fixed.radius == 0.0 && self.fixed.flat {
            gap
        } else {
            0.75 * self.fixed.radius
        };
        let allowed = allowed.max(noise);
        slip_squared <= allowed * allowed
            && (!(self.fixed.flat && self.moving.flat) || self.fixed.agrees_with(&self.moving))
    }

    /// How much the pair counts where others scatter by `spread`. Flat faces are meshed exactly,
    /// and curved ones are not.
    pub(super) fn trust(&self, spread: f64) -> f64 {
        (1.0 + (0.5 * (self.moving.sag + self.fixed.sag) / spread).powi(2)).recip()
    }

    /// Calls `visit` with each direction in which `metric` measures, and its weight.
    #[inline]
    fn directions(&self, metric: &Metric, mut visit: impl FnMut(&Vector, f64)) {
        let normal = self.fixed.normal;
        match metric {
            Metric::PointToPoint => (0..3).for_each(|axis| visit(&Vector::ith(axis, 1.0), 1.0)),
            Metric::Generalized => {
                // The sum of the two discs' covariances has these three eigenvectors.
                let cosine = normal.dot(&self.moving.normal);
                let other = self.moving.normal * 1f64.copysign(cosine);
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

    pub(super) fn residual(&self, metric: &Metric) -> f64 {
        let (offset, mut sum) = (self.fixed.point - self.moving.point, 0.0);
        self.directions(metric, |direction, weight| {
            sum += weight * offset.dot(direction).powi(2)
        });
        sum.sqrt()
    }

    pub(super) fn add_to(&self, equations: &mut Equations, metric: &Metric, weight: f64) {
        let offset = self.fixed.point - self.moving.point;
        self.directions(metric, |direction, share| {
            equations.add(
                &self.moving.point,
                direction,
                offset.dot(direction),
                weight * share,
            );
        });
    }
}

//! What the data say for and against a pose.
//!
//! Overlap alone cannot tell: a wrong pose often overlaps more than the right one. But in the right
//! pose two surfaces coincide until one of them ends, while in a wrong one they cross or drift
//! apart. So each probe is a *match*, a *conflict* (over the other surface, yet off it), or neither.

use meshwright_mesh_core::Transform;
use rayon::prelude::*;

use crate::{
    patch::{Carrier, Patch},
    problem::{Problem, Side},
};

/// A gap of more than this many standard deviations is no match.
const DEVIATIONS: f64 = 3.0;
/// Surfaces farther apart than this fraction of the size have nothing to do with each other.
const REACH: f64 = 0.03;
/// The least overlap that can be trusted.
pub(crate) const MIN_OVERLAP: f64 = 0.15;

/// The probes of both sides, sorted by how they lie to the other side.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Evidence {
    /// The share of each side's probes that match: the moving side's, then the fixed side's.
    pub(crate) overlaps: [f64; 2],
    pub(crate) matches: f64,
    pub(crate) conflicts: f64,
}

pub(crate) enum Finding {
    /// With the probe and its partner, both in the partner's frame.
    Match(Patch, Patch),
    Conflict,
    Nothing,
}

/// Looks at the probes of one side in the frame of the other.
pub(crate) struct Inspector<'a> {
    source: Side<'a>,
    target: Side<'a>,
    there: Carrier,
    back: Transform,
    tolerance: f64,
    reach: f64,
}

impl<'a> Inspector<'a> {
    /// One for the moving side's probes, and one for the fixed side's.
    pub(crate) fn both_ways(problem: &Problem<'a>, pose: &Transform, noise: f64) -> [Self; 2] {
        let tolerance = DEVIATIONS * noise;
        let reach = (REACH * problem.size(pose)).max(4.0 * tolerance);
        let inverse = pose.inverse();
        let (there, back) = (Carrier::new(pose), Carrier::new(&inverse));
        [
            (problem.moving, problem.fixed, 1.0, there, inverse),
            (problem.fixed, problem.moving, back.scale, back, *pose),
        ]
        .map(|(source, target, unit, there, back)| Self {
            source,
            target,
            there,
            back,
            tolerance: tolerance * unit,
            reach: reach * unit,
        })
    }

    pub(crate) fn inspect_all(&self, count: usize) -> impl IndexedParallelIterator<Item = Finding> {
        let probes = self.source.cloud.first_probes(count).par_iter();
        probes.with_min_len(256).map(|probe| self.inspect(probe))
    }

    fn inspect(&self, probe: &Patch) -> Finding {
        let probe = self.there.carry(probe);
        let limit = self.reach.max(self.target.cloud.patch_radius);
        let Some(partner) = self.target.closest(&probe.point, limit) else {
            return Finding::Nothing;
        };
        // Edges and tight curves leave larger gaps between samples than the noise alone does.
        let roughness = (probe.roughness.powi(2) + partner.roughness.powi(2)).sqrt();
        let tolerance = (DEVIATIONS * roughness)
            .max(self.tolerance)
            .min(2.0 * self.tolerance);
        let (gap, slip_squared) = partner.gap_and_slip_squared(&probe.point);
        let on_faces = self.target.surface.faces.is_some();
        let allowed = if on_faces {
            gap.max(tolerance)
        } else {
            0.6 * partner.radius
        };
        if slip_squared > allowed * allowed {
            return Finding::Nothing;
        }
        let coincides = slip_squared + gap * gap < (0.05 * partner.radius).powi(2);
        if gap <= tolerance && (probe.agrees_with(&partner) || coincides || on_faces && !probe.flat)
        {
            return Finding::Match(probe, partner);
        }
        if gap > self.reach || !partner.flat || gap <= tolerance && !probe.flat {
            return Finding::Nothing;
        }
        if self.has_own_match(&partner, tolerance) {
            return Finding::Nothing;
        }
        Finding::Conflict
    }

    /// Whether the source holds the partner's piece of surface too. Then the probe is on another
    /// piece, such as the far side of a thin wall, which the target may simply lack.
    fn has_own_match(&self, partner: &Patch, tolerance: f64) -> bool {
        let limit = self
            .source
            .cloud
            .patch_radius
            .max(tolerance / self.there.scale);
        let found = self.source.closest(&self.back.apply(&partner.point), limit);
        found
            .map(|patch| self.there.carry(&patch))
            .is_some_and(|patch| {
                let (gap, slip_squared) = patch.gap_and_slip_squared(&partner.point);
                gap <= 0.7 * tolerance
                    && slip_squared <= (0.6 * patch.radius).max(tolerance).powi(2)
                    && patch.agrees_with(partner)
            })
    }
}

impl Evidence {
    /// Looks at up to `probes` probes of each side, allowing for the expected noise.
    pub(crate) fn gather(problem: &Problem, pose: &Transform, probes: usize) -> Self {
        Self::gather_with_noise(problem, pose, probes, problem.noise(pose))
    }

    pub(crate) fn gather_with_noise(
        problem: &Problem,
        pose: &Transform,
        probes: usize,
        noise: f64,
    ) -> Self {
        let mut evidence = Self::default();
        for (side, inspector) in Inspector::both_ways(problem, pose, noise)
            .iter()
            .enumerate()
        {
            let [matches, conflicts, all] = (inspector.inspect_all(probes))
                .map(|finding| match finding {
                    Finding::Match(..) => [1, 0, 1u32],
                    Finding::Conflict => [0, 1, 1],
                    Finding::Nothing => [0, 0, 1],
                })
                .reduce(|| [0; 3], |a, b| [0, 1, 2].map(|i| a[i] + b[i]))
                .map(f64::from);
            evidence.overlaps[side] = matches / all;
            evidence.matches += matches;
            evidence.conflicts += conflicts;
        }
        evidence
    }

    /// The overlap of the side that overlaps more, since a piece may match a much larger whole.
    pub(crate) fn overlap(&self) -> f64 {
        self.overlaps[0].max(self.overlaps[1])
    }

    /// Of the probes that lie over the other surface, the share that is off it.
    pub(crate) fn conflict_rate(&self) -> f64 {
        self.conflicts / (self.matches + self.conflicts).max(1.0)
    }

    /// The highest conflict rate that can be trusted. A part that matches nearly everywhere may have
    /// a dent, but a small overlap can be had by chance, and must be spotless.
    pub(crate) fn allowed_conflict_rate(&self) -> f64 {
        0.02 + 0.1 * self.overlap().powi(3)
    }

    pub(crate) fn is_acceptable(&self) -> bool {
        self.overlap() >= MIN_OVERLAP && self.conflict_rate() <= self.allowed_conflict_rate()
    }

    /// Whether the pose is so clean that looking further is unlikely to find a better one.
    pub(crate) fn is_convincing(&self) -> bool {
        self.overlap() >= MIN_OVERLAP && self.conflict_rate() <= 0.01
    }

    /// Ranks poses: more overlap is better, and so are fewer conflicts.
    pub(crate) fn merit(&self) -> f64 {
        let overlap = 0.5 * (self.overlaps[0] + self.overlaps[1]);
        overlap * (self.overlap() / 0.25).min(1.0).powi(2) / (self.conflict_rate() + 0.01)
    }
}

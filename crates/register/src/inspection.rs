//! How each probe of one side lies to the other side.
//!
//! Overlap alone cannot tell a right pose: a wrong one often overlaps more. But in the right pose
//! two surfaces coincide until one of them ends, while in a wrong one they cross or drift apart.
//! So each probe is a *match*, a *conflict* (over the other surface, yet off it), or neither.

use meshwright_mesh_core::Transform;
use rayon::prelude::*;

use crate::{
    patch::{Carrier, Patch},
    problem::{Problem, Side},
};

/// A gap of more than this many standard deviations is no match.
const DEVIATIONS: f64 = 3.0;
/// Surfaces farther apart than this fraction of the size have nothing to do with each other.
const REACH: f64 = 0.02;
/// The largest gap, as a fraction of the size, that is put down to flat facets.
const MAX_SAG: f64 = 0.012;
/// Distances below this fraction of the size may be the rounding of a file.
const ROUNDING: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A match that is no farther apart than rounding explains.
    Coincidence,
    Match,
    Conflict,

    Nothing,
}

#[derive(Clone, Copy)]
pub(crate) struct Finding {
    pub(crate) kind: Kind,
    /// How clearly the other side lacks the probe: 0 within the tolerance, 1 from thrice that.
    pub(crate) miss: f32,
}

/// Looks at the probes of one side in the frame of the other.
pub(crate) struct Inspector<'a> {
    source: Side<'a>,
    target: Side<'a>,
    there: Carrier,
    back: Transform,
    tolerance: f64,
    reach: f64,
    size: f64,
}

impl<'a> Inspector<'a> {
    /// One for the moving side's probes, and one for the fixed side's.
    pub(crate) fn both_ways(problem: &Problem<'a>, pose: &Transform) -> [Self; 2] {
        let (tolerance, size) = (DEVIATIONS * problem.noise(pose), problem.size(pose));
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
            reach: (REACH * size).max(4.0 * tolerance) * unit,
            size: size * unit,
        })
    }

    /// What the first `count` probes show.
    pub(crate) fn findings(&self, count: usize) -> Vec<Finding> {
        let finding = |probe| match self.pair(probe) {
            Some((probe, partner)) => self.inspect(&probe, &partner),
            None => Finding {
                kind: Kind::Nothing,
                miss: f32::from(probe.flat),
            },
        };
        let probes = self.source.cloud.first_probes(count).par_iter();
        probes.with_min_len(256).map(finding).collect()
    }

    /// Those of the first `count` probes that match, with their partners, in the partners' frame.
    pub(crate) fn matches(&self, count: usize) -> Vec<(Patch, Patch)> {
        let is_match = |(probe, partner): &(Patch, Patch)| {
            matches!(
                self.inspect(probe, partner).kind,
                Kind::Match | Kind::Coincidence
            )
        };
        let probes = self.source.cloud.first_probes(count).par_iter();
        let pairs = probes
            .with_min_len(256)
            .filter_map(|probe| self.pair(probe));
        pairs.filter(is_match).collect()
    }

    fn pair(&self, probe: &Patch) -> Option<(Patch, Patch)> {
        let probe = self.there.carry(probe);
        let limit = self.reach.max(2.0 * self.target.cloud.patch_radius);
        Some((probe, self.target.closest(&probe.point, limit)?))
    }

    fn inspect(&self, probe: &Patch, partner: &Patch) -> Finding {
        // Edges and tight curves leave larger gaps between samples than the noise alone does.
        let roughness = (probe.roughness.powi(2) + partner.roughness.powi(2)).sqrt();
        let sag = (probe.sag + partner.sag).min(MAX_SAG * self.size);
        let tolerance = (DEVIATIONS * roughness)
            .max(self.tolerance)
            .min(2.0 * self.tolerance)
            .max(sag + 0.5 * self.tolerance);
        let mut kind = self.classify(probe, partner, tolerance);
        // A gap within the scatter of the patches themselves proves nothing.
        if kind == Kind::Conflict
            && DEVIATIONS * roughness > tolerance.max(partner.gap_and_slip_squared(&probe.point).0)
        {
            kind = Kind::Nothing;
        }
        let mut miss = 0.0;
        if probe.flat && !matches!(kind, Kind::Match | Kind::Coincidence) {
            let (gap, slip_squared) = partner.gap_and_slip_squared(&probe.point);
            let beyond = (slip_squared.max(0.0).sqrt() - 0.6 * partner.radius).max(0.0);
            let distance = (gap * gap + beyond * beyond).sqrt();
            miss = (0.5 * (distance / tolerance - 1.0)).clamp(0.0, 1.0) as f32;
        }
        Finding { kind, miss }
    }

    fn classify(&self, probe: &Patch, partner: &Patch, tolerance: f64) -> Kind {
        let (gap, slip_squared) = partner.gap_and_slip_squared(&probe.point);
        let squared = slip_squared + gap * gap;
        if squared <= (ROUNDING * self.size).powi(2) {
            return Kind::Coincidence;
        }
        let on_faces = self.target.surface.faces.is_some();
        let allowed = if on_faces {
            gap.max(tolerance)
        } else {
            0.6 * partner.radius
        };
        if slip_squared > allowed * allowed {
            return Kind::Nothing;
        }
        let needs_no_normal = squared < (0.05 * partner.radius).powi(2) || on_faces && !probe.flat;
        if gap <= tolerance && (probe.agrees_with(partner) || needs_no_normal) {
            return Kind::Match;
        }
        let is_unclear = gap > self.reach || !partner.flat || gap <= tolerance && !probe.flat;
        if is_unclear
            || self.has_own_match(partner, tolerance) && !self.runs_past(probe, partner, tolerance)
        {
            return Kind::Nothing;
        }
        Kind::Conflict
    }

    /// Whether the probe is on a wall that stands on the target, and the target goes on at both its
    /// sides. A scan may lack a wall, but it cannot see past its foot.
    fn runs_past(&self, probe: &Patch, partner: &Patch, tolerance: f64) -> bool {
        if !probe.flat || probe.agrees_with(partner) {
            return false;
        }
        let across = probe.normal - partner.normal * probe.normal.dot(&partner.normal);
        let radius = self.target.cloud.patch_radius;
        let step = across.normalize() * (1.2 * radius + tolerance);
        let foot =
            probe.point + partner.normal * (partner.point - probe.point).dot(&partner.normal);
        [foot + step, foot - step].iter().all(|point| {
            self.target
                .closest(point, (0.6 * radius).hypot(tolerance))
                .is_some_and(|found| {
                    let (gap, slip_squared) = found.gap_and_slip_squared(point);
                    found.flat
                        && found.agrees_with(partner)
                        && gap <= 2.0 * tolerance
                        && slip_squared <= (0.6 * radius).powi(2)
                })
        })
    }

    /// Whether the source holds the partner's piece of surface too. Then the probe is on another
    /// piece, such as the far side of a thin wall, which the target may simply lack.
    fn has_own_match(&self, partner: &Patch, tolerance: f64) -> bool {
        let limit = (self.source.cloud.patch_radius).max(tolerance / self.there.scale);
        let found = self.source.closest(&self.back.apply(&partner.point), limit);
        found.is_some_and(|patch| {
            let patch = self.there.carry(&patch);
            let (gap, slip_squared) = patch.gap_and_slip_squared(&partner.point);
            gap <= tolerance && slip_squared <= patch.radius.max(tolerance).powi(2)
        })
    }
}

//! What the data say for and against a pose.

use meshwright_mesh_core::Transform;

use crate::{
    inspection::{Inspector, Kind},
    patch::Patch,
    problem::Problem,
};

/// The least overlap that can be trusted.
pub(crate) const MIN_OVERLAP: f64 = 0.15;
/// With less than this share of its probes missed, most of a side lies on the other.
const FEW_MISSES: f64 = 0.12;
/// Less than this share of the probes is put down to chance.
const TRACE: f64 = 5e-4;

/// The probes of both sides, sorted by how they lie to the other side. Of two values, the first
/// is for the moving side's probes.
#[derive(Debug, Clone, Default)]
pub(crate) struct Evidence {
    /// The share of the probes that match.
    pub(crate) overlaps: [f64; 2],
    matches: f64,
    conflicts: f64,

    coincidences: f64,
    /// For each probe, how clearly the other side lacks it.
    misses: [Vec<f32>; 2],
    miss_rates: [f64; 2],
    /// Whether the other side is a closed surface, which has no excuse for lacking a probe.
    against_closed: [bool; 2],
}

impl Evidence {
    /// Looks at up to `probes` probes of each side, allowing for the expected noise.
    pub(crate) fn gather(problem: &Problem, pose: &Transform, probes: usize) -> Self {
        let mut evidence = Self {
            against_closed: [problem.fixed, problem.moving].map(|side| side.surface.is_closed()),
            ..Self::default()
        };
        for (side, inspector) in Inspector::both_ways(problem, pose).iter().enumerate() {
            let findings = inspector.findings(probes);
            let count = |kind| findings.iter().filter(|found| found.kind == kind).count() as f64;
            let matches = count(Kind::Match) + count(Kind::Coincidence);
            evidence.overlaps[side] = matches / findings.len() as f64;
            evidence.matches += matches;
            evidence.coincidences += count(Kind::Coincidence);
            evidence.conflicts += count(Kind::Conflict);

            evidence.misses[side] = findings.iter().map(|found| found.miss).collect();
            let missed: f32 = evidence.misses[side].iter().sum();
            evidence.miss_rates[side] = f64::from(missed) / findings.len() as f64;
        }
        evidence
    }

    /// The probes of each side that the other clearly lacks.
    pub(crate) fn missed_probes(&self, problem: &Problem) -> [Vec<Patch>; 2] {
        [(0, problem.moving), (1, problem.fixed)].map(|(at, side)| {
            let probes = side.cloud.probes.iter().zip(&self.misses[at]);
            probes
                .filter(|(_, miss)| **miss > 0.3)
                .map(|(probe, _)| *probe)
                .collect()
        })
    }

    /// The sides that should lie wholly on the other, because that is closed.
    fn bound_sides(&self) -> impl Iterator<Item = usize> {
        (0..2).filter(|&side| self.against_closed[side])
    }

    /// Whether most of a side lies on a closed surface, which rules out any small overlap.
    pub(crate) fn lies_on_closed(&self) -> bool {
        self.bound_sides().any(|side| self.is_mostly_found(side))
    }

    /// Whether most of each side lies on the other.
    pub(crate) fn is_mutual(&self) -> bool {
        self.is_mostly_found(0) && self.is_mostly_found(1)
    }

    fn is_mostly_found(&self, side: usize) -> bool {
        self.miss_rates[side] < FEW_MISSES && self.overlaps[side] > 0.7
    }

    /// Whether there is nothing that another pose could explain better.
    pub(crate) fn is_flawless(&self) -> bool {
        self.is_convincing() && self.miss_rates[0].min(self.miss_rates[1]) < TRACE
    }

    /// Whether `other` misses probes that this pose explains, by more than chance and `margin` of
    /// the probes, and explains few in return. Going probe by probe cancels what both miss alike,
    /// such as a dent or the table under a scanned part.
    pub(crate) fn refutes(&self, other: &Self, margin: f64) -> bool {
        let (mut won, mut lost, mut count) = (0.0, 0.0, 0.0);
        for side in self.bound_sides() {
            for (ours, theirs) in self.misses[side].iter().zip(&other.misses[side]) {
                won += f64::from((theirs - ours).max(0.0));
                lost += f64::from((ours - theirs).max(0.0));
                count += 1.0;
            }
        }
        won > 3.0 * lost + 8.0 + (TRACE + margin) * count
    }

    /// Whether this pose has far more conflicts than `other`'s rate would give it by chance.
    pub(crate) fn conflicts_more_than(&self, other: &Self) -> bool {
        // The rate of false conflicts differs from one part of a shape to another.
        let is_same_part = self.overlap() >= 0.97 * other.overlap();
        let rate = 2.0 * other.conflict_rate() + if is_same_part { 0.0 } else { 2.0 * TRACE };
        let allowed = rate * (self.matches + self.conflicts);
        self.conflicts > allowed + 4.0 * (allowed + 4.0).sqrt()
    }

    /// Whether one side is a copy of the other, down to the last digits.
    pub(crate) fn is_exact(&self) -> bool {
        self.overlap() >= 0.9 && self.coincidences >= 0.998 * (self.matches + self.conflicts)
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
        overlap * (self.overlap() / 0.25).min(1.0).powi(2) / (self.conflict_rate() + 0.004)
    }
}

//! Candidates compared against the data: which is best, and whether another is as good.

use meshwright_mesh_core::{Cancelled, Transform};
use rayon::prelude::*;

use crate::{
    evidence::Evidence,
    icp,
    moments::quantile,
    problem::{Fit, Problem},
    verdict::matches,
};

const FIRST_LOOK: usize = 768;
const CLOSE_LOOK: usize = 8192;
/// Poses nearer to each other than this fraction of the size are one.
const SAME_POSE: f64 = 0.015;
/// Gaps below this fraction of the size may be the rounding of a file.
const ROUNDING: f64 = 1e-4;

#[derive(Debug, Clone, Copy)]
struct Candidate {
    fit: Fit,
    evidence: Evidence,
}

/// The best pose so far.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Choice {
    pub(crate) fit: Fit,
    pub(crate) has_rival: bool,
    pub(super) evidence: Evidence,
}

/// Distinct settled poses, best first.
pub(super) struct Contest<'a> {
    problem: &'a Problem<'a>,
    candidates: Vec<Candidate>,
}

impl<'a> Contest<'a> {
    /// A contest that the starting pose has entered.
    pub(super) fn new(problem: &'a Problem<'a>) -> Result<Self, Cancelled> {
        let mut contest = Self {
            problem,
            candidates: Vec::new(),
        };
        let start = problem.start();
        contest.enter(&[start], 0.02 * problem.size(&start))?;
        Ok(contest)
    }

    /// Adds rough poses that may be off by `error`.
    pub(super) fn enter(&mut self, poses: &[Transform], error: f64) -> Result<(), Cancelled> {
        let problem = self.problem;
        let settle = |&pose: &Transform| {
            let fit = icp::settle(problem, problem.space.confine(pose), error)?;
            let evidence = Evidence::gather(problem, &fit.pose, FIRST_LOOK);
            Ok(Candidate { fit, evidence })
        };
        let is_new = |pose: &&Transform| {
            !self
                .candidates
                .iter()
                .any(|old| old.fit.converged && self.is_same(&old.fit.pose, pose))
        };
        let settled: Result<Vec<_>, Cancelled> =
            poses.par_iter().filter(is_new).map(settle).collect();
        let all = [std::mem::take(&mut self.candidates), settled?].concat();
        self.candidates = self.ranked(all);
        Ok(())
    }

    fn is_same(&self, a: &Transform, b: &Transform) -> bool {
        let limit = (SAME_POSE * self.problem.size(a)).max(3.0 * self.problem.noise(a));
        self.problem.separation(a, b) < limit
    }

    fn ranked(&self, mut all: Vec<Candidate>) -> Vec<Candidate> {
        all.sort_by(|a, b| b.evidence.merit().total_cmp(&a.evidence.merit()));
        let mut distinct: Vec<Candidate> = Vec::new();
        for candidate in all {
            if !distinct
                .iter()
                .any(|better| self.is_same(&better.fit.pose, &candidate.fit.pose))
            {
                distinct.push(candidate);
            }
        }
        distinct
    }

    pub(super) fn choose(&self) -> Result<Choice, Cancelled> {
        let problem = self.problem;
        let leader = self.candidates[0];
        let is_close = |c: &&Candidate| c.evidence.merit() >= 0.3 * leader.evidence.merit();
        let finalists: Vec<&Candidate> = self.candidates.iter().take_while(is_close).collect();
        if finalists.len() == 1 || !leader.evidence.is_acceptable() {
            return Ok(Choice {
                fit: leader.fit,
                has_rival: false,
                evidence: leader.evidence,
            });
        }
        let fits: Vec<Fit> = (finalists.par_iter())
            .map(|finalist| icp::sharpen(problem, finalist.fit))
            .collect::<Result<_, _>>()?;
        let noise = self.observed_noise(&fits[0].pose);
        let look = |&fit: &Fit| Candidate {
            fit,
            evidence: Evidence::gather_with_noise(problem, &fit.pose, CLOSE_LOOK, noise),
        };
        let finalists = self.ranked(fits.par_iter().map(look).collect());
        let best = finalists[0];
        let rivals: Vec<&Candidate> = finalists[1..]
            .iter()
            .filter(|other| is_rival(&other.evidence, &best.evidence))
            .collect();
        // Of poses that the data cannot tell apart, the one nearest to the start is least surprising.
        let start = problem.start();
        let travel = |c: &&Candidate| problem.separation(&start, &c.fit.pose);
        let equals = rivals
            .iter()
            .copied()
            .filter(|c| c.evidence.overlap() >= 0.98 * best.evidence.overlap());
        let chosen = equals
            .chain([&best])
            .min_by(|a, b| travel(a).total_cmp(&travel(b)))
            .unwrap_or(&best);
        Ok(Choice {
            fit: chosen.fit,
            has_rival: !rivals.is_empty(),
            evidence: chosen.evidence,
        })
    }

    /// The noise that the matches show, which on clean meshes is far below what is allowed for, and
    /// lets much finer features decide.
    fn observed_noise(&self, pose: &Transform) -> f64 {
        let gaps = matches(self.problem, pose)
            .into_iter()
            .map(|(a, b)| b.gap_and_slip_squared(&a.point).0);
        let least = ROUNDING * self.problem.size(pose);
        (0.6 * quantile(gaps, 0.95))
            .max(least)
            .min(self.problem.noise(pose))
    }
}

/// Whether `other` overlaps enough, and has no more conflicts than chance would give at the best
/// pose's rate. It need not overlap as much: nothing says how much two scans should.
fn is_rival(other: &Evidence, best: &Evidence) -> bool {
    let expected = best.conflict_rate() * (other.matches + other.conflicts);
    other.overlap() >= 0.5 * best.overlap()
        && other.conflicts <= 1.3 * expected + 4.0 * (2.0 * expected + 4.0).sqrt()
}

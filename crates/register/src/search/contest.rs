//! Candidates compared against the data: which is best, and whether another is as good.

use std::sync::OnceLock;

use meshwright_mesh_core::{Cancelled, Transform};
use rayon::prelude::*;

use crate::{
    evidence::Evidence,
    icp,
    problem::{Fit, Problem},
    stiffness::has_free_direction,
};

/// The probes of each side that a candidate is judged by: when it enters, when it is close to the
/// best, and when it still looks as good.
const LOOKS: [usize; 3] = [768, 2048, 12_000];
/// How many candidates get the second look, and the third, at one time.
const PLACES: [usize; 2] = [24, 6];
/// Poses nearer to each other than this fraction of the size are one.
const SAME_POSE: f64 = 0.015;
/// A pose within this fraction of the size of a better one may just not have settled into it.
const NEARBY_POSE: f64 = 0.05;

#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub(super) fit: Fit,
    pub(super) evidence: Evidence,
    /// Its place in [`LOOKS`].
    look: usize,
    /// Whether the overlap leaves a direction free, once that has been asked.
    slides: OnceLock<bool>,
}

/// Distinct settled poses, best first.
pub(super) struct Contest<'a> {
    problem: &'a Problem<'a>,
    candidates: Vec<Candidate>,
}

impl<'a> Contest<'a> {
    /// A contest that a pose has entered, which may be off by `error`.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        pose: Transform,
        error: f64,
    ) -> Result<Self, Cancelled> {
        let mut contest = Self {
            problem,
            candidates: Vec::new(),
        };
        contest.enter(&[pose], error)?;
        Ok(contest)
    }

    pub(super) fn leader(&self) -> &Candidate {
        &self.candidates[0]
    }

    /// The poses of which the data leave it open whether they or the leader's is right.
    pub(super) fn rivals(&self) -> impl Iterator<Item = &Candidate> {
        (self.candidates[1..].iter()).filter(|other| self.is_rival(other))
    }

    /// Whether no other pose comes near the leader.
    pub(super) fn is_one_sided(&self) -> bool {
        !self.candidates[1..]
            .iter()
            .any(|other| self.is_close(other))
    }

    /// Adds rough poses that may be off by `error`.
    pub(super) fn enter(&mut self, poses: &[Transform], error: f64) -> Result<(), Cancelled> {
        let problem = self.problem;
        let settle = |&pose: &Transform| {
            let fit = icp::settle(problem, problem.space.confine(pose), error)?;
            Ok(self.judge(fit, 0))
        };
        let is_new = |pose: &&Transform| {
            let is_it = |old: &Candidate| old.fit.converged && self.is_same(&old.fit.pose, pose);
            !self.candidates.iter().any(is_it)
        };
        let settled: Result<Vec<_>, Cancelled> =
            poses.par_iter().filter(is_new).map(settle).collect();
        self.candidates.extend(settled?);
        self.rank();
        if self.leader().evidence.is_acceptable() {
            // A closer look at the leader can turn up new rivals, so the last is repeated.
            for look in [1, 2, 2] {
                self.look_closer(look)?;
            }
        }
        Ok(())
    }

    fn judge(&self, fit: Fit, look: usize) -> Candidate {
        let evidence = Evidence::gather(self.problem, &fit.pose, LOOKS[look]);
        Candidate {
            fit,
            evidence,
            look,
            slides: OnceLock::new(),
        }
    }

    /// Gives this look to the leader and to those that may yet match or beat it, if there are any.
    fn look_closer(&mut self, look: usize) -> Result<(), Cancelled> {
        let leader = &self.leader().evidence;
        let contends = |other: &Candidate| {
            // A pose that is only settled is allowed some misses that sharpening may remove.
            let may_win =
                look == 1 && self.is_close(other) && !leader.refutes(&other.evidence, 0.01);
            may_win || self.is_rival(other)
        };
        let others = (1..self.candidates.len()).filter(|&i| contends(&self.candidates[i]));
        let mut chosen: Vec<usize> = [0].into_iter().chain(others).collect();
        if chosen.len() == 1 {
            return Ok(());
        }
        chosen.retain(|&i| self.candidates[i].look < look);
        chosen.truncate(PLACES[look - 1]);
        let promote = |&i: &usize| {
            let mut fit = self.candidates[i].fit;
            if self.candidates[i].look == 0 {
                fit = icp::sharpen(self.problem, fit)?;
            }
            Ok(self.judge(fit, look))
        };
        let promoted: Result<Vec<_>, Cancelled> = chosen.par_iter().map(promote).collect();
        for (i, candidate) in chosen.into_iter().zip(promoted?) {
            self.candidates[i] = candidate;
        }
        self.rank();
        Ok(())
    }

    pub(super) fn is_same(&self, a: &Transform, b: &Transform) -> bool {
        let limit = (SAME_POSE * self.problem.size(a)).max(3.0 * self.problem.noise(a));
        self.problem.separation(a, b) < limit
    }

    /// Sorts by merit, keeps the best-known of poses that are one, and puts first the pose that
    /// no other refutes.
    fn rank(&mut self) {
        let by_merit = |a: &Candidate, b: &Candidate| {
            let (a, b) = (&a.evidence, &b.evidence);
            (b.is_exact().cmp(&a.is_exact())).then(b.merit().total_cmp(&a.merit()))
        };
        let mut all = std::mem::take(&mut self.candidates);
        all.sort_by(|a, b| b.look.cmp(&a.look).then(by_merit(a, b)));
        for next in all {
            let is_it = |old: &Candidate| self.is_same(&old.fit.pose, &next.fit.pose);
            match self.candidates.iter().position(is_it) {
                None => self.candidates.push(next),
                Some(old)
                    if next.evidence.merit() > 2.0 * self.candidates[old].evidence.merit() =>
                {
                    self.candidates[old] = next;
                }
                Some(_) => {}
            }
        }
        self.candidates.sort_by(by_merit);
        for other in 1..self.candidates.len() {
            let evidence = &self.candidates[other].evidence;
            if evidence.is_acceptable() && evidence.refutes(&self.leader().evidence, 0.0) {
                self.candidates[..=other].rotate_right(1);
            }
        }
    }

    fn is_close(&self, other: &Candidate) -> bool {
        other.evidence.is_acceptable()
            || other.evidence.merit() >= 0.3 * self.leader().evidence.merit()
    }

    fn is_rival(&self, other: &Candidate) -> bool {
        let best = self.leader();
        let (theirs, ours) = (&other.evidence, &best.evidence);
        if ours.is_exact() && other.look > 0 {
            return theirs.is_exact();
        }
        if !theirs.is_acceptable() || theirs.conflicts_more_than(ours) || ours.refutes(theirs, 0.0)
        {
            return false;
        }
        // Nothing says how much two scans should overlap, so less of it is no fault in itself.
        // But any flat face can be laid on any other.
        let distance = self.problem.separation(&other.fit.pose, &best.fit.pose);
        theirs.overlap() >= 0.97 * ours.overlap()
            || distance > NEARBY_POSE * self.problem.size(&best.fit.pose)
                && (theirs.overlap() >= 0.7 * ours.overlap()
                    || !*other
                        .slides
                        .get_or_init(|| has_free_direction(self.problem, &other.fit.pose)))
    }
}

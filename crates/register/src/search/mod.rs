//! The search over all poses behind [`Method::Auto`](crate::Method::Auto).
//!
//! Each round guesses frames in which the shapes differ by a rigid motion, proposes such motions,
//! and lets them compete on the data. Rounds grow dearer, and end when a pose is convincing.

mod contest;
mod frames;
mod proposals;
mod screening;
mod sketch;
mod voting;

use meshwright_mesh_core::{Cancelled, Transform};

use crate::{
    Model,
    problem::{Fit, Problem},
};
use contest::{Candidate, Contest};
use frames::{Frames, copy_poses, size_ratio};
use proposals::{Effort, propose};

const QUICK: Effort = Effort {
    points: 700,
    references: 160,
    proposals: 9,
};
const LIGHT: Effort = Effort {
    points: 500,
    references: 100,
    proposals: 3,
};
const FOCUSED: Effort = Effort {
    points: 900,
    references: proposals::MAX_FOCUS,
    proposals: 4,
};
const THOROUGH: Effort = Effort {
    points: 1400,
    references: 480,
    proposals: 24,
};
/// The ratio between neighbouring guesses at an unknown scale, and how many are made each way.
const SCALE_STEP: f64 = 1.12;
const SCALE_STEPS: i32 = 6;
/// A given start singles out a pose if it is within this fraction of the size of it, and its
/// distance is at most this fraction of that from any rival.
const NEAR_START: [f64; 2] = [0.1, 0.4];

/// What a round assumes about the part of the transform that is not rigid.
#[derive(Clone, Copy)]
enum Guess {
    Scale(f64),
    Whitened,
}

/// Whether another pose fits as well as the one that was found.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rivalry {
    None,
    /// Others do, but the caller's starting transform singles this one out.
    SettledByStart,
    Open,
}

/// The best pose, near enough for ICP to finish.
pub(crate) fn choose_pose(problem: &Problem) -> Result<(Fit, Rivalry), Cancelled> {
    let start = problem.start();
    let mut contest = Contest::new(problem, start, 0.02 * problem.size(&start))?;
    contest.enter(&copy_poses(problem), 0.0)?;
    let rounds = rounds(problem);
    for (done, &(guess, effort)) in rounds.iter().enumerate() {
        (problem.options.progress).report("searching", done as u64, rounds.len() as u64)?;
        let frames = match guess {
            Guess::Scale(scale) => Frames::scaled(problem, scale),
            Guess::Whitened => Frames::whitened(problem),
        };
        if play_round(problem, &mut contest, frames, &effort)? {
            break;
        }
    }
    Ok(decide(problem, &contest))
}

/// Searches briefly for a pose that casts doubt on one that another method found. A local method
/// was told where to look, so only a better pose counts against it.
pub(crate) fn challenge(problem: &Problem, pose: &Transform) -> Result<Rivalry, Cancelled> {
    let is_global = problem.options.method.is_global();
    let mut contest = Contest::new(problem, *pose, 0.0)?;
    if !is_global && contest.leader().evidence.is_flawless() {
        return Ok(Rivalry::None);
    }
    play_round(problem, &mut contest, Frames::posed(problem, pose), &QUICK)?;
    let is_ours = |candidate: &Candidate| contest.is_same(&candidate.fit.pose, pose);
    let stands = if is_global {
        is_ours(contest.leader()) && contest.rivals().next().is_none()
    } else {
        is_ours(contest.leader()) || contest.rivals().any(is_ours)
    };
    Ok(if stands { Rivalry::None } else { Rivalry::Open })
}

/// Returns whether searching further is unlikely to change the outcome.
fn play_round(
    problem: &Problem,
    contest: &mut Contest,
    frames: Option<Frames>,
    effort: &Effort,
) -> Result<bool, Cancelled> {
    if let Some((poses, error)) =
        frames.and_then(|f| propose(problem, &f, effort, &[vec![], vec![]]))
    {
        contest.enter(&poses, error)?;
    }
    let leader = contest.leader();
    let evidence = &leader.evidence;
    if evidence.is_exact() || evidence.is_flawless() {
        return Ok(true);
    }
    if evidence.lies_on_closed() || evidence.is_mutual() {
        // On a nearly symmetric part, a wrong pose explains all but the few features that tell.
        let focus = evidence.missed_probes(problem);
        let frames = Frames::posed(problem, &leader.fit.pose);
        if let Some((poses, error)) = frames.and_then(|f| propose(problem, &f, &FOCUSED, &focus)) {
            contest.enter(&poses, error)?;
        }
    }
    let evidence = &contest.leader().evidence;
    let is_clear = evidence.is_convincing() || evidence.is_mutual() && evidence.is_acceptable();
    Ok(evidence.is_flawless()
        || evidence.lies_on_closed() && evidence.is_acceptable()
        || is_clear && contest.is_one_sided())
}

/// Of poses that the data cannot tell apart, the one nearest to the start is least surprising.
fn decide(problem: &Problem, contest: &Contest) -> (Fit, Rivalry) {
    let (start, leader) = (problem.start(), contest.leader());
    let mut equals: Vec<&Candidate> = contest.rivals().chain([leader]).collect();
    if equals.len() == 1 {
        return (leader.fit, Rivalry::None);
    }
    let travel = |candidate: &Candidate| problem.separation(&start, &candidate.fit.pose);
    equals.sort_by(|a, b| travel(a).total_cmp(&travel(b)));
    let near = (NEAR_START[0] * problem.size(&start)).min(NEAR_START[1] * travel(equals[1]));
    if problem.options.initial.is_some() && travel(equals[0]) <= near {
        return (equals[0].fit, Rivalry::SettledByStart);
    }
    let overlaps_as_much =
        |c: &&Candidate| c.evidence.overlap() >= 0.98 * leader.evidence.overlap();
    let chosen = equals.into_iter().find(overlaps_as_much).unwrap_or(leader);
    (chosen.fit, Rivalry::Open)
}

fn rounds(problem: &Problem) -> Vec<(Guess, Effort)> {
    let model = problem.options.model;
    if model == Model::Rigid {
        return vec![(Guess::Scale(1.0), QUICK), (Guess::Scale(1.0), THOROUGH)];
    }
    // Sizes give the scale only if both inputs show the same part of the object.
    let [least, most] = problem.space.limits[6].map(f64::exp);
    let ratio = size_ratio(problem).unwrap_or(1.0).max(least).min(most);
    let others = (1..=SCALE_STEPS)
        .flat_map(|step| [step, -step])
        .map(|step| ratio * SCALE_STEP.powi(step));
    let given = (ratio.ln().abs() < 2.0).then_some(1.0);
    let scales = [(ratio, QUICK)]
        .into_iter()
        .chain(given.map(|scale| (scale, QUICK)))
        .chain(others.map(|scale| (scale, LIGHT)))
        .filter(|(scale, _)| (least..=most).contains(scale))
        .map(|(scale, effort)| (Guess::Scale(scale), effort));
    let whitened = (model == Model::Affine).then_some(Guess::Whitened);
    let first = whitened.map(|guess| (guess, QUICK));
    let last = (whitened.unwrap_or(Guess::Scale(ratio)), THOROUGH);
    first.into_iter().chain(scales).chain([last]).collect()
}

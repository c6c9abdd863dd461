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

use meshwright_mesh_core::Cancelled;

use crate::{Model, problem::Problem};
use contest::{Choice, Contest};
use frames::{Frames, size_ratio};
use proposals::{Effort, propose};

const QUICK: Effort = Effort {
    points: 700,
    references: 150,
    proposals: 8,
};
const THOROUGH: Effort = Effort {
    points: 1500,
    references: 500,
    proposals: 24,
};
/// The ratio between neighbouring guesses at an unknown scale, and how many are made each way.
const SCALE_STEP: f64 = 1.12;
const SCALE_STEPS: i32 = 6;

/// What a round assumes about the part of the transform that is not rigid.
#[derive(Clone, Copy)]
enum Guess {
    Scale(f64),
    Whitened,
}

/// The best pose, near enough for ICP to finish.
pub(crate) fn choose_pose(problem: &Problem) -> Result<Choice, Cancelled> {
    let mut contest = Contest::new(problem)?;
    let mut choice = contest.choose()?;
    let rounds = rounds(problem);
    for (done, &(guess, effort)) in rounds.iter().enumerate() {
        problem
            .options
            .progress
            .report("searching", done as u64, rounds.len() as u64)?;
        let frames = match guess {
            Guess::Scale(scale) => Frames::scaled(problem, scale),
            Guess::Whitened => Frames::whitened(problem),
        };
        let Some((poses, error)) = frames.and_then(|frames| propose(problem, &frames, &effort))
        else {
            continue;
        };
        contest.enter(&poses, error)?;
        choice = contest.choose()?;
        if choice.evidence.is_convincing() && !choice.has_rival {
            break;
        }
    }
    Ok(choice)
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
    let scales = [ratio]
        .into_iter()
        .chain(given)
        .chain(others)
        .filter(|s| (least..=most).contains(s));
    let whitened = (model == Model::Affine).then_some(Guess::Whitened);
    let quick = whitened
        .into_iter()
        .chain(scales.map(Guess::Scale))
        .map(|guess| (guess, QUICK));
    quick
        .chain([(whitened.unwrap_or(Guess::Scale(ratio)), THOROUGH)])
        .collect()
}

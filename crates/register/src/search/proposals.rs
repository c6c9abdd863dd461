//! From two clouds to a short list of rough poses.

use meshwright_mesh_core::Transform;

use super::{
    frames::{Frames, principal_poses},
    screening::{Pass, Screen},
    sketch::Sketch,
    voting::PairTable,
};
use crate::{patch::Patch, problem::Problem};

/// How hard one round of the search tries.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    /// The points in the sketch of the smaller shape.
    pub(super) points: usize,
    /// How many of them collect votes.
    pub(super) references: usize,
    /// How many poses are always passed on. Those that score nearly as well as the best are too,
    /// up to four times as many: on a nearly symmetric part, only a closer look can tell.
    pub(super) proposals: usize,
}

/// The larger shape may have this many times the effort's points.
const MAX_RATIO: usize = 6;
/// The longest pair, in spacings. It bounds the table at a fixed number of pairs to a point.
const MAX_LENGTH: f64 = 20.0;

/// The most points of each side that a round can focus on.
pub(super) const MAX_FOCUS: usize = 48;

/// Rough poses, best first, and about how far they may be off. The patches in `focus`, of the
/// moving side and of the fixed one, are the first to vote and to judge.
pub(super) fn propose(
    problem: &Problem,
    frames: &Frames,
    effort: &Effort,
    focus: &[Vec<Patch>; 2],
) -> Option<(Vec<Transform>, f64)> {
    let sketch = |cloud, frame, focus: &[Patch]| {
        let sketch = Sketch::new(cloud, frame);
        let focus = Sketch::of(&focus[..focus.len().min(MAX_FOCUS)], frame);
        (sketch.spacing_for(effort.points), sketch, focus)
    };
    let (fixed, moving) = rayon::join(
        || sketch(problem.fixed.cloud, &frames.unit_from_fixed, &focus[1]),
        || sketch(problem.moving.cloud, &frames.unit_from_moving, &focus[0]),
    );
    // More of the smaller shape lies on the larger than the other way round, so it does the asking.
    let fixed_asks = fixed.0 < moving.0;
    let (small, large) = if fixed_asks {
        (fixed, moving)
    } else {
        (moving, fixed)
    };
    let spacing = small.0.max(large.0 / (MAX_RATIO as f64).sqrt());
    let (source, fine) = rayon::join(
        || small.1.thinned(spacing).after(&small.2),
        || large.1.thinned(0.5 * spacing).after(&large.2),
    );

    let (screen, mut poses) = rayon::join(
        || Screen::new(&source, &fine, spacing),
        || {
            let target = large.1.thinned(spacing).after(&large.2);
            let lengths = (1.5 * source.moments().radius() / spacing).clamp(4.0, MAX_LENGTH);
            PairTable::new(&target, spacing, lengths as usize).poses(&source, effort.references, 2)
        },
    );
    poses.extend(principal_poses(&source.moments(), &fine.moments(), 1.0));

    let screen = screen?;
    let mut scored = Vec::new();
    for (probes, iterations, tolerance, keep) in [(160, 3, 0.5, 12), (effort.points, 3, 0.3, 4)] {
        let keep = keep * effort.proposals;
        scored = screen.sift(
            &poses,
            &Pass {
                probes,
                iterations,
                tolerance,
                keep,
            },
        );
        poses = scored.iter().map(|rated| rated.pose).collect();
    }
    let is_close = |rank: usize| scored[rank].measures[0] >= 0.85 * scored[0].measures[0];
    let ranks = (0..scored.len()).filter(|&rank| rank < effort.proposals || is_close(rank));
    let poses: Vec<Transform> = ranks.map(|rank| poses[rank]).collect();
    let to_pose = |motion: &Transform| {
        frames.pose(&if fixed_asks {
            motion.inverse()
        } else {
            *motion
        })
    };
    Some((
        poses.iter().map(to_pose).collect(),
        0.5 * spacing * problem.fixed.cloud.size(),
    ))
}

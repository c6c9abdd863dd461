//! From two clouds to a short list of rough poses.

use meshwright_mesh_core::Transform;

use super::{
    frames::{Frames, principal_poses},
    screening::{Pass, Screen},
    sketch::Sketch,
    voting::PairTable,
};
use crate::problem::Problem;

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

/// Rough poses, best first, and about how far they may be off.
pub(super) fn propose(
    problem: &Problem,
    frames: &Frames,
    effort: &Effort,
) -> Option<(Vec<Transform>, f64)> {
    let sketch = |cloud, frame| {
        let sketch = Sketch::new(cloud, frame);
        (sketch.spacing_for(effort.points), sketch)
    };
    let (fixed, moving) = rayon::join(
        || sketch(problem.fixed.cloud, &frames.unit_from_fixed),
        || sketch(problem.moving.cloud, &frames.unit_from_moving),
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
        || small.1.thinned(spacing),
        || large.1.thinned(0.5 * spacing),
    );

    let (screen, mut poses) = rayon::join(
        || Screen::new(&source, &fine, spacing),
        || {
            let target = large.1.thinned(spacing);
            let lengths = (1.5 * source.moments().radius() / spacing).clamp(4.0, MAX_LENGTH);
            PairTable::new(&target, spacing, lengths as usize).poses(&source, effort.references, 2)
        },
    );
    poses.extend(principal_poses(&source.moments(), &fine.moments()));

    let screen = screen?;
    let mut scored = Vec::new();
    for (probes, iterations, tolerance, keep) in [(160, 3, 0.5, 16), (800, 4, 0.3, 4)] {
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
        poses = scored.iter().map(|entry| entry.1).collect();
    }
    let close = scored
        .iter()
        .filter(|entry| entry.0 >= 0.85 * scored[0].0)
        .count();
    poses.truncate(close.max(effort.proposals));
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

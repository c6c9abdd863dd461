use meshwright_mesh_core::{Point, Transform};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Doubt, Error,
    problem::{Fit, Problem},
};

/// A moving mesh with fewer nodes than this is scored with points on its faces as well.
const MIN_SCORED: usize = 1000;
/// Points between reports of progress.
const BATCH: usize = 1 << 18;
const CHUNK: usize = 1024;

/// An alignment, and how far it can be trusted. Lengths are in the fixed input's units.
///
/// `rms` and `overlap` are of every distinct point of the moving shape against the whole fixed
/// one, whatever decimation the fit used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Registration {
    /// The transform that takes the moving input, as it was given, onto the fixed one.
    pub fixed_from_moving: Transform,
    /// Every moving point or node, used or not, after that transform.
    pub moved: Vec<Point>,
    /// The root mean square distance of the overlapping points from the fixed shape, or of all
    /// points if none overlaps.
    pub rms: f64,
    /// The fraction of the moving points within `inlier_distance` of the fixed shape.
    pub overlap: f64,
    /// `max_distance` if that was given, or else what the noise and the spacing of points suggest.
    pub inlier_distance: f64,
    /// The iterations of ICP, without those inside the search, or all those of the optimizer.
    pub iterations: u32,
    /// How often an optimizer evaluated its metric; 0 for the other methods.
    pub evaluations: u32,
    /// Whether the method came to rest before its limit. A wrong pose can converge too.
    pub converged: bool,
    /// Whether the data bear the pose out.
    pub reliable: bool,
    /// Why not, exactly when `reliable` is false.
    pub reason: Option<Doubt>,
    /// What else the user should hear about.
    pub warnings: Vec<String>,
}

impl Registration {
    pub(crate) fn new(
        problem: &Problem,
        nodes: &[Point],
        fit: Fit,
        evaluations: u32,
        reason: Option<Doubt>,
    ) -> Result<Self, Error> {
        let options = problem.options;
        let fixed_from_moving = options
            .initial
            .map_or(fit.pose, |initial| fit.pose * initial);
        let spacing = problem
            .fixed
            .surface
            .index
            .as_ref()
            .map_or(0.0, |_| problem.fixed.cloud.patch_radius);
        let inlier_distance = (options.max_distance)
            .unwrap_or_else(|| (3.0 * problem.noise(&fit.pose)).hypot(0.6 * spacing));
        let (mut rms, overlap) = score(problem, &fit.pose, inlier_distance)?;
        if overlap == 0.0 {
            rms = score(problem, &fit.pose, f64::INFINITY)?.0;
        }
        let unsettled = "the fit stopped before it converged".to_owned();
        Ok(Self {
            fixed_from_moving,
            moved: nodes
                .iter()
                .map(|node| fixed_from_moving.apply(node))
                .collect(),
            rms,
            overlap,
            inlier_distance,
            iterations: fit.iterations,
            evaluations,
            converged: fit.converged,
            reliable: reason.is_none(),
            reason,
            warnings: Vec::from_iter((!fit.converged).then_some(unsettled)),
        })
    }
}

/// The root mean square distance of the moving points within `limit`, and their share.
fn score(problem: &Problem, pose: &Transform, limit: f64) -> Result<(f64, f64), Error> {
    let moving = problem.moving.surface;
    let missing = moving
        .faces
        .as_ref()
        .map_or(0, |_| MIN_SCORED.saturating_sub(moving.points.len()));
    let on_faces: Vec<Point> = problem
        .moving
        .cloud
        .first_probes(missing)
        .iter()
        .map(|probe| probe.point)
        .collect();
    let total = moving.points.len() + on_faces.len();
    let sum_chunk = |chunk: &[Point]| {
        let squares = chunk
            .iter()
            .map(|point| pose.apply(point))
            .filter_map(|point| {
                Some((problem.fixed.surface.closest(&point, limit)? - point).norm_squared())
            });
        squares.fold((0.0, 0.0), |(sum, count), square| {
            (sum + square, count + 1.0)
        })
    };
    let (mut squares, mut inliers, mut done) = (0.0, 0.0f64, 0);
    for batch in moving.points.chunks(BATCH).chain(on_faces.chunks(BATCH)) {
        for (sum, count) in batch.par_chunks(CHUNK).map(sum_chunk).collect::<Vec<_>>() {
            squares += sum;
            inliers += count;
        }
        done += batch.len() as u64;
        problem
            .options
            .progress
            .report("scoring", done, total as u64)?;
    }
    Ok(((squares / inliers.max(1.0)).sqrt(), inliers / total as f64))
}

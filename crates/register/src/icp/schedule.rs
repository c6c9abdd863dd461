//! The sequences of levels that ICP runs.

use meshwright_mesh_core::{Cancelled, Progress, Transform};

use super::{Level, iterate};
use crate::{
    Metric,
    evidence::Evidence,
    moments::{mean_scale, quantile},
    patch::Patch,
    problem::{Fit, Problem},
};

const COARSE_PROBES: usize = 512;
const MEDIUM_PROBES: usize = 2048;
const FINE_PROBES: usize = 16_384;

/// A level for a pose that is off by no more than about `error`.
fn near<'a>(
    problem: &'a Problem,
    pose: &Transform,
    probes: usize,
    error: f64,
    progress: &'a Progress,
) -> Level<'a> {
    let noise = problem.noise(pose);
    let reach = 3.0 * error.max(noise) + problem.fixed.cloud.patch_radius;
    Level {
        probes: problem.moving.cloud.first_probes(probes),
        metric: problem
            .options
            .metric
            .as_ref()
            .unwrap_or(&Metric::PointToPlane),
        reach: problem.options.max_distance.unwrap_or(reach),
        noise: noise.max(0.25 * error),
        selective: true,
        exact: false,
        tolerance: 0.03 * error.max(noise),
        max_iterations: 15,
        progress,
    }
}

/// Quietly brings a candidate of the search, off by up to `error`, near enough to be judged.
pub(crate) fn settle(problem: &Problem, pose: Transform, error: f64) -> Result<Fit, Cancelled> {
    let quiet = Progress::default();
    let mut fit = Fit::starting_at(pose);
    for (error, max_iterations) in [(error, 10), (0.0, 4)] {
        let mut level = near(problem, &pose, COARSE_PROBES, error, &quiet);
        (level.metric, level.max_iterations) = (&Metric::PointToPlane, max_iterations);
        level.tolerance = level.tolerance.max(0.3 * problem.noise(&pose));
        fit = iterate(problem, &level, fit)?;
    }
    Ok(fit)
}

/// Quietly brings a settled candidate near enough to be told from a close rival.
pub(crate) fn sharpen(problem: &Problem, fit: Fit) -> Result<Fit, Cancelled> {
    let quiet = Progress::default();
    let mut level = near(problem, &fit.pose, MEDIUM_PROBES, 0.0, &quiet);
    (level.metric, level.exact) = (&Metric::PointToPlane, true);
    iterate(problem, &level, fit)
}

/// Takes a pose that is right to about the noise as far as the data allow.
pub(crate) fn finish(problem: &Problem, fit: Fit) -> Result<Fit, Cancelled> {
    let mut level = near(
        problem,
        &fit.pose,
        FINE_PROBES,
        0.0,
        &problem.options.progress,
    );
    let rounding = 8.0 * f64::EPSILON * problem.fixed.cloud.moments.center.coords.norm();
    level.tolerance = rounding.max(problem.options.icp.tolerance * problem.size(&fit.pose));
    (level.exact, level.max_iterations) = (true, u32::MAX);
    level.noise *= 0.5;
    let fit = iterate(problem, &level, fit)?;
    finish_on_nodes(problem, &level, fit)
}

/// Where two meshes share nodes or one's nodes lie on the other, as after coarsening, the nodes
/// fit exactly and the faces between them do not. Then the nodes have the last word.
fn finish_on_nodes(problem: &Problem, level: &Level, fit: Fit) -> Result<Fit, Cancelled> {
    let (fixed, moving) = (problem.fixed.surface, problem.moving.surface);
    if moving.faces.is_none() || moving.points.len() < 20 || !fit.converged {
        return Ok(fit);
    }
    let nodes: Vec<Patch> = (moving.points.iter())
        .step_by(moving.points.len().div_ceil(MEDIUM_PROBES))
        .map(|&point| Patch {
            point,
            flat: false,
            ..level.probes[0]
        })
        .collect();
    let misfit = |probes: &[Patch], pose: &Transform| {
        let distance = |probe: &Patch| {
            let point = pose.apply(&probe.point);
            fixed
                .closest(&point, level.reach)
                .map_or(level.reach, |on| (on - point).norm())
        };
        quantile(
            probes
                .iter()
                .step_by(probes.len().div_ceil(256))
                .map(distance),
            0.9,
        )
    };
    let of_faces = misfit(level.probes, &fit.pose);
    if of_faces <= 10.0 * level.tolerance {
        return Ok(fit);
    }
    let on_nodes = Level {
        probes: &nodes,
        max_iterations: 12,
        ..*level
    };
    let trial = iterate(problem, &on_nodes, fit)?;
    let is_exact = trial.converged && misfit(&nodes, &trial.pose) < 0.01 * of_faces;
    Ok(if is_exact { trial } else { fit })
}

/// All of ICP, from the starting pose.
pub(crate) fn from_start(problem: &Problem) -> Result<Fit, Cancelled> {
    let (start, progress) = (problem.start(), &problem.options.progress);
    let narrow = |mut fit: Fit| {
        let size = problem.size(&fit.pose);
        let error = problem
            .options
            .max_distance
            .map_or(0.04 * size, |limit| 0.5 * limit);
        for (probes, error) in [(COARSE_PROBES, error), (MEDIUM_PROBES, 0.25 * error)] {
            fit = iterate(
                problem,
                &near(problem, &fit.pose, probes, error, progress),
                fit,
            )?;
        }
        Ok::<_, Cancelled>(fit)
    };
    let judge = |fit: &Fit| Evidence::gather(problem, &fit.pose, COARSE_PROBES);

    // Distant partners draw a poor start in, but would drag a good one with little overlap away.
    let close = narrow(Fit::starting_at(start))?;
    let evidence = judge(&close);
    if evidence.is_convincing() {
        return finish(problem, close);
    }
    let mut fit = Fit {
        pose: start,
        ..close
    };
    let size = (problem.fixed.cloud.size()).max(problem.moving.cloud.size() * mean_scale(&start));
    let mut wide = near(problem, &start, COARSE_PROBES, 0.1 * size, progress);
    wide.reach = problem.options.max_distance.unwrap_or(f64::INFINITY);
    wide.selective = false;
    for metric in [&Metric::PointToPoint, wide.metric] {
        fit = iterate(problem, &Level { metric, ..wide }, fit)?;
    }
    fit = narrow(fit)?;
    if judge(&fit).merit() < evidence.merit() {
        fit.pose = close.pose;
    }
    finish(problem, fit)
}

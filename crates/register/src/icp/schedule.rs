//! The sequences of levels that ICP runs.

use meshwright_mesh_core::{Cancelled, Progress, Transform};

use super::{Level, iterate, pairs::find_pairs};
use crate::{
    Metric, Model,
    evidence::Evidence,
    moments::{mean_scale, pinned, quantile},
    patch::Patch,
    problem::{Fit, Problem},
};

const COARSE_PROBES: usize = 512;
const MEDIUM_PROBES: usize = 2048;
const FINE_PROBES: usize = 16_384;
/// Fewer nodes than this could fit well by chance.
const MIN_NODES: usize = 40;

/// A level for a pose that is off by no more than about `error`.
fn near<'a>(
    problem: &'a Problem,
    pose: &Transform,
    probes: usize,
    error: f64,
    progress: &'a Progress,
) -> Level<'a> {
    let noise = problem.noise(pose);

    Level {
        probes: problem.moving.cloud.first_probes(probes),
        metric: problem
            .options
            .metric
            .as_ref()
            .unwrap_or(&Metric::PointToPlane),
        reach: problem
            .options
            .max_distance
            .unwrap_or(reach(problem, noise.max(error))),
        noise: noise.max(0.25 * error),
        reversed: false,
        selective: true,
        exact: false,
        tolerance: 0.03 * error.max(noise),
        max_iterations: 15,
        budget: problem.options.icp.max_iterations,
        progress,
    }
}

fn reach(problem: &Problem, error: f64) -> f64 {
    3.0 * error + problem.fixed.cloud.patch_radius
}

/// A level of the search or the verdict, which the caller's limits on ICP are not meant for.
fn unhindered<'a>(
    problem: &'a Problem,
    pose: &Transform,
    probes: usize,
    error: f64,
    quiet: &'a Progress,
) -> Level<'a> {
    Level {
        metric: &Metric::PointToPlane,
        reach: reach(problem, problem.noise(pose).max(error)),
        budget: u32::MAX,
        ..near(problem, pose, probes, error, quiet)
    }
}

/// Quietly brings a candidate of the search, off by up to `error`, near enough to be judged.
pub(crate) fn settle(problem: &Problem, pose: Transform, error: f64) -> Result<Fit, Cancelled> {
    let quiet = Progress::default();
    let mut fit = Fit::starting_at(pose);
    for (error, max_iterations) in [(error, 10), (0.0, 4)] {
        let mut level = unhindered(problem, &pose, COARSE_PROBES, error, &quiet);
        level.max_iterations = max_iterations;
        level.tolerance = level.tolerance.max(0.3 * problem.noise(&pose));
        fit = iterate(problem, &level, fit)?;
    }
    Ok(fit)
}

/// Quietly brings a settled candidate near enough to be told from a close rival.
pub(crate) fn sharpen(problem: &Problem, fit: Fit) -> Result<Fit, Cancelled> {
    let quiet = Progress::default();
    let mut level = unhindered(problem, &fit.pose, MEDIUM_PROBES, 0.0, &quiet);
    level.exact = true;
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

/// A mesher puts nodes on the true surface, and the faces between them cut its curves. Where one
/// side's nodes fit the other side far better than its faces do, the nodes have the last word.
fn finish_on_nodes(problem: &Problem, level: &Level, fit: Fit) -> Result<Fit, Cancelled> {
    let reversed = problem.fixed.cloud.sag() > problem.moving.cloud.sag() * mean_scale(&fit.pose);
    let coarser = if reversed {
        problem.fixed
    } else {
        problem.moving
    };
    let nodes = &coarser.surface.points;
    if coarser.surface.faces.is_none() || nodes.len() < MIN_NODES || !fit.converged {
        return Ok(fit);
    }
    let as_probe = |&point| Patch {
        point,
        flat: false,
        sag: 0.0,
        ..level.probes[0]
    };
    let nodes: Vec<Patch> = nodes
        .iter()
        .step_by(nodes.len().div_ceil(MEDIUM_PROBES))
        .map(as_probe)
        .collect();
    let on_nodes = Level {
        probes: &nodes,
        reversed,
        max_iterations: 12,
        ..*level
    };
    let misfit = |probes, pose| {
        let metric = &Metric::PointToPlane;
        let batches = find_pairs(
            problem,
            &Level {
                probes,
                metric,
                ..on_nodes
            },
            pose,
        );
        let residuals: Vec<f64> = batches.iter().flatten().map(|pair| pair.residual).collect();
        if residuals.len() < MIN_NODES {
            f64::INFINITY
        } else {
            quantile(residuals, 0.85)
        }
    };
    let of_faces = misfit(coarser.cloud.first_probes(COARSE_PROBES), &fit.pose);
    if of_faces <= 10.0 * level.tolerance {
        return Ok(fit);
    }
    let trial = iterate(problem, &on_nodes, fit)?;
    let is_better = trial.converged
        && misfit(&nodes, &trial.pose) < 0.4 * of_faces
        && problem.separation(&fit.pose, &trial.pose) < 3.0 * of_faces;
    Ok(if is_better {
        trial
    } else {
        Fit {
            iterations: trial.iterations,
            ..fit
        }
    })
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
    let mut best = narrow(Fit::starting_at(start))?;
    let mut evidence = judge(&best);
    let starts = [Some(start), centered_start(problem)];
    for start in starts.into_iter().flatten() {
        // Within a given distance, the second attempt would have few partners that the first had not.
        if evidence.is_convincing()
            || evidence.is_acceptable() && problem.options.max_distance.is_some()
        {
            break;
        }
        let mut fit = Fit {
            iterations: best.iterations,
            ..Fit::starting_at(start)
        };
        let size =
            (problem.fixed.cloud.size()).max(problem.moving.cloud.size() * mean_scale(&start));
        let mut wide = near(problem, &start, COARSE_PROBES, 0.1 * size, progress);
        wide.reach = problem.options.max_distance.unwrap_or(f64::INFINITY);
        wide.selective = false;
        for metric in [&Metric::PointToPoint, wide.metric] {
            fit = iterate(problem, &Level { metric, ..wide }, fit)?;
        }
        fit = narrow(fit)?;
        best.iterations = fit.iterations;
        let found = judge(&fit);
        if found.merit() > evidence.merit() {
            (best, evidence) = (fit, found);
        }
    }
    finish(problem, best)
}

/// The start, with the centres and the sizes made to agree, if the fit may scale and look that far.
fn centered_start(problem: &Problem) -> Option<Transform> {
    let options = problem.options;
    if options.model == Model::Rigid || options.max_distance.is_some() {
        return None;
    }
    let (fixed, moving) = (problem.fixed.cloud, problem.moving.cloud);
    let scale = nalgebra::Matrix3::from_diagonal_element(fixed.size() / moving.size());
    pinned(scale, &moving.moments.center, &fixed.moments.center)
        .map(|pose| problem.space.confine(pose))
}

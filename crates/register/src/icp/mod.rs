//! Iterative closest points, coarse to fine.

mod options;
mod pairs;
mod schedule;
mod step;

use meshwright_mesh_core::{Cancelled, Progress, Transform};
use rayon::prelude::*;

pub use options::{IcpOptions, Kernel};
pub(crate) use schedule::{finish, from_start, settle, sharpen};
pub(crate) use step::{Equations, Motion, MotionMatrix, Pivot};

use crate::{
    Metric,
    moments::{mean_scale, quantile},
    patch::Patch,
    problem::{Fit, Problem},
};
use pairs::{Pair, find_pairs};

/// ICP may stretch or shrink the moving side by at most this factor, in any direction.
const MAX_STRETCH: f64 = 3.0;
/// A move of less than this fraction of a patch's radius changes too few partners to look for them.
const SLACK: f64 = 0.01;

/// The settings of one level of detail.
#[derive(Clone, Copy)]
struct Level<'a> {
    probes: &'a [Patch],
    /// Whether the probes are the fixed side's, and find their partners on the moving one.
    reversed: bool,
    metric: &'a Metric,
    /// The farthest that a partner may be.
    reach: f64,
    /// The least standard deviation that the kernel assumes. Where most of a shape fits already,
    /// as flat faces do while they slide, the median would silence the few pairs that matter.
    noise: f64,
    /// Whether pairs that cannot be the same piece of surface are dropped.
    selective: bool,
    /// Whether partners come from the fixed input itself, not from its working cloud.
    exact: bool,
    /// A step shorter than this ends the level.
    tolerance: f64,
    max_iterations: u32,
    /// The most iterations of this level and those before it.
    budget: u32,
    progress: &'a Progress,
}

/// The next pose, and how the pairs that led to it lie.
struct Step {
    pose: Transform,
    rms: f64,
    /// A step shorter than this is lost in the scatter of the pairs.
    resolution: f64,
}

/// Iterates on one level until the steps become small.
fn iterate(problem: &Problem, level: &Level, mut fit: Fit) -> Result<Fit, Cancelled> {
    let budget = level.budget;
    let (mut before, mut searched_at, mut pairs) = (fit.pose, fit.pose, Vec::<Vec<Pair>>::new());
    let is_discrete = problem.fixed.surface.faces.is_none() && !level.reversed;
    let slack = if is_discrete {
        SLACK * problem.fixed.cloud.patch_radius
    } else {
        0.0
    };
    fit.converged = false;
    for round in 0..level
        .max_iterations
        .min(budget.saturating_sub(fit.iterations))
    {
        if round > 0 && problem.separation(&searched_at, &fit.pose) < slack {
            let motion = fit.pose * before.inverse();
            pairs
                .iter_mut()
                .flatten()
                .for_each(|pair| *pair = pair.after(&motion, level.metric));
        } else {
            (searched_at, pairs) = (fit.pose, find_pairs(problem, level, &fit.pose));
        }
        let step = solve_step(problem, level, &pairs, &fit.pose);
        let Some(step) = step.filter(|step| keeps_shape(&fit.origin, &step.pose)) else {
            break;
        };
        fit.iterations += 1;
        (level.progress).report_cost("ICP", fit.iterations.into(), budget.into(), step.rms)?;
        // Partners can swap back and forth for ever, so a return counts as standing still, and a
        // fit that has had its time need not stand quite so still.
        let moved = [&fit.pose, &before].map(|old| problem.separation(old, &step.pose));
        let patience = f64::from(round / 8 + 1).min(8.0);
        (before, fit.pose) = (fit.pose, step.pose);
        if moved[0].min(moved[1]) <= level.tolerance.max(step.resolution * patience) {
            fit.converged = true;
            break;
        }
    }
    Ok(fit)
}

fn solve_step(
    problem: &Problem,
    level: &Level,
    batches: &[Vec<Pair>],
    pose: &Transform,
) -> Option<Step> {
    let settings = &problem.options.icp;
    let residuals = || batches.iter().flatten().map(|pair| pair.residual);
    let cut = if settings.trim > 0.0 {
        quantile(residuals(), 1.0 - settings.trim)
    } else {
        f64::INFINITY
    };
    // The first batches are a fair sample.
    let deviation = 1.4826 * quantile(residuals().take(2000), 0.5 * (1.0 - settings.trim));
    let spread = deviation.max(level.noise);
    let scale = match (settings.kernel_scale, settings.kernel.tuning() * spread) {
        (Some(given), _) if level.exact => given,
        // A scale that suits the end would silence the pairs that lead there.
        (given, own) => own.max(given.unwrap_or(0.0)),
    };

    let moments = &problem.moving.cloud.moments;
    let pivot = Pivot {
        center: pose.apply(&moments.center),
        radius: moments.radius() * mean_scale(pose),
    };
    let nothing = || (Equations::new(pivot, problem.options.model), 0.0, 0.0f64);
    let sum_batch = |batch: &Vec<Pair>| {
        let (mut equations, mut squares, mut count) = nothing();
        for pair in batch.iter().filter(|pair| pair.residual <= cut) {
            let weight = settings.kernel.weight(pair.residual / scale) * pair.trust(spread);
            pair.add_to(&mut equations, level.metric, weight);
            squares += pair.residual * pair.residual;
            count += 1.0;
        }
        (equations, squares, count)
    };
    let sums: Vec<_> = batches.par_iter().with_min_len(4).map(sum_batch).collect();
    let (mut equations, mut squares, mut count) = nothing();
    for sum in &sums {
        equations.include(&sum.0);
        (squares, count) = (squares + sum.1, count + sum.2);
    }
    if count < 3.0 {
        return None;
    }
    // Point-to-point steps are short beside the way that is left.
    let caution = if matches!(level.metric, Metric::PointToPoint) {
        0.1
    } else {
        3.0
    };
    Some(Step {
        pose: equations.solve_within(pose, &problem.space)?,
        rms: (squares / count).sqrt(),
        resolution: deviation * (caution / count.sqrt()).min(0.015 * caution),
    })
}

/// Whether going from `start` to `pose` neither collapses the moving side nor blows it up.
fn keeps_shape(start: &Transform, pose: &Transform) -> bool {
    let change = pose.linear() * start.inverse().linear();
    let is_moderate = |stretch: &f64| (MAX_STRETCH.recip()..=MAX_STRETCH).contains(stretch);
    (change.try_svd(false, false, 1e-9, 100))
        .is_some_and(|svd| svd.singular_values.iter().all(is_moderate))
}

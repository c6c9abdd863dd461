//! Alignment by general-purpose optimizers, on argmin.

mod cost;
mod direct;
mod evolution;
mod grid;
mod objective;
mod options;
mod powell;
mod solvers;

use std::{
    cell::Cell,
    f64::consts::{FRAC_PI_2, LN_2, PI},
};

pub use options::OptimizerOptions;

use crate::{
    Error, Method, Model,
    bounds::Parameters,
    model::MAX_PARAMETERS,
    moments::mean_scale,
    problem::{Fit, Problem},
};
use cost::Cost;
use objective::{Ledger, Objective, WORST};

/// Runs the optimizer that the options name, and counts its evaluations.
pub(crate) fn minimize(problem: &Problem, evaluations: &mut u32) -> Result<Fit, Error> {
    let options = problem.options;
    let start = problem.start();
    let scale = if options.model != Model::Rigid && options.method.is_global() {
        problem.fixed.cloud.size() / problem.moving.cloud.size()
    } else {
        mean_scale(&start)
    };
    let mut cost = Cost::new(problem, scale);
    let ledger = Ledger {
        evaluations: Cell::new(cost.calibrate(&start)),
        iterations: Cell::new(0),
        budget: options.optimizer.max_evaluations,
        progress: &options.progress,
    };
    let run = Run {
        free: problem.space.free_parameters(),
        start: problem.space.clamp(&problem.space.parameters(&start)),
        problem,
        cost,
        ledger: &ledger,
    };
    let points = options.optimizer.max_points as usize;
    let outcome = match options.method {
        _ if run.free.is_empty() => Outcome {
            parameters: run.start,
            cost: 0.0,
            converged: true,
        },
        method if method.is_global() => run.search(scale, points)?,
        method => run.descend(method, &run.start, points, u32::MAX)?,
    };
    *evaluations = ledger.evaluations.get();
    Ok(Fit {
        pose: problem
            .space
            .transform(&outcome.parameters)
            .unwrap_or(start),
        origin: start,
        iterations: ledger.iterations.get(),
        converged: outcome.converged,
    })
}

struct Outcome {
    parameters: Parameters,
    cost: f64,
    converged: bool,
}

struct Run<'a> {
    problem: &'a Problem<'a>,
    cost: Cost<'a>,
    ledger: &'a Ledger<'a>,
    /// The parameters that the solvers see.
    free: Vec<usize>,
    start: Parameters,
}

impl Run<'_> {
    fn with_free(&self, values: impl IntoIterator<Item = f64>) -> Parameters {
        let mut parameters = self.start;
        (self.free.iter().zip(values)).for_each(|(&i, value)| parameters[i] = value);
        parameters
    }

    fn cost_of(&self, parameters: &Parameters, points: usize) -> f64 {
        let pose = self.problem.space.transform(parameters);
        pose.map_or(f64::NAN, |pose| self.cost.at(&pose, points))
    }

    /// A local method. Those know no bounds, so outside them the cost is the border's plus a penalty.
    fn descend(
        &self,
        method: Method,
        from: &Parameters,
        points: usize,
        allowance: u32,
    ) -> Result<Outcome, Error> {
        let space = &self.problem.space;
        let function = |values: &[f64]| {
            let parameters = self.with_free(values.iter().copied());
            self.cost_of(&space.clamp(&parameters), points) + space.excess(&parameters)
        };
        let objective = Objective::new(&function, self.ledger, allowance);
        let start = self.free.iter().map(|&i| from[i]).collect();
        let converged =
            solvers::descend(&objective, method, start, &self.problem.options.optimizer)?;
        let best = objective.elite().into_iter().next();
        Ok(Outcome {
            cost: objective.best_cost(),
            parameters: best.map_or(*from, |best| space.clamp(&self.with_free(best.1))),
            converged,
        })
    }

    /// A global method, and then a local one from its best few poses and from the start.
    fn search(&self, scale: f64, points: usize) -> Result<Outcome, Error> {
        let options = self.problem.options;
        let (budget, polish) = (self.ledger.budget, options.optimizer.polish);
        let few = if polish {
            (points / 8).max(points.min(32))
        } else {
            points
        };
        let limits = self.search_limits(scale);
        let in_limits = |unit: &[f64]| {
            let ranges = self.free.iter().map(|&i| limits[i]);
            self.with_free(
                ranges
                    .zip(unit)
                    .map(|([low, high], t)| low * (1.0 - t) + high * t),
            )
        };
        let function = |unit: &[f64]| self.cost_of(&in_limits(unit), few);
        let at_start = |_: &[f64]| self.cost_of(&self.start, few);
        let start_cost = Objective::new(&at_start, self.ledger, 1).evaluate(&[]);

        let objective = Objective::new(
            &function,
            self.ledger,
            if polish { budget - budget / 4 } else { budget },
        );
        let converged = solvers::explore(&objective, self.free.len(), options)?;
        let found = objective
            .elite()
            .into_iter()
            .map(|(cost, unit)| (cost, in_limits(&unit)));
        let starts: Vec<_> = [(start_cost, self.start)]
            .into_iter()
            .chain(found)
            .collect();
        let allowance = if polish {
            budget / 8 / starts.len() as u32
        } else {
            0
        };
        let mut best = Outcome {
            parameters: self.start,
            cost: WORST,
            converged: false,
        };
        for (cost, parameters) in starts {
            let polished = self.descend(Method::NelderMead, &parameters, few, allowance)?;
            if polished.cost.min(cost) < best.cost {
                best = Outcome {
                    cost: polished.cost.min(cost),
                    converged,
                    ..polished
                };
            }
        }
        if polish {
            return self.descend(Method::NelderMead, &best.parameters, points, u32::MAX);
        }
        Ok(best)
    }

    /// The caller's limits, and where there are none, limits that cover every pose in which the
    /// shapes overlap by much.
    fn search_limits(&self, scale: f64) -> [[f64; 2]; MAX_PARAMETERS] {
        let (fixed, moving) = (self.problem.fixed.cloud, self.problem.moving.cloud);
        let center = fixed.moments.center;
        let shift = (center - moving.moments.center) / fixed.size();
        std::array::from_fn(|i| {
            let (middle, reach) = match i {
                _ if self.problem.space.limits[i][0].is_finite() => {
                    return self.problem.space.limits[i];
                }
                0..3 => {
                    let offsets = fixed.probes.iter().map(|p| (p.point[i] - center[i]).abs());
                    let least = 0.5 * scale * moving.moments.radius();
                    (shift[i], offsets.fold(least, f64::max) / fixed.size())
                }
                4 => (0.0, FRAC_PI_2),
                3 | 5 => (0.0, PI),
                6..9 => (scale.ln(), LN_2),
                _ => (0.0, 0.5),
            };
            [middle - reach, middle + reach]
        })
    }
}

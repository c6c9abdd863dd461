//! Sets up and runs the solver that a method names.

use argmin::solver::{
    linesearch::MoreThuenteLineSearch, neldermead::NelderMead, particleswarm::ParticleSwarm,
    quasinewton::LBFGS,
};
use rand_xoshiro::{Xoshiro256PlusPlus, rand_core::SeedableRng};

use super::{
    OptimizerOptions, direct::Direct, evolution::DifferentialEvolution, grid::GridSearch,
    objective::Objective, powell::Powell,
};
use crate::{Error, Method, RegisterOptions};

/// Costs are scaled to about 1, so differences below this are rounding.
const NEGLIGIBLE: f64 = 1e-15;

fn rejected(error: argmin::core::Error) -> Error {
    Error::argument("the optimizer", format!("rejects its settings: {error}"))
}

/// Descends from `start`, and starts afresh from the best point until that stops paying, since
/// all three methods can stall short of a minimum. Returns whether it got that far.
pub(super) fn descend(
    objective: &Objective,
    method: Method,
    mut start: Vec<f64>,
    options: &OptimizerOptions,
) -> Result<bool, Error> {
    let mut cost = objective.evaluate(&start);
    while objective.remaining() > 0 {
        let tolerance = options.tolerance * cost.abs() + NEGLIGIBLE;
        match method {
            Method::Powell => {
                let solver = Powell::new(start.clone(), options.initial_step, tolerance);
                objective.run("Powell", solver, |state| state)?;
            }
            Method::Lbfgs => {
                // Its first step is the gradient itself, which could leap out of the basin.
                let gain = objective.normalize_slope(&start, options.initial_step);
                let solver = LBFGS::new(MoreThuenteLineSearch::new(), options.history as usize);
                let solver = solver
                    .with_tolerance_cost(tolerance * gain)
                    .map_err(rejected)?;
                objective.run("L-BFGS", solver, |state| state.param(start.clone()))?;
            }
            _ => {
                let mut simplex = vec![start.clone(); start.len() + 1];
                (0..start.len()).for_each(|axis| simplex[axis][axis] += options.initial_step);
                let solver = NelderMead::new(simplex).with_sd_tolerance(tolerance);
                objective.run("Nelder-Mead", solver.map_err(rejected)?, |state| state)?;
            }
        }
        let Some((lowest, best)) = objective.elite().into_iter().next() else {
            break;
        };
        if cost - lowest <= tolerance {
            return Ok(objective.remaining() > 0);
        }
        (cost, start) = (lowest, best);
    }
    Ok(false)
}

/// Searches the unit cube. Returns whether the solver ended before its allowance did.
pub(super) fn explore(
    objective: &Objective,
    dimensions: usize,
    options: &RegisterOptions,
) -> Result<bool, Error> {
    let settings = &options.optimizer;
    match options.method {
        Method::DifferentialEvolution => {
            // A population ends in one basin, so evaluations that are left go to a new one.
            let mut settled = false;
            for round in 0.. {
                let seed = options.seed.wrapping_add(round);
                let solver = DifferentialEvolution::new(dimensions, settings, seed);
                objective.run("differential evolution", solver, |state| state)?;
                if objective.remaining() == 0 {
                    break;
                }
                settled = true;
            }
            return Ok(settled);
        }
        Method::ParticleSwarm => {
            const FLIGHT: u64 = 50;
            let mut random = Xoshiro256PlusPlus::seed_from_u64(options.seed);
            while objective.remaining() > 0 {
                let cube = (vec![0.0; dimensions], vec![1.0; dimensions]);
                let solver = ParticleSwarm::new(cube, settings.population as usize)
                    .with_rng_generator(Xoshiro256PlusPlus::from_rng(&mut random))
                    .with_inertia_factor(settings.inertia)
                    .and_then(|swarm| swarm.with_cognitive_factor(settings.cognitive))
                    .and_then(|swarm| swarm.with_social_factor(settings.social))
                    .map_err(rejected)?;
                objective.run("particle swarm", solver, |state| state.max_iters(FLIGHT))?;
            }
        }
        Method::Grid => {
            let solver = GridSearch::new(
                dimensions as u32,
                settings.grid_steps,
                objective.remaining(),
            );
            objective.run("grid search", solver?, |state| state)?;
            return Ok(true);
        }
        method => {
            let solver = Direct::new(
                dimensions,
                method == Method::DirectL,
                settings.min_improvement,
            );
            objective.run("DIRECT", solver, |state| state)?;
        }
    }
    Ok(objective.remaining() > 0)
}

use argmin::core::{CostFunction, Problem, Solver, TerminationStatus};

use super::objective::{Iteration, PointState, converged_if};
use crate::Error;

/// Tries the centre of each cell of a regular grid on the unit cube, one row to an iteration.
pub(super) struct GridSearch {
    dimensions: u32,
    steps: u32,
    next: u32,
    count: u32,
}

impl GridSearch {
    /// Fails if `steps` along each dimension take more than `allowance` evaluations.
    pub(super) fn new(dimensions: u32, steps: Option<u32>, allowance: u32) -> Result<Self, Error> {
        let count = |steps: u32| {
            steps
                .checked_pow(dimensions)
                .filter(|&n| n <= allowance.max(1))
        };
        let root = f64::from(allowance).powf(f64::from(dimensions).recip());
        let steps = steps.unwrap_or(((root + 1e-9) as u32).max(1));
        let count = count(steps).ok_or_else(|| {
            let reason = format!(
                "of {steps} along {dimensions} parameters needs more than the {allowance} \
                 evaluations that optimizer.max_evaluations leaves for the grid"
            );
            Error::argument("optimizer.grid_steps", reason)
        })?;
        Ok(Self {
            dimensions,
            steps,
            next: 0,
            count,
        })
    }

    fn point(&self, index: u32) -> Vec<f64> {
        (0..self.dimensions)
            .map(|axis| index / self.steps.pow(axis) % self.steps)
            .map(|step| (f64::from(step) + 0.5) / f64::from(self.steps))
            .collect()
    }
}

impl<O: CostFunction<Param = Vec<f64>, Output = f64>> Solver<O, PointState> for GridSearch {
    fn name(&self) -> &str {
        "grid search"
    }

    fn next_iter(&mut self, problem: &mut Problem<O>, mut state: PointState) -> Iteration {
        let row = self.next..self.next + self.steps;
        self.next = row.end;
        for point in row.map(|index| self.point(index)) {
            let cost = problem.cost(&point)?;
            if cost < state.cost {
                state = state.param(point).cost(cost);
            }
        }
        Ok((state, None))
    }

    fn terminate(&mut self, _: &PointState) -> TerminationStatus {
        converged_if(self.next >= self.count)
    }
}

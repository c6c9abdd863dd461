use argmin::{
    core::{CostFunction, Error, Executor, Problem, Solver, State, TerminationStatus},
    solver::brent::BrentOpt,
};
use argmin_math::{ArgminL2Norm, ArgminScaledAdd, ArgminSub};

use super::objective::{Iteration, PointState, converged_if};

/// Powell's method (1964): line searches along directions that become conjugate.
pub(super) struct Powell {
    point: Vec<f64>,
    cost: f64,
    /// Each is as long as the step that is expected along it.
    directions: Vec<Vec<f64>>,
    tolerance: f64,
    stalled: bool,
}

/// The cost along a line.
struct Line<'a, O> {
    problem: &'a O,
    origin: &'a Vec<f64>,
    direction: &'a Vec<f64>,
}

impl<O: CostFunction<Param = Vec<f64>, Output = f64>> CostFunction for Line<'_, O> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, along: &f64) -> Result<f64, Error> {
        self.problem
            .cost(&self.origin.scaled_add(along, self.direction))
    }
}

impl Powell {
    pub(super) fn new(start: Vec<f64>, step: f64, tolerance: f64) -> Self {
        let count = start.len();
        let axis = |i| {
            (0..count)
                .map(|j| if i == j { step } else { 0.0 })
                .collect()
        };
        Self {
            directions: (0..count).map(axis).collect(),
            point: start,
            cost: f64::INFINITY,
            tolerance,
            stalled: false,
        }
    }

    /// Moves to the lowest point along a direction, and returns how much the cost fell.
    fn descend<O>(&mut self, problem: &O, index: usize) -> Result<f64, Error>
    where
        O: CostFunction<Param = Vec<f64>, Output = f64>,
    {
        let line = Line {
            problem,
            origin: &self.point,
            direction: &self.directions[index],
        };
        let search = BrentOpt::new(-3.0, 3.0).set_tolerance(1e-2, 1e-2);
        let found = Executor::new(line, search)
            .configure(|state| state.max_iters(20))
            .run()?
            .state;
        let (cost, mut along) = (found.get_best_cost(), 0.0);
        let fall = (self.cost - cost).max(0.0);
        if let Some(best) = found.get_best_param().filter(|_| fall > 0.0) {
            (self.cost, along) = (cost, *best);
            self.point = self.point.scaled_add(best, &self.directions[index]);
        }
        let resize = along.abs().max(0.2);
        self.directions[index].iter_mut().for_each(|x| *x *= resize);
        Ok(fall)
    }
}

impl<O: CostFunction<Param = Vec<f64>, Output = f64>> Solver<O, PointState> for Powell {
    fn name(&self) -> &str {
        "Powell"
    }

    fn init(&mut self, problem: &mut Problem<O>, state: PointState) -> Iteration {
        self.cost = problem.cost(&self.point)?;
        Ok((state.param(self.point.clone()).cost(self.cost), None))
    }

    fn next_iter(&mut self, problem: &mut Problem<O>, state: PointState) -> Iteration {
        let problem = (problem.problem.as_ref()).ok_or_else(|| Error::msg("no cost function"))?;
        let (start, start_cost) = (self.point.clone(), self.cost);
        let (mut steepest, mut largest_fall) = (0, 0.0);
        for index in 0..self.directions.len() {
            let fall = self.descend(problem, index)?;
            if fall > largest_fall {
                (steepest, largest_fall) = (index, fall);
            }
        }
        // The overall move replaces the direction that gave most, which it resembles most, unless
        // Powell's test says that the set would lose its independence.
        let overall = self.point.sub(&start);
        let beyond = problem.cost(&self.point.scaled_add(&1.0, &overall))?;
        let curvature = start_cost - 2.0 * self.cost + beyond;
        let rest = start_cost - self.cost - largest_fall;
        if beyond < start_cost
            && 2.0 * curvature * rest.powi(2) < largest_fall * (start_cost - beyond).powi(2)
        {
            self.directions.remove(steepest);
            self.directions.push(overall);
            self.descend(problem, self.directions.len() - 1)?;
        }
        let longest = self
            .directions
            .iter()
            .map(|d| d.l2_norm())
            .fold(0.0, f64::max);
        self.stalled = start_cost - self.cost <= self.tolerance && longest < 1e-4;
        Ok((state.param(self.point.clone()).cost(self.cost), None))
    }

    fn terminate(&mut self, _: &PointState) -> TerminationStatus {
        converged_if(self.stalled)
    }
}

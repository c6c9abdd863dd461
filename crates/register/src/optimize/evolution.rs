use argmin::core::{CostFunction, Problem, Solver, TerminationStatus};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{
    OptimizerOptions,
    objective::{Iteration, PointState, converged_if},
};

/// Differential evolution (Storn and Price 1997) on the unit cube. Each member moves towards one
/// of the best fifth, as in JADE (Zhang and Sanderson 2009).
pub(super) struct DifferentialEvolution<'a> {
    options: &'a OptimizerOptions,
    random: Pcg64,
    /// Costs and points, best first.
    members: Vec<(f64, Vec<f64>)>,
}

impl<'a> DifferentialEvolution<'a> {
    pub(super) fn new(dimensions: usize, options: &'a OptimizerOptions, seed: u64) -> Self {
        let mut random = Pcg64::seed_from_u64(seed);
        let members = (0..options.population)
            .map(|_| {
                (
                    f64::INFINITY,
                    (0..dimensions).map(|_| random.random()).collect(),
                )
            })
            .collect();
        Self {
            options,
            random,
            members,
        }
    }

    fn trial(&mut self, member: usize) -> Vec<f64> {
        let (count, random) = (self.members.len(), &mut self.random);
        let first = random.random_range(0..count);
        let second = (first + random.random_range(1..count)) % count;
        let leader = random.random_range(0..count.div_ceil(5));
        let [own, leader, first, second] =
            [member, leader, first, second].map(|i| &self.members[i].1);
        let factor = random.random_range(self.options.mutation[0]..=self.options.mutation[1]);
        let forced = random.random_range(0..own.len());
        let parameter = |i: usize| {
            if i != forced && !random.random_bool(self.options.crossover) {
                return own[i];
            }
            // Going only half way to a wall keeps the members from piling up on it.
            let mutant = own[i] + factor * (leader[i] - own[i] + first[i] - second[i]);
            match mutant {
                ..0.0 => own[i] * 0.5,
                1.0.. => (own[i] + 1.0) * 0.5,
                _ => mutant,
            }
        };
        (0..own.len()).map(parameter).collect()
    }

    fn rank(&mut self, state: PointState) -> Iteration {
        self.members.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (cost, point) = self.members[0].clone();
        Ok((state.param(point).cost(cost), None))
    }
}

impl<O: CostFunction<Param = Vec<f64>, Output = f64>> Solver<O, PointState>
    for DifferentialEvolution<'_>
{
    fn name(&self) -> &str {
        "differential evolution"
    }

    fn init(&mut self, problem: &mut Problem<O>, state: PointState) -> Iteration {
        for (cost, point) in &mut self.members {
            *cost = problem.cost(point)?;
        }
        self.rank(state)
    }

    fn next_iter(&mut self, problem: &mut Problem<O>, state: PointState) -> Iteration {
        for member in 0..self.members.len() {
            let trial = self.trial(member);
            let cost = problem.cost(&trial)?;
            if cost <= self.members[member].0 {
                self.members[member] = (cost, trial);
            }
        }
        self.rank(state)
    }

    fn terminate(&mut self, _: &PointState) -> TerminationStatus {
        let (best, worst) = (self.members[0].0, self.members[self.members.len() - 1].0);
        converged_if(worst - best <= 1e-2 * best.abs() + 1e-12)
    }
}

//! The function that the solvers see, and the limits under which they run.

use std::cell::{Cell, RefCell};

use argmin::core::{
    CostFunction, Error as SolverError, Executor, Gradient, IterState, KV, Problem, Solver, State,
    TerminationReason, TerminationStatus,
};
use argmin_math::ArgminL2Norm;
use meshwright_mesh_core::{Cancelled, Progress};

/// The state of a solver that has one current point.
pub(super) type PointState = IterState<Vec<f64>, (), (), (), (), f64>;
/// What a solver's iteration returns.
pub(super) type Iteration<I = PointState> = Result<(I, Option<KV>), SolverError>;

/// Stands in for a cost that is not finite: argmin's Nelder–Mead fails on NaN, and squares costs.
pub(super) const WORST: f64 = 1e150;
/// How many of the best points are kept, and how far apart they must be.
const ELITE: usize = 6;
const ELITE_SPACING: f64 = 0.3;

/// The work that all runs of one registration have done.
pub(super) struct Ledger<'a> {
    pub(super) evaluations: Cell<u32>,
    pub(super) iterations: Cell<u32>,
    pub(super) budget: u32,
    pub(super) progress: &'a Progress,
}

/// A function that counts its evaluations and remembers its best points.
///
/// Once its allowance is spent it answers [`WORST`] without evaluating, because argmin's solvers
/// cannot be stopped inside an iteration.
pub(super) struct Objective<'a> {
    function: &'a dyn Fn(&[f64]) -> f64,
    ledger: &'a Ledger<'a>,
    /// The reading of the ledger at which this objective is spent.
    limit: u32,
    /// Costs and points, best first.
    elite: RefCell<Vec<(f64, Vec<f64>)>>,
    cancelled: Cell<bool>,
    /// A factor on the costs and gradients that the solvers see.
    gain: Cell<f64>,
}

impl<'a> Objective<'a> {
    pub(super) fn new(
        function: &'a dyn Fn(&[f64]) -> f64,
        ledger: &'a Ledger<'a>,
        allowance: u32,
    ) -> Self {
        Self {
            function,
            ledger,
            limit: (ledger.evaluations.get().saturating_add(allowance)).min(ledger.budget),
            elite: RefCell::default(),
            cancelled: Cell::new(false),
            gain: Cell::new(1.0),
        }
    }

    pub(super) fn remaining(&self) -> u32 {
        self.limit.saturating_sub(self.ledger.evaluations.get())
    }

    /// The best points so far that lie apart from each other, with their costs, best first.
    pub(super) fn elite(&self) -> Vec<(f64, Vec<f64>)> {
        self.elite.borrow().clone()
    }

    pub(super) fn best_cost(&self) -> f64 {
        self.elite.borrow().first().map_or(WORST, |best| best.0)
    }

    pub(super) fn evaluate(&self, point: &[f64]) -> f64 {
        if self.remaining() == 0 {
            return WORST;
        }
        self.ledger.evaluations.update(|count| count + 1);
        let cost = (self.function)(point);
        if !cost.is_finite() || cost.abs() >= WORST {
            return WORST;
        }
        let is_near = |other: &[f64]| {
            let squares = other.iter().zip(point).map(|(a, b)| (a - b).powi(2));
            squares.sum::<f64>() < ELITE_SPACING.powi(2)
        };
        let mut elite = self.elite.borrow_mut();
        let rank = elite.partition_point(|entry| entry.0 <= cost);
        if rank < ELITE && !elite[..rank].iter().any(|entry| is_near(&entry.1)) {
            elite.retain(|entry| !is_near(&entry.1));
            elite.insert(rank, (cost, point.to_vec()));
            elite.truncate(ELITE);
        }
        cost
    }

    /// Scales the function so that its gradient at `point` has this length, and returns the factor.
    pub(super) fn normalize_slope(&self, point: &Vec<f64>, length: f64) -> f64 {
        self.gain.set(1.0);
        let slope = Gradient::gradient(&self, point).map_or(0.0, |gradient| gradient.l2_norm());
        if slope > 1e-100 {
            self.gain.set(length / slope);
        }
        self.gain.get()
    }

    /// Runs `solver` until it ends or the allowance is spent.
    pub(super) fn run<'s, I: State, S: Solver<&'s Self, I>>(
        &'s self,
        stage: &'static str,
        solver: S,
        configure: impl FnOnce(I) -> I,
    ) -> Result<(), Cancelled> {
        let supervised = Supervised {
            solver,
            objective: self,
            stage,
        };
        // A solver that fails, as a line search does on a kink, has simply ended: the best point
        // is kept here, and the caller judges it.
        let _ = Executor::new(self, supervised).configure(configure).run();
        if self.cancelled.get() {
            return Err(Cancelled);
        }
        Ok(())
    }
}

impl CostFunction for &Objective<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, SolverError> {
        Ok((self.evaluate(point) * self.gain.get()).min(WORST))
    }
}

impl Gradient for &Objective<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, point: &Vec<f64>) -> Result<Vec<f64>, SolverError> {
        const STEP: f64 = 1e-6;
        let slope = |axis: usize| {
            let [ahead, behind] = [STEP, -STEP].map(|step| {
                let mut nudged = point.clone();
                nudged[axis] += step;
                self.evaluate(&nudged)
            });
            // Only an error ends argmin's line search early.
            (ahead.max(behind) < WORST)
                .then_some((ahead - behind) * self.gain.get() / (2.0 * STEP))
                .ok_or_else(|| SolverError::msg("the cost has no slope here"))
        };
        (0..point.len()).map(slope).collect()
    }
}

/// Any solver, made to report each iteration and to stop when the objective is spent.
struct Supervised<'s, 'a, S> {
    solver: S,
    objective: &'s Objective<'a>,
    stage: &'static str,
}

impl<O, I: State, S: Solver<O, I>> Solver<O, I> for Supervised<'_, '_, S> {
    fn name(&self) -> &str {
        self.solver.name()
    }

    fn init(&mut self, problem: &mut Problem<O>, state: I) -> Iteration<I> {
        self.solver.init(problem, state)
    }

    fn next_iter(&mut self, problem: &mut Problem<O>, state: I) -> Iteration<I> {
        let next = self.solver.next_iter(problem, state)?;
        let (objective, ledger) = (self.objective, self.objective.ledger);
        ledger.iterations.update(|count| count.saturating_add(1));
        let (done, total) = (ledger.evaluations.get().into(), ledger.budget.into());
        let report = (ledger.progress).report_cost(self.stage, done, total, objective.best_cost());
        objective.cancelled.set(report.is_err());
        Ok(next)
    }

    fn terminate(&mut self, state: &I) -> TerminationStatus {
        if self.objective.cancelled.get() || self.objective.remaining() == 0 {
            return TerminationStatus::Terminated(TerminationReason::Interrupt);
        }
        self.solver.terminate(state)
    }
}

/// The status of a solver that has converged if `done`.
pub(super) fn converged_if(done: bool) -> TerminationStatus {
    if done {
        return TerminationStatus::Terminated(TerminationReason::SolverConverged);
    }
    TerminationStatus::NotTerminated
}

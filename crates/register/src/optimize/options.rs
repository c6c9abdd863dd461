use serde::{Deserialize, Serialize};

use crate::Error;

/// Settings of the optimizers. Each reads those that name it, and the general ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OptimizerOptions {
    /// The most evaluations of the metric, polishing included; 20,000 by default.
    pub max_evaluations: u32,
    /// The most points of each input that a built-in metric measures from; 1,024 by default. A
    /// global method uses an eighth as many until it polishes.
    pub max_points: u32,
    /// A local method has converged when starting afresh lowers the cost by less than this
    /// fraction; 1e-6 by default.
    pub tolerance: f64,
    /// Whether a global method keeps a quarter of the evaluations to refine its best poses with
    /// Nelder–Mead. True by default.
    pub polish: bool,
    /// The first step of a local method, in radians and in units of the shape's size;
    /// 0.1 by default.
    pub initial_step: f64,
    /// How many past steps L-BFGS remembers; 10 by default.
    pub history: u32,
    /// DIRECT divides a box only if it might lower the cost by this fraction; 1e-4 by default.
    pub min_improvement: f64,
    /// The members of differential evolution, or the particles of the swarm; 60 by default.
    pub population: u32,
    /// The range from which differential evolution draws the factor on its differences;
    /// `[0.4, 0.9]` by default.
    pub mutation: [f64; 2],
    /// The chance that differential evolution takes a parameter from the mutant; 0.9 by default.
    pub crossover: f64,
    /// How much of its velocity a particle keeps; 0.72 by default.
    pub inertia: f64,
    /// How strongly a particle is drawn to its own best place; 1.6 by default.
    pub cognitive: f64,
    /// How strongly a particle is drawn to the swarm's best place; 0.8 by default.
    pub social: f64,
    /// The grid's points along each parameter. By default, as many as the evaluations allow.
    pub grid_steps: Option<u32>,
}

impl Default for OptimizerOptions {
    fn default() -> Self {
        Self {
            max_evaluations: 20_000,
            max_points: 1024,
            tolerance: 1e-6,
            polish: true,
            initial_step: 0.1,
            history: 10,
            min_improvement: 1e-4,
            population: 60,
            mutation: [0.4, 0.9],
            crossover: 0.9,
            inertia: 0.72,
            cognitive: 1.6,
            social: 0.8,
            grid_steps: None,
        }
    }
}

impl OptimizerOptions {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let any = f64::from(u32::MAX);
        let [weakest, strongest] = self.mutation;
        for (name, value, least, most) in [
            (
                "optimizer.max_evaluations",
                self.max_evaluations.into(),
                1.0,
                any,
            ),
            ("optimizer.max_points", self.max_points.into(), 3.0, any),
            ("optimizer.tolerance", self.tolerance, 0.0, 1.0),
            ("optimizer.initial_step", self.initial_step, 1e-12, 10.0),
            ("optimizer.history", self.history.into(), 1.0, 1e3),
            ("optimizer.min_improvement", self.min_improvement, 0.0, 1.0),
            ("optimizer.population", self.population.into(), 4.0, 1e5),
            ("the start of optimizer.mutation", weakest, 0.0, 2.0),
            ("the end of optimizer.mutation", strongest, weakest, 2.0),
            ("optimizer.crossover", self.crossover, 0.0, 1.0),
            ("optimizer.inertia", self.inertia, 0.0, 1.0),
            ("optimizer.cognitive", self.cognitive, 0.0, 10.0),
            ("optimizer.social", self.social, 0.0, 10.0),
            (
                "optimizer.grid_steps",
                self.grid_steps.unwrap_or(1).into(),
                1.0,
                any,
            ),
        ] {
            let holds = (least..=most).contains(&value);
            Error::require(holds, name, &format!("from {least} to {most}"), value)?;
        }
        Ok(())
    }
}

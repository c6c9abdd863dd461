//! The metrics of the optimizers.

use meshwright_mesh_core::{Point, Transform};
use rayon::prelude::*;

use crate::{Metric, Model, patch::Patch, problem::Problem};

const CHUNK: usize = 256;

/// The metric of the options as a function of the pose, scaled to be about 1 for a poor one.
pub(super) struct Cost<'a> {
    problem: &'a Problem<'a>,
    metric: &'a Metric,
    unit: f64,
    /// The scale that is expected, below which shrinking earns nothing.
    scale: f64,
}

impl<'a> Cost<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, scale: f64) -> Self {
        let metric = problem
            .options
            .metric
            .as_ref()
            .unwrap_or(&Metric::MeanSquared);
        let radius = problem.fixed.cloud.moments.radius();
        let unit = match metric {
            Metric::Custom(_) => 1.0,
            Metric::Hausdorff => radius,
            _ => radius * radius,
        };
        Self {
            problem,
            metric,
            unit,
            scale,
        }
    }

    /// Takes the size of the caller's metric, which nothing else tells, from its value at `pose`.
    /// Returns the number of evaluations that this took.
    pub(super) fn calibrate(&mut self, pose: &Transform) -> u32 {
        if !matches!(self.metric, Metric::Custom(_)) {
            return 0;
        }
        let value = self.at(pose, 0).abs();
        self.unit = if value.is_normal() { value } else { 1.0 };
        1
    }

    /// A built-in metric measures from up to `points` points of each side.
    pub(super) fn at(&self, pose: &Transform, points: usize) -> f64 {
        let value = match self.metric {
            Metric::Custom(custom) => {
                custom.0(&(*pose * self.problem.options.initial.unwrap_or_default()))
            }
            Metric::Symmetric => {
                0.5 * (self.forward(pose, points).0 + self.backward(pose, points).0)
            }
            Metric::Hausdorff => (self.forward(pose, points).1)
                .max(self.backward(pose, points).1)
                .sqrt(),
            _ => self.forward(pose, points).0 / self.shrinkage(pose).powi(2),
        };
        value / self.unit
    }

    /// A one-sided distance shrinks with the moving side, which would reward its collapse.
    fn shrinkage(&self, pose: &Transform) -> f64 {
        if self.problem.options.model == Model::Rigid {
            return 1.0;
        }
        let svd = pose.linear().try_svd(false, false, 1e-12, 100);
        svd.map_or(f64::NAN, |svd| {
            (svd.singular_values.min() / self.scale).min(1.0)
        })
    }

    fn forward(&self, pose: &Transform, points: usize) -> (f64, f64) {
        let limit = self.limit();
        self.squared_distances(self.problem.moving.cloud.first_probes(points), |probe| {
            let point = pose.apply(probe);
            Some(self.problem.fixed.surface.closest(&point, limit)? - point)
        })
    }

    fn backward(&self, pose: &Transform, points: usize) -> (f64, f64) {
        let back = pose.inverse();
        self.squared_distances(self.problem.fixed.cloud.first_probes(points), |probe| {
            let partner = self
                .problem
                .moving
                .closest(&back.apply(probe), f64::INFINITY)?;
            Some(pose.apply(&partner.point) - probe)
        })
    }

    fn limit(&self) -> f64 {
        self.problem.options.max_distance.unwrap_or(f64::INFINITY)
    }

    /// The mean and the largest squared length of the probes' offsets, cut off at the limit.
    fn squared_distances(
        &self,
        probes: &[Patch],
        offset: impl Fn(&Point) -> Option<meshwright_mesh_core::Vector> + Sync,
    ) -> (f64, f64) {
        let most = self.limit().powi(2);
        let square =
            |probe: &Patch| offset(&probe.point).map_or(most, |v| v.norm_squared().min(most));
        let squares: Vec<f64> = probes.par_iter().with_min_len(CHUNK).map(square).collect();
        let mean = squares.iter().sum::<f64>() / squares.len() as f64;
        (mean, squares.into_iter().fold(0.0, f64::max))
    }
}

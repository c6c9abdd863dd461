use std::{fmt, sync::Arc};

use meshwright_mesh_core::{Progress, Transform};
use serde::{Deserialize, Serialize};

use crate::{Bounds, Error, IcpOptions, Model, OptimizerOptions};

/// How the transform is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// A search over all poses from the shapes' features, then ICP. It needs no starting pose.
    #[default]
    Auto,
    /// Iterative closest points, from the starting pose.
    Icp,
    /// The simplex method of Nelder and Mead (1965). Local.
    NelderMead,
    /// The conjugate directions of Powell (1964). Local.
    Powell,
    /// Limited-memory BFGS, with gradients from differences. Local.
    Lbfgs,
    /// The dividing rectangles of Jones, Perttunen and Stuckman (1993). Global.
    Direct,
    /// The locally biased DIRECT of Gablonsky and Kelley (2001). Global.
    DirectL,
    /// The differential evolution of Storn and Price (1997). Global.
    DifferentialEvolution,
    /// The particle swarm of Kennedy and Eberhart (1995). Global.
    ParticleSwarm,
    /// Every point of a regular grid over the bounds. Global.
    Grid,
}

impl Method {
    pub(crate) fn is_optimizer(self) -> bool {
        !matches!(self, Self::Auto | Self::Icp)
    }

    pub(crate) fn is_global(self) -> bool {
        !matches!(
            self,
            Self::Icp | Self::NelderMead | Self::Powell | Self::Lbfgs
        )
    }
}

/// What a method makes small. The first three suit `Auto` and `Icp`, the rest the optimizers.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Metric {
    /// The distance between the points of each pair (Besl and McKay 1992).
    PointToPoint,
    /// That distance along the surface's normal (Chen and Medioni 1992). The default of ICP.
    PointToPlane,
    /// That distance weighed by the tangent planes of both points (Segal, Haehnel and Thrun 2009).
    Generalized,
    /// The mean squared distance from the moving points to the fixed shape. The default of the
    /// optimizers.
    MeanSquared,
    /// The mean of that and the same from the fixed points to the moving shape.
    Symmetric,
    /// The largest distance from a point of either shape to the other.
    Hausdorff,
    /// The caller's own; see [`Metric::custom`]. It cannot be serialized.
    #[serde(skip)]
    Custom(CustomMetric),
}

impl Metric {
    /// A metric that calls `cost` with each `fixed_from_moving` that is tried. Lower is better,
    /// and a value that is not finite counts as the worst.
    pub fn custom(cost: impl Fn(&Transform) -> f64 + Send + Sync + 'static) -> Self {
        Self::Custom(CustomMetric(Arc::new(cost)))
    }

    fn suits_icp(&self) -> bool {
        matches!(
            self,
            Self::PointToPoint | Self::PointToPlane | Self::Generalized
        )
    }
}

/// The function inside [`Metric::Custom`].
#[derive(Clone)]
pub struct CustomMetric(pub(crate) Arc<dyn Fn(&Transform) -> f64 + Send + Sync>);

impl fmt::Debug for CustomMetric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CustomMetric")
    }
}

/// Settings of [`register`](crate::register). Lengths are in the fixed input's units, and those
/// left at `None` are derived from the data.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RegisterOptions {
    /// The kind of transform. Rigid by default.
    pub model: Model,
    /// How it is found. [`Method::Auto`] by default.
    pub method: Method,
    /// What is made small. By default, the method's own choice.
    pub metric: Option<Metric>,
    /// The starting `fixed_from_moving`. The result is a transform of the model times this one,
    /// so a rigid fit keeps its scale. Only an affine fit accepts one that mirrors.
    pub initial: Option<Transform>,
    /// Limits on each parameter.
    pub bounds: Bounds,
    /// The fraction of each input's points that the fit uses, in (0, 1]; 1 by default. The score
    /// is always of all points.
    pub decimation: f64,
    /// The fit uses the mean of the points in each cube of this side.
    pub voxel: Option<f64>,
    /// Points farther apart than this are not paired by ICP and do not count as overlap. The
    /// optimizers' metrics cut distances off here.
    pub max_distance: Option<f64>,
    /// The standard deviation by which the two surfaces may differ in a reliable fit. Set it when
    /// they are known to differ, as two specimens do.
    pub noise: Option<f64>,
    /// The seed of decimation and of the random optimizers; 0 by default.
    pub seed: u64,
    /// Settings of ICP, which also finishes [`Method::Auto`].
    pub icp: IcpOptions,
    /// Settings of the optimizers.
    pub optimizer: OptimizerOptions,
    /// Hears of each iteration and its cost, and can cancel.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for RegisterOptions {
    fn default() -> Self {
        Self {
            model: Model::default(),
            method: Method::default(),
            metric: None,
            initial: None,
            bounds: Bounds::default(),
            decimation: 1.0,
            voxel: None,
            max_distance: None,
            noise: None,
            seed: 0,
            icp: IcpOptions::default(),
            optimizer: OptimizerOptions::default(),
            progress: Progress::default(),
        }
    }
}

impl RegisterOptions {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let is_fraction = self.decimation > 0.0 && self.decimation <= 1.0;
        Error::require(
            is_fraction,
            "decimation",
            "above 0 and at most 1",
            self.decimation,
        )?;
        Error::require_positive("voxel", self.voxel)?;
        Error::require_positive("max_distance", self.max_distance)?;
        Error::require_positive("noise", self.noise)?;
        if self.model != Model::Affine && self.initial.is_some_and(|start| start.mirrors()) {
            let reason = "mirrors, which a rigid or similarity fit never does; \
                          mirror the moving input first, or ask for an affine fit";
            return Err(Error::argument("the initial transform", reason));
        }
        if let Some(metric) = &self.metric
            && metric.suits_icp() == self.method.is_optimizer()
        {
            let reason = if self.method.is_optimizer() {
                "of an optimizer must be mean-squared, symmetric, hausdorff or a function"
            } else {
                "of auto and icp must be point-to-point, point-to-plane or generalized; \
                 the others need an optimizer as the method, such as powell"
            };
            return Err(Error::argument("the metric", reason));
        }
        self.bounds.validate(self.model)?;
        self.icp.validate()?;
        self.optimizer.validate()
    }
}

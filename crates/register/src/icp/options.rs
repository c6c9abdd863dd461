use serde::{Deserialize, Serialize};

use crate::Error;

/// How ICP discounts pairs whose residual is large beside the kernel's scale.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kernel {
    /// Plain least squares: all pairs count alike.
    Squared,
    /// Beyond the scale, a pair pulls with a constant force.
    Huber,
    /// The weight is 1 / (1 + r²), with r in units of the scale.
    #[default]
    Cauchy,
    /// The square of Cauchy's weight.
    GemanMcclure,
    /// The weight is (1 − r²)², and nothing beyond the scale.
    Tukey,
}

impl Kernel {
    /// The weight of a residual that is `ratio` times the scale.
    pub(crate) fn weight(self, ratio: f64) -> f64 {
        let square = ratio * ratio;
        match self {
            Self::Squared => 1.0,
            Self::Huber => ratio.abs().max(1.0).recip(),
            Self::Cauchy => (1.0 + square).recip(),
            Self::GemanMcclure => (1.0 + square).powi(-2),
            Self::Tukey => (1.0 - square).max(0.0).powi(2),
        }
    }

    /// The scale, in standard deviations, at which the kernel keeps about 95% of the efficiency
    /// of least squares on Gaussian noise.
    pub(crate) fn tuning(self) -> f64 {
        match self {
            Self::Squared | Self::Huber => 1.345,
            Self::Cauchy => 2.385,
            Self::GemanMcclure => 3.8,
            Self::Tukey => 4.685,
        }
    }
}

/// Settings of iterative closest points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct IcpOptions {
    /// The robust kernel. Cauchy's by default.
    pub kernel: Kernel,
    /// The kernel's scale on the finest level. By default it follows the median residual.
    pub kernel_scale: Option<f64>,
    /// The fraction of the pairs, worst first, that each iteration drops, in [0, 1). 0 by default.
    pub trim: f64,
    /// The most iterations, over all levels; 200 by default. With 0, the start is only scored.
    pub max_iterations: u32,
    /// The fit has converged when a step moves the points by less than this fraction of the
    /// shape's size (1e-10 by default), or by much less than their scatter can resolve.
    pub tolerance: f64,
}

impl Default for IcpOptions {
    fn default() -> Self {
        Self {
            kernel: Kernel::default(),
            kernel_scale: None,
            trim: 0.0,
            max_iterations: 200,
            tolerance: 1e-10,
        }
    }
}

impl IcpOptions {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let is_fraction = (0.0..1.0).contains(&self.trim);
        Error::require(is_fraction, "icp.trim", "at least 0 and below 1", self.trim)?;
        Error::require_positive("icp.kernel_scale", self.kernel_scale)?;
        Error::require_positive("icp.tolerance", Some(self.tolerance))
    }
}

//! Whether a fit can be trusted, and why not.

use std::fmt;

use meshwright_mesh_core::Cancelled;
use serde::{Deserialize, Serialize};

use crate::{
    Bounds,
    evidence::{Evidence, MIN_OVERLAP},
    icp,
    problem::{Fit, Problem},
    search::{self, Rivalry},
    stiffness::has_free_direction,
};

const PROBES: usize = 2048;
/// A pose that ICP would move by more than this fraction of the size has stopped short.
const SHORTFALL: f64 = 0.005;

/// Why a fit is not reliable. It displays as a sentence for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Doubt {
    /// Less than 15% of either input lies on the other.
    LowOverlap,
    /// Where the inputs overlap, too much of them is farther apart than their noise explains, or
    /// the method stopped short of a closer fit.
    HighResidual,
    /// The overlap can slide or turn in itself, as a plane, a cylinder or a sphere can.
    FreeDirection,
    /// Another pose fits as well, as on a symmetric part, or better.
    RivalPose,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LowOverlap => "too little of the two shapes overlaps",
            Self::HighResidual => {
                "the residual is far above the noise: the pose is wrong, or the shapes differ"
            }
            Self::FreeDirection => {
                "the shape leaves a direction free, as a plane, a cylinder or a sphere does"
            }
            Self::RivalPose => "a rival pose fits as well: the shape may be symmetric",
        })
    }
}

/// What speaks against the fit, if anything does. `rivalry` is known if the search found it.
pub(crate) fn doubt(
    problem: &Problem,
    fit: &Fit,
    rivalry: Option<Rivalry>,
) -> Result<Option<Doubt>, Cancelled> {
    let (pose, options) = (&fit.pose, problem.options);
    let evidence = Evidence::gather(problem, pose, PROBES);
    if evidence.overlap() < MIN_OVERLAP {
        return Ok(Some(Doubt::LowOverlap));
    }
    if !evidence.is_acceptable() {
        return Ok(Some(Doubt::HighResidual));
    }
    if has_free_direction(problem, pose) {
        return Ok(Some(Doubt::FreeDirection));
    }
    if stopped_short(problem, fit)? {
        return Ok(Some(Doubt::HighResidual));
    }
    let rivalry = match rivalry {
        Some(known) => known,
        // The caller has said how near the start is, so poses elsewhere are out of the question.
        None if !options.method.is_global() && options.max_distance.is_some() => Rivalry::None,
        None => search::challenge(problem, pose)?,
    };
    Ok((rivalry == Rivalry::Open).then_some(Doubt::RivalPose))
}

/// Whether a limit, a bound or a poor metric kept the fit from a better pose nearby. Between sparse
/// points, the residual alone does not show that.
fn stopped_short(problem: &Problem, fit: &Fit) -> Result<bool, Cancelled> {
    let options = problem.options;
    if fit.converged && !options.method.is_optimizer() && options.bounds == Bounds::default() {
        return Ok(false);
    }
    let unhindered = Problem {
        space: problem.space.released(),
        ..*problem
    };
    let size = problem.size(&fit.pose);
    let settled = icp::sharpen(
        &unhindered,
        icp::settle(&unhindered, fit.pose, 0.02 * size)?,
    )?;
    Ok(problem.separation(&fit.pose, &settled.pose)
        > (SHORTFALL * size).max(options.noise.unwrap_or(0.0)))
}

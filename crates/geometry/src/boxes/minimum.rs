//! The box of least volume, with a proof of how far from the least it can be.

use meshwright_mesh_core::{Point, Progress, Vector};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use super::{
    OrientedBox,
    flush::{flush_axes, outermost_points},
    oriented::{FLAT, range},
    rectangle::best_turn,
    search::{CLEARLY_LESS, Search},
    support::Support,
};
use crate::{Error, principal::Spread, unit_frame::UnitFrame};

/// The most that the search's own rounding adds to a width, in a [`UnitFrame`].
const WIDTH_ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Settings for [`minimum_box`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MinimumBoxOptions {
    /// The search ends when the lower bound is within this fraction of the volume. The default is
    /// 10⁻⁷.
    pub tolerance: f64,
    /// The search also ends after this many cells of rotations, which round shapes need. The
    /// default is 500,000.
    pub max_cells: u64,
    /// Hears of the cells examined.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for MinimumBoxOptions {
    fn default() -> Self {
        Self {
            tolerance: 1e-7,
            max_cells: 500_000,
            progress: Progress::default(),
        }
    }
}

/// The smallest box that was found, and how small any box can be.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MinimumBox {
    /// The box. It contains every point.
    pub oriented_box: OrientedBox,
    /// No box around the points has a smaller volume.
    pub lower_bound: f64,
    /// Whether the bound came within the tolerance, or as near as rounding lets it.
    pub converged: bool,
    /// How many cells of rotations were examined.
    pub cells: u64,
    /// Says how large a gap is left, if the search did not converge.
    pub warnings: Vec<String>,
}

/// The box of least volume around `points`, over all rotations. For a mesh, pass its
/// [`used_points`](meshwright_mesh_core::Mesh::used_points).
///
/// Points in a plane get their smallest rectangle, with no thickness; points on a line or at one
/// spot get a box with two or three sides of zero. Fails if there are no points, or one is not
/// finite.
pub fn minimum_box(points: &[Point], options: &MinimumBoxOptions) -> Result<MinimumBox, Error> {
    Error::check_points(points)?;
    if !(0.0..1.0).contains(&options.tolerance) {
        let reason = format!("must be at least 0 and under 1, not {}", options.tolerance);
        return Err(Error::argument("tolerance", reason));
    }
    // The search runs along the principal axes, so its course does not depend on the pose.
    let frame = UnitFrame::around(points);
    let mut local: Vec<Vector> = points.iter().map(|point| frame.local(point)).collect();
    let principal = Spread::of(local.iter().map(|&point| (point, 1.0))).axes;
    local.iter_mut().for_each(|p| *p = principal.tr_mul(p));
    let (low, high) = range(local.iter().copied());
    let sides = high - low;
    let is_flat = sides.map(|side| side <= FLAT * frame.rounding);

    let outcome = match (is_flat.y, is_flat.z) {
        (true, true) => Outcome::flat(Matrix3::identity()),
        (_, true) => Outcome::flat(best_turn(&Matrix3::identity(), local.into_iter())),
        _ => Outcome::of_search(local, options)?,
    };
    let oriented_box = tidy_box(points, &frame, &(principal * outcome.axes))?;
    let lower_bound = frame.world_volume(outcome.bound).min(oriented_box.volume);
    let converged = outcome.converged || oriented_box.volume == 0.0;
    let warning = (!converged).then(|| {
        format!(
            "the search for the smallest box ended after {} cells, as it does on round shapes; a \
             box up to {:.2e} of the volume smaller may exist",
            outcome.cells,
            1.0 - lower_bound / oriented_box.volume
        )
    });
    Ok(MinimumBox {
        oriented_box,
        lower_bound,
        converged,
        cells: outcome.cells,
        warnings: warning.into_iter().collect(),
    })
}

/// A box's axes and a bound on the volume, in the coordinates of the search.
struct Outcome {
    axes: Matrix3<f64>,
    bound: f64,
    converged: bool,
    cells: u64,
}

impl Outcome {
    fn flat(axes: Matrix3<f64>) -> Self {
        Self {
            axes,
            bound: 0.0,
            converged: true,
            cells: 0,
        }
    }

    fn of_search(points: Vec<Vector>, options: &MinimumBoxOptions) -> Result<Self, Error> {
        let mut support = Support::new(points);
        let outermost = outermost_points(&mut support);
        let spread = Spread::of(outermost.iter().map(|&point| (point, 1.0)));
        let starts = [Some(Matrix3::identity()), flush_axes(&outermost, &spread)];
        // No width is under twice the least standard deviation (Popoviciu's inequality), so this
        // is the largest share of any box's volume that can be rounding.
        let rounding = (3.0 * WIDTH_ROUNDING / (2.0 * spread.deviations.z)).min(1.0);
        let tolerance = options.tolerance.max(rounding);
        let mut search = Search::new(support, starts.into_iter().flatten());
        let bound = search.prove(tolerance, options)?;
        search.polish();
        Ok(Self {
            axes: search.axes,
            bound: bound * (1.0 - rounding),
            converged: bound >= search.volume * (1.0 - tolerance),
            cells: search.cells,
        })
    }
}

/// The box along `axes`, or the one along x, y and z if that is the same box without the rounding,
/// or a smaller one.
fn tidy_box(
    points: &[Point],
    frame: &UnitFrame,
    axes: &Matrix3<f64>,
) -> Result<OrientedBox, Error> {
    let found = OrientedBox::measured(points, frame, axes)?;
    let Ok(upright) = OrientedBox::measured(points, frame, &Matrix3::identity()) else {
        return Ok(found);
    };
    let is_same = axes.iter().all(|x| (x - x.round()).abs() < 1e-9)
        && upright.volume * CLEARLY_LESS <= found.volume;
    Ok(if is_same || upright.volume < found.volume * CLEARLY_LESS {
        upright
    } else {
        found
    })
}

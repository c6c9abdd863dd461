use meshwright_mesh_core::{Point, Transform};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Model,
    moments::pinned,
    shape::{FIXED, MOVING, check_points},
};

/// A spread this small beside the largest, both squared, counts as none.
const FLAT: f64 = 1e-13;

/// Settings of [`fit_landmarks`].
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LandmarkOptions {
    /// The kind of transform. Rigid by default.
    pub model: Model,
    /// How much each pair counts; none may be negative. By default all count alike.
    pub weights: Option<Vec<f64>>,
}

/// The result of [`fit_landmarks`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LandmarkFit {
    /// The transform that takes the moving points to their partners.
    pub fixed_from_moving: Transform,
    /// The weighted root mean square of the residuals.
    pub rms: f64,
    /// For each pair, the distance that is left.
    pub residuals: Vec<f64>,
}

/// The least-squares transform that takes each `moving[i]` to `fixed[i]`, in closed form.
///
/// Rigid and similarity fits follow Umeyama (1991) and never mirror; they need three pairs that
/// are not on one line. An affine fit needs four that are not in one plane.
///
/// ```
/// use meshwright_mesh_core::Point;
/// use meshwright_register::{LandmarkOptions, Model, fit_landmarks};
///
/// let inches = [Point::new(0.0, 0.0, 0.0), Point::new(2.0, 0.0, 0.0), Point::new(0.0, 1.0, 0.0)];
/// let millimetres = inches.map(|p| Point::new(-p.y, p.x, p.z) * 25.4);
/// let mut options = LandmarkOptions::default();
/// options.model = Model::Similarity;
/// let fit = fit_landmarks(&millimetres, &inches, &options)?;
/// let top = fit.fixed_from_moving.apply(&Point::new(0.0, 0.0, 1.0));
/// assert!((top - Point::new(0.0, 0.0, 25.4)).norm() < 1e-12);
/// # Ok::<(), meshwright_register::Error>(())
/// ```
pub fn fit_landmarks(
    fixed: &[Point],
    moving: &[Point],
    options: &LandmarkOptions,
) -> Result<LandmarkFit, Error> {
    if fixed.len() != moving.len() {
        let (fixed, moving) = (fixed.len(), moving.len());
        let reason = format!("must come in pairs, but {fixed} are fixed and {moving} are moving");
        return Err(Error::argument("landmarks", reason));
    }
    check_points(fixed, FIXED)?;
    check_points(moving, MOVING)?;
    let weights = unit_weights(options.weights.as_deref(), fixed.len())?;

    let center = |points: &[Point]| {
        let terms = points.iter().zip(&weights);
        terms.fold(points[0], |sum, (p, &w)| sum + (p - points[0]) * w)
    };
    let (fixed_center, moving_center) = (center(fixed), center(moving));
    let (mut cross, mut spread) = (Matrix3::zeros(), Matrix3::zeros());
    for ((f, m), &weight) in fixed.iter().zip(moving).zip(&weights) {
        let m = m - moving_center;
        cross += (f - fixed_center) * m.transpose() * weight;
        spread += m * m.transpose() * weight;
    }
    let (linear, needs) = match options.model {
        Model::Affine => (affine(&cross, &spread), "4 pairs that are not in one plane"),
        model => (
            turn(&cross, &spread, model),
            "3 pairs that are not on one line",
        ),
    };
    let fixed_from_moving = linear
        .and_then(|linear| pinned(linear, &moving_center, &fixed_center))
        .ok_or_else(|| {
            let reason = format!("do not determine the transform, which needs {needs}");
            Error::argument("the landmarks", reason)
        })?;

    let residuals: Vec<f64> = (fixed.iter().zip(moving))
        .map(|(f, m)| (fixed_from_moving.apply(m) - f).norm())
        .collect();
    let mean_square: f64 = residuals.iter().zip(&weights).map(|(r, w)| w * r * r).sum();
    Ok(LandmarkFit {
        fixed_from_moving,
        rms: mean_square.sqrt(),
        residuals,
    })
}

/// Weights that add up to one.
fn unit_weights(given: Option<&[f64]>, count: usize) -> Result<Vec<f64>, Error> {
    let weights = given.map_or_else(|| vec![1.0; count], <[f64]>::to_vec);
    let (found, wanted) = (weights.len(), format!("{count}, as of pairs"));
    Error::require(found == count, "the number of weights", &wanted, found)?;
    if let Some(at) = weights.iter().position(|w| !w.is_finite() || *w < 0.0) {
        let reason = format!(
            "{at} must be finite and not negative, but is {}",
            weights[at]
        );
        return Err(Error::argument("weight", reason));
    }
    let total: f64 = weights.iter().sum();
    Error::require_positive("the sum of the weights", Some(total))?;
    Ok(weights.iter().map(|w| w / total).collect())
}

fn turn(cross: &Matrix3<f64>, spread: &Matrix3<f64>, model: Model) -> Option<Matrix3<f64>> {
    let svd = cross.try_svd(true, true, f64::EPSILON, 1000)?;
    let (mut u, v_t, values) = (svd.u?, svd.v_t?, svd.singular_values);
    if values[1] <= FLAT * values[0] {
        return None;
    }
    if (u * v_t).determinant() < 0.0 {
        u.column_mut(2).neg_mut();
    }
    let rotation = u * v_t;
    Some(match model {
        Model::Rigid => rotation,
        _ => rotation * (rotation.dot(cross) / spread.trace()),
    })
}

fn affine(cross: &Matrix3<f64>, spread: &Matrix3<f64>) -> Option<Matrix3<f64>> {
    let is_solid = |matrix: &Matrix3<f64>| {
        let svd = matrix.try_svd(false, false, f64::EPSILON, 1000);
        svd.is_some_and(|svd| svd.singular_values[2] > FLAT * svd.singular_values[0])
    };
    if !is_solid(spread) || !is_solid(cross) {
        return None;
    }
    Some(spread.cholesky()?.solve(&cross.transpose()).transpose())
}

//! The directions in which a shape spreads most and least.

use meshwright_mesh_core::{Point, Vector};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::{Error, unit_frame::UnitFrame};

/// The mean of some points, and the eigenvectors of their covariance.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PrincipalAxes {
    /// The mean.
    pub center: Point,
    /// Right-handed unit vectors, from the widest spread to the narrowest. The two along which the
    /// points are most skewed point to the longer tail, so the axes turn with the points.
    pub axes: [Vector; 3],
    /// The standard deviation along each axis.
    pub deviations: Vector,
}

/// The principal axes of `points`. Fails if there are none, or one is not finite.
pub fn principal_axes(points: &[Point]) -> Result<PrincipalAxes, Error> {
    Error::check_points(points)?;
    let frame = UnitFrame::around(points);
    let samples = points.iter().map(|point| (frame.local(point), 1.0));
    Ok(Spread::of(samples).in_world(&frame))
}

/// The principal axes of `points` that each count as much as their weight, such as the area or mass
/// that they stand for. Weights must be finite and not negative, and one must be positive.
pub fn weighted_principal_axes(points: &[Point], weights: &[f64]) -> Result<PrincipalAxes, Error> {
    Error::check_points(points)?;
    let heaviest = weights.iter().copied().fold(0.0, f64::max);
    let fault = if weights.len() != points.len() {
        Some(format!(
            "number {}, but there are {} points",
            weights.len(),
            points.len()
        ))
    } else if let Some(at) = weights.iter().position(|w| !(0.0..=f64::MAX).contains(w)) {
        Some(format!(
            "must be finite and not negative, but weight {at} is {}",
            weights[at]
        ))
    } else {
        (heaviest == 0.0).then(|| "are all zero".to_owned())
    };
    if let Some(reason) = fault {
        return Err(Error::argument("the weights", reason));
    }
    let frame = UnitFrame::around(points);
    let samples = points
        .iter()
        .zip(weights)
        .map(|(point, weight)| (frame.local(point), weight / heaviest));
    Ok(Spread::of(samples).in_world(&frame))
}

/// Principal axes in coordinates of moderate size.
pub(crate) struct Spread {
    pub(crate) mean: Vector,
    /// The axes are the columns.
    pub(crate) axes: Matrix3<f64>,
    pub(crate) deviations: Vector,
}

impl Spread {
    /// The spread of positions with weights, whose sum must be positive.
    pub(crate) fn of(samples: impl Iterator<Item = (Vector, f64)> + Clone) -> Self {
        let total: f64 = samples.clone().map(|(_, weight)| weight).sum();
        let mean = samples.clone().map(|(p, w)| p * w).sum::<Vector>() / total;
        let along = |axes: Matrix3<f64>| {
            samples
                .clone()
                .map(move |(p, w)| (axes.tr_mul(&(p - mean)), w))
        };
        let (mut axes, mut variances) = (Matrix3::identity(), Vector::zeros());
        // The second round works in the first one's axes, where the narrow spreads of a needle or a
        // sheet are not lost in the rounding of the wide ones.
        for _ in 0..2 {
            let covariance: Matrix3<f64> = along(axes).map(|(p, w)| p * w * p.transpose()).sum();
            let turn;
            (variances, turn) = eigen(covariance / total);
            axes *= turn;
        }
        let deviations = variances.map(|variance| variance.max(0.0).sqrt());
        let skew = along(axes)
            .map(|(p, w)| p.map(|x| x * x * x * w))
            .sum::<Vector>();
        for (mut axis, skew) in axes.column_iter_mut().zip(&skew) {
            axis *= if *skew < 0.0 { -1.0 } else { 1.0 };
        }
        if axes.determinant() < 0.0 {
            axes.column_mut(skew.iamin()).neg_mut();
        }
        Self {
            mean,
            axes,
            deviations,
        }
    }

    fn in_world(&self, frame: &UnitFrame) -> PrincipalAxes {
        PrincipalAxes {
            center: frame.world(&self.mean),
            axes: [0, 1, 2].map(|axis| self.axes.column(axis).into()),
            deviations: self.deviations * frame.unit,
        }
    }
}

/// The eigenvalues of a covariance matrix, largest first, and its eigenvectors as columns.
///
/// Jacobi's method, unlike the QR iteration, finds the small eigenvalues of a nearly diagonal
/// matrix to full relative accuracy (Demmel and Veselić 1992).
pub(crate) fn eigen(mut matrix: Matrix3<f64>) -> (Vector, Matrix3<f64>) {
    let mut vectors = Matrix3::<f64>::identity();
    for _ in 0..32 {
        let mut turned = false;
        for (p, q, r) in [(0, 1, 2), (0, 2, 1), (1, 2, 0)] {
            let (pp, qq, pq) = (matrix[(p, p)], matrix[(q, q)], matrix[(p, q)]);
            if pq * pq <= f64::EPSILON * f64::EPSILON * (pp * qq).abs() {
                continue;
            }
            turned = true;
            let half_gap = 0.5 * (qq - pp);
            let tan = pq / (half_gap + (half_gap * half_gap + pq * pq).sqrt().copysign(half_gap));
            let cos = (1.0 + tan * tan).sqrt().recip();
            let turn = |a: f64, b: f64| (cos * (a - tan * b), cos * (b + tan * a));
            let (rp, rq) = turn(matrix[(r, p)], matrix[(r, q)]);
            (matrix[(p, p)], matrix[(q, q)]) = (pp - tan * pq, qq + tan * pq);
            for (i, j, value) in [(p, q, 0.0), (r, p, rp), (r, q, rq)] {
                (matrix[(i, j)], matrix[(j, i)]) = (value, value);
            }
            for i in 0..3 {
                (vectors[(i, p)], vectors[(i, q)]) = turn(vectors[(i, p)], vectors[(i, q)]);
            }
        }
        if !turned {
            break;
        }
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| matrix[(b, b)].total_cmp(&matrix[(a, a)]));
    (
        order.map(|i| matrix[(i, i)]).into(),
        Matrix3::from_columns(&order.map(|i| vectors.column(i))),
    )
}

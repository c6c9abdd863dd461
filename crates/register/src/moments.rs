use meshwright_mesh_core::{Point, Transform, Vector};
use nalgebra::Matrix3;

/// The centre of a set of points and their spread about it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moments {
    pub(crate) center: Point,
    pub(crate) covariance: Matrix3<f64>,
}

impl Moments {
    /// Sums relative to the first point, so that distance from the origin costs no digits.
    pub(crate) fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut points = points.into_iter();
        let origin = points.next().unwrap_or_else(Point::origin);
        let (mut count, mut sum, mut squares) = (1.0, Vector::zeros(), Matrix3::zeros());
        for point in points {
            let offset = point - origin;
            count += 1.0;
            sum += offset;
            squares += offset * offset.transpose();
        }
        let mean = sum / count;
        Self {
            center: origin + mean,
            covariance: squares / count - mean * mean.transpose(),
        }
    }

    /// The root mean square distance of the points from their centre.
    pub(crate) fn radius(&self) -> f64 {
        self.covariance.trace().max(0.0).sqrt()
    }

    /// The root mean square distance between where `a` and `b` put the points.
    pub(crate) fn separation(&self, a: &Transform, b: &Transform) -> f64 {
        let difference = a.linear() - b.linear();
        let spread = (difference * self.covariance).dot(&difference);
        let shift = (a.apply(&self.center) - b.apply(&self.center)).norm_squared();
        (spread + shift).max(0.0).sqrt()
    }
}

/// The map with this linear part that takes `from` to `to`, unless it is singular or not finite.
pub(crate) fn pinned(linear: Matrix3<f64>, from: &Point, to: &Point) -> Option<Transform> {
    Transform::from_parts(linear, to.coords - linear * from.coords).ok()
}

/// The factor by which `transform` stretches lengths, as the geometric mean over directions.
pub(crate) fn mean_scale(transform: &Transform) -> f64 {
    transform.linear().determinant().abs().cbrt()
}

/// The value that `fraction` of `values` lie below, or 0 if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    let rank = ((values.len() as f64 * fraction) as usize).min(last);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// The median of the points, and the distance from it within which `fraction` of them lie.
pub(crate) fn bulk(points: &[Point], fraction: f64) -> (Point, f64) {
    let some = || points.iter().step_by(points.len().div_ceil(1000));
    let middle = Point::from(Vector::from_fn(|axis, _| {
        quantile(some().map(|p| p[axis]), 0.5)
    }));
    (
        middle,
        quantile(some().map(|p| (p - middle).norm()), fraction),
    )
}

/// Every order of three axes.
pub(crate) const AXIS_ORDERS: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];

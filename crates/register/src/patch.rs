use std::f64::consts::TAU;

use meshwright_mesh_core::{Point, Transform, Vector};

use nalgebra::Matrix3;

use crate::{
    moments::{Moments, mean_scale},
    point_tree::PointTree,
};

/// The points that a patch is fitted to.
pub(crate) const NEIGHBORS: usize = 12;
/// A patch is flat if its roughness is below this fraction of its radius.
pub(crate) const FLATNESS: f64 = 0.2;
/// The cosine of the largest angle between the normals of patches that agree.
const AGREEMENT: f64 = 0.8;

/// A point of a shape, and the small disc of surface around it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Patch {
    pub(crate) point: Point,
    /// A unit vector of either sign.
    pub(crate) normal: Vector,
    pub(crate) radius: f64,
    /// The standard deviation of the surface about the disc.
    pub(crate) roughness: f64,
    /// The most that a flat facet may lie from the curved surface that it stands for.
    pub(crate) sag: f64,
    /// Whether the neighbourhood is enough like a disc for the normal to mean something.
    pub(crate) flat: bool,
}

impl Patch {
    /// The plane through the nearest neighbours of `point`.
    pub(crate) fn fit(index: &PointTree, point: &Point) -> Self {
        let neighbors = index.neighbors::<NEIGHBORS>(point);
        let radius = neighbors
            .clone()
            .last()
            .map_or(0.0, |farthest| (farthest - point).norm());
        let moments = Moments::of(neighbors.copied());
        let covariance = moments.covariance / (radius * radius);
        let (variance, normal) = thinnest(&covariance);
        // One line of a scanner fits any plane through it.
        let is_line = covariance.norm_squared() > 0.9 * covariance.trace().powi(2);
        // The plane takes three degrees of freedom.
        let count = NEIGHBORS.min(index.points().len()) as f64;
        let roughness = (variance * count / (count - 3.0).max(1.0)).sqrt();
        Self {
            point: *point,
            normal,
            radius,
            roughness: roughness * radius,
            sag: 0.0,
            flat: roughness < FLATNESS
                && !is_line
                && (moments.center - point).norm() < 0.6 * radius,
        }
    }

    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        self.normal.dot(&other.normal).abs() >= AGREEMENT
    }

    /// The distances of `point` from this patch's own: along the normal, and squared across it.
    #[inline]
    pub(crate) fn gap_and_slip_squared(&self, point: &Point) -> (f64, f64) {
        let offset = point - self.point;
        let gap = offset.dot(&self.normal).abs();
        (gap, offset.norm_squared() - gap * gap)
    }
}

/// A transform, prepared to carry patches.
pub(crate) struct Carrier {
    transform: Transform,
    for_normals: Matrix3<f64>,
    pub(crate) scale: f64,
}

impl Carrier {
    pub(crate) fn new(transform: &Transform) -> Self {
        Self {
            transform: *transform,
            for_normals: transform.inverse().linear().transpose(),
            scale: mean_scale(transform),
        }
    }

    #[inline]
    pub(crate) fn carry(&self, patch: &Patch) -> Patch {
        Patch {
            point: self.transform.apply(&patch.point),
            normal: (self.for_normals * patch.normal).normalize(),
            radius: patch.radius * self.scale,
            roughness: patch.roughness * self.scale,
            sag: patch.sag * self.scale,
            flat: patch.flat,
        }
    }
}

/// The smallest eigenvalue of a covariance of about unit size, and a unit eigenvector for it.
///
/// The closed form (Smith 1961) takes a fraction of the time of an iterative solver.
fn thinnest(covariance: &Matrix3<f64>) -> (f64, Vector) {
    let mean = covariance.trace() / 3.0;
    let deviator = covariance - Matrix3::from_diagonal_element(mean);
    let spread = (deviator.norm_squared() / 6.0).sqrt();
    let cosine = (deviator.determinant() / (2.0 * spread.powi(3))).clamp(-1.0, 1.0);
    let value = (mean + 2.0 * spread * ((cosine.acos() + TAU) / 3.0).cos()).max(0.0);
    let shifted = covariance - Matrix3::from_diagonal_element(value);
    let longest = |vectors: [Vector; 3]| {
        let by_length = |a: &Vector, b: &Vector| a.norm_squared().total_cmp(&b.norm_squared());
        let longest = vectors.into_iter().max_by(by_length)?;
        (longest.norm_squared() > 1e-24).then(|| longest.normalize())
    };
    let [a, b, c]: [Vector; 3] = shifted.data.0.map(Vector::from);
    let normal = longest([a.cross(&b), b.cross(&c), c.cross(&a)])
        // Points on a line: any direction across it will do.
        .or_else(|| longest([a, b, c]).map(|along| across(&along)));
    (value, normal.unwrap_or_else(Vector::z))
}

/// A unit vector at right angles to the unit vector `direction`.
pub(crate) fn across(direction: &Vector) -> Vector {
    direction
        .cross(&Vector::ith(direction.iamin(), 1.0))
        .normalize()
}

//! Where an object's substance lies.

use meshwright_geometry::{PrincipalAxes, principal_axes, weighted_principal_axes};
use meshwright_mesh_core::{Aabb, Point};

use crate::Error;

/// The weight, and the barycentric coordinate that occurs twice, of each triple of points in the
/// triangle rule of degree 4 (Dunavant 1985).
const RULE: [(f64, f64); 2] = [
    (0.223_381_589_678_011, 0.445_948_490_915_965),
    (0.109_951_743_655_322, 0.091_576_213_509_771),
];

/// What an object's principal axes and moments are taken over.
pub(super) trait Body {
    fn principal_axes(&self) -> Result<PrincipalAxes, Error>;

    /// Visits points with weights, over which polynomials average as they do over the body.
    fn for_each_sample(&self, visit: &mut dyn FnMut(Point, f64));
}

/// Points that all count the same.
pub(super) struct Cloud<'a>(pub(super) &'a [Point]);

impl Body for Cloud<'_> {
    fn principal_axes(&self) -> Result<PrincipalAxes, Error> {
        Ok(principal_axes(self.0)?)
    }

    fn for_each_sample(&self, visit: &mut dyn FnMut(Point, f64)) {
        self.0.iter().for_each(|&point| visit(point, 1.0));
    }
}

/// A surface that counts by area, so that it does not matter where it is meshed finely.
pub(super) struct Skin<'a> {
    nodes: &'a [Point],
    triangles: &'a [[u32; 3]],
    /// In proportion to the true ones.
    areas: Vec<f64>,
}

impl<'a> Skin<'a> {
    /// `None` if the triangles have no area.
    pub(super) fn new(nodes: &'a [Point], triangles: &'a [[u32; 3]]) -> Option<Self> {
        let corners = triangles.as_flattened().iter();
        let size = Aabb::from_points(corners.map(|&node| &nodes[node as usize]))?.diagonal();
        let areas: Vec<f64> = (triangles.iter())
            .map(|triangle| triangle.map(|node| nodes[node as usize]))
            .map(|[a, b, c]| ((b - a) / size).cross(&((c - a) / size)).norm())
            .collect();
        (areas.iter().sum::<f64>() > 0.0).then_some(Self {
            nodes,
            triangles,
            areas,
        })
    }

    fn corners_and_areas(&self) -> impl Iterator<Item = ([Point; 3], f64)> {
        let corners = |triangle: &[u32; 3]| triangle.map(|node| self.nodes[node as usize]);
        (self.triangles.iter().map(corners)).zip(self.areas.iter().copied())
    }
}

impl Body for Skin<'_> {
    fn principal_axes(&self) -> Result<PrincipalAxes, Error> {
        // The corners with 1/12 of the area each, and the centroid with the rest, have exactly a
        // triangle's covariance.
        let mut at_nodes = vec![0.0; self.nodes.len()];
        for (triangle, area) in self.triangles.iter().zip(&self.areas) {
            (triangle.iter()).for_each(|&node| at_nodes[node as usize] += area / 12.0);
        }
        let centroids = (self.corners_and_areas())
            .map(|([a, b, c], area)| (a + ((b - a) + (c - a)) / 3.0, 0.75 * area));
        let (points, weights): (Vec<Point>, Vec<f64>) = (self.nodes.iter().copied().zip(at_nodes))
            .filter(|&(_, weight)| weight > 0.0)
            .chain(centroids)
            .unzip();
        Ok(weighted_principal_axes(&points, &weights)?)
    }

    fn for_each_sample(&self, visit: &mut dyn FnMut(Point, f64)) {
        for ([a, b, c], area) in self.corners_and_areas() {
            for (weight, twice) in RULE {
                let once = 1.0 - 2.0 * twice;
                for (u, v) in [(twice, twice), (twice, once), (once, twice)] {
                    visit(a + (b - a) * u + (c - a) * v, area * weight);
                }
            }
        }
    }
}

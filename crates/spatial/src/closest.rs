//! The point–triangle test that decides every answer.

use meshwright_mesh_core::{Point, Vector};
use serde::{Deserialize, Serialize};

use crate::intersect::unit_ratio;

/// The point of a surface that is closest to another point.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClosestPoint {
    /// The index of the triangle that it lies on.
    pub triangle: u32,
    /// The weights of that triangle's corners, which are never negative and add up to 1.
    pub weights: [f64; 3],
    /// Its position.
    pub point: Point,
    /// How far it is from the other point.
    pub distance: f64,
}

/// Below this squared sine of its first angle, a triangle's normal may be mostly rounding.
const THIN: f64 = 1e-12;

/// The weights of the point of a triangle that is closest to `point`, and its squared distance.
///
/// On an edge or a corner the distance has the same bits in every triangle that shares it.
#[inline(always)]
pub(crate) fn closest_on_triangle(point: &Point, [a, b, c]: [&Point; 3]) -> ([f64; 3], f64) {
    let corners = [a - point, b - point, c - point];
    let (ab, ac) = (b - a, c - a);
    let normal = ab.cross(&ac);
    let size = normal.norm_squared();
    let across = corners[0].cross(&normal);
    let (v, w) = (across.dot(&ac), -across.dot(&ab));
    let areas = [size - v - w, v, w];
    let is_thin = size <= THIN * ab.norm_squared() * ac.norm_squared();

    let mut best = ([1.0, 0.0, 0.0], f64::INFINITY);
    // Rounding must not move a point that lies on a corner into the triangle.
    let on_corner = (a == point) | (b == point) | (c == point);
    if (areas[0] > 0.0) & (v > 0.0) & (w > 0.0) & !on_corner {
        let weights = [areas[0] / size, v / size, w / size];
        let offset = corners[0] + ab * weights[1] + ac * weights[2];
        best = (weights, offset.norm_squared());
        if !is_thin {
            return best;
        }
    }
    for (opposite, [i, j]) in [[1, 2], [2, 0], [0, 1]].into_iter().enumerate() {
        if areas[opposite] <= 0.0 || is_thin || on_corner {
            let candidate = closest_on_edge(&corners, i, j);
            if candidate.1 < best.1 {
                best = candidate;
            }
        }
    }
    best
}

#[inline(always)]
fn closest_on_edge(corners: &[Vector; 3], i: usize, j: usize) -> ([f64; 3], f64) {
    let (p, q) = (&corners[i], &corners[j]);
    let is_backwards = (q.x < p.x) | ((q.x == p.x) & ((q.y < p.y) | ((q.y == p.y) & (q.z < p.z))));
    let (i, j) = if is_backwards { (j, i) } else { (i, j) };
    let along = corners[j] - corners[i];
    let share = unit_ratio(-corners[i].dot(&along), along.norm_squared());
    let mut weights = [0.0; 3];
    (weights[i], weights[j]) = (1.0 - share, share);
    let offset = corners[i] * weights[i] + corners[j] * weights[j];
    (weights, offset.norm_squared())
}

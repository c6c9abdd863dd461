//! The ray–triangle test that decides every answer.
//!
//! It follows Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection" (2013): space is
//! sheared so that the ray becomes an axis. A node lands on the same bits in every triangle that
//! uses it, and the signs of the areas around the ray are exact, so triangles leave no gaps.

use meshwright_mesh_core::{Point, Vector};

use crate::Ray;

/// A ray, as the shear that turns it into the third axis.
pub(crate) struct Shear {
    /// The two axes across the ray, then the one along which it moves fastest.
    pub(crate) axes: [usize; 3],
    /// The ray's slope on each of the first two.
    pub(crate) slopes: [f64; 2],
    /// The origin, in the order of `axes`.
    origin: [f64; 3],
    /// The distance along the ray for one unit on the third axis.
    stretch: f64,
}

/// Where a ray meets or passes a triangle.
pub(crate) struct Contact {
    pub(crate) weights: [f64; 3],
    pub(crate) distance: f64,
    /// By how much the ray misses.
    pub(crate) gap: f64,
}

/// A triangle seen along a ray, which is at (0, 0). The third coordinate is the depth.
pub(crate) struct Outline {
    corners: [[f64; 3]; 3],
    /// Twice the signed area between the ray and the edge opposite each corner.
    areas: [f64; 3],
}

impl Shear {
    #[inline(always)]
    pub(crate) fn of(ray: &Ray) -> Self {
        let direction: &Vector = &ray.direction;
        let [x, y, z]: [f64; 3] = direction.abs().into();
        let along = if z >= x.max(y) { 2 } else { usize::from(y > x) };
        let axes = [[1, 2, 0], [2, 0, 1], [0, 1, 2]][along];
        Self {
            axes,
            slopes: [
                direction[axes[0]] / direction[along],
                direction[axes[1]] / direction[along],
            ],
            origin: [ray.origin[axes[0]], ray.origin[axes[1]], ray.origin[along]],
            stretch: direction.norm() / direction[along],
        }
    }

    #[inline(always)]
    pub(crate) fn outline(&self, [a, b, c]: [&Point; 3]) -> Outline {
        let [a, b, c] = [self.apply(a), self.apply(b), self.apply(c)];
        Outline {
            corners: [a, b, c],
            areas: [cross(&b, &c), cross(&c, &a), cross(&a, &b)],
        }
    }

    #[inline(always)]
    fn apply(&self, point: &Point) -> [f64; 3] {
        let depth = point[self.axes[2]] - self.origin[2];
        [
            point[self.axes[0]] - self.origin[0] - self.slopes[0] * depth,
            point[self.axes[1]] - self.origin[1] - self.slopes[1] * depth,
            depth * self.stretch,
        ]
    }
}

impl Outline {
    /// Where the ray meets the triangle, edges included. One that is seen edge-on is never met.
    #[inline(always)]
    pub(crate) fn hit(&self) -> Option<Contact> {
        let [u, v, w] = self.areas;
        let some_positive = (u > 0.0) | (v > 0.0) | (w > 0.0);
        let some_negative = (u < 0.0) | (v < 0.0) | (w < 0.0);
        if some_positive == some_negative {
            return None;
        }
        if (u == 0.0) | (v == 0.0) | (w == 0.0) {
            // Both triangles at an edge must give the same bits, so that the index breaks the tie.
            let opposite = self.areas.iter().position(|&area| area == 0.0)?;
            let gap = 0.0;
            return Some(Contact {
                gap,
                ..self.nearest_on_edge(opposite)
            });
        }
        let total = u + v + w;
        let weights = [u / total, v / total, w / total];
        let [a, b, c] = &self.corners;
        Some(Contact {
            weights,
            distance: a[2] + weights[1] * (b[2] - a[2]) + weights[2] * (c[2] - a[2]),
            gap: 0.0,
        })
    }

    /// Whether a ray that [hits](Self::hit) still does when it is moved by (ε, ε²). Of the
    /// triangles around an edge or a node that the ray crosses, that holds for just one.
    pub(crate) fn owns_hit(&self) -> bool {
        let counter_clockwise = self.areas.iter().any(|&area| area > 0.0);
        (0..3).filter(|&i| self.areas[i] == 0.0).all(|i| {
            let (from, to) = (self.corners[(i + 1) % 3], self.corners[(i + 2) % 3]);
            ((from[1], to[0]) > (to[1], from[0])) == counter_clockwise
        })
    }

    /// The point of the triangle's edges that the ray passes most closely, if within `tolerance`.
    #[inline(always)]
    pub(crate) fn graze(&self, tolerance: f64) -> Option<Contact> {
        let mut nearest: Option<Contact> = None;
        for opposite in 0..3 {
            let contact = self.nearest_on_edge(opposite);
            if contact.gap <= tolerance && nearest.as_ref().is_none_or(|n| contact.gap < n.gap) {
                nearest = Some(contact);
            }
        }
        nearest
    }

    #[inline(always)]
    fn nearest_on_edge(&self, opposite: usize) -> Contact {
        let (mut i, mut j) = ((opposite + 1) % 3, (opposite + 2) % 3);
        if self.corners[j] < self.corners[i] {
            (i, j) = (j, i);
        }
        let (from, to) = (self.corners[i], self.corners[j]);
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let share = unit_ratio(-(from[0] * dx + from[1] * dy), dx * dx + dy * dy);
        let at = |axis: usize| from[axis] * (1.0 - share) + to[axis] * share;
        let mut weights = [0.0; 3];
        (weights[i], weights[j]) = (1.0 - share, share);
        Contact {
            weights,
            distance: at(2),
            gap: (at(0) * at(0) + at(1) * at(1)).sqrt(),
        }
    }
}

/// `part / whole`, kept between 0 and 1. It is 0 if both are.
#[inline(always)]
pub(crate) fn unit_ratio(part: f64, whole: f64) -> f64 {
    let ratio = part / whole;
    if ratio > 0.0 { ratio.min(1.0) } else { 0.0 }
}

/// Kahan's determinant is right to two units in the last place, so its sign is exact.
#[inline(always)]
fn cross(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    let product = a[1] * b[0];
    a[0].mul_add(b[1], -product) - a[1].mul_add(b[0], -product)
}

//! The ray–triangle test that decides every answer.
//!
//! It follows Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection" (2013): space is
//! sheared so that the ray becomes an axis. A node lands on the same bits in every triangle that
//! uses it, and the signs of the areas around the ray are exact, so triangles leave no gaps.

use fearless_simd::{f64x4, prelude::*};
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
}

/// Where a ray passes most closely by one edge of each of four triangles.
pub(crate) struct Passes<S: Simd> {
    /// How far along the edge.
    shares: f64x4<S>,
    pub(crate) distances: f64x4<S>,
    /// By how much the ray misses.
    pub(crate) gaps: f64x4<S>,
}

/// Four [`Outline`]s, one in each lane.
pub(crate) struct Outlines<S: Simd> {
    corners: [[f64x4<S>; 3]; 3],
    areas: [f64x4<S>; 3],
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
    pub(crate) fn outlines<S: Simd>(&self, simd: S, triangles: &[[&Point; 3]; 4]) -> Outlines<S> {
        let a = self.apply(simd, triangles, 0);
        let b = self.apply(simd, triangles, 1);
        let c = self.apply(simd, triangles, 2);
        Outlines {
            corners: [a, b, c],
            areas: [cross(&b, &c), cross(&c, &a), cross(&a, &b)],
        }
    }

    #[inline(always)]
    fn apply<S: Simd>(
        &self,
        simd: S,
        triangles: &[[&Point; 3]; 4],
        corner: usize,
    ) -> [f64x4<S>; 3] {
        let depth = self.offsets(simd, triangles, corner, 2);
        [
            self.offsets(simd, triangles, corner, 0) - depth * self.slopes[0],
            self.offsets(simd, triangles, corner, 1) - depth * self.slopes[1],
            depth * self.stretch,
        ]
    }

    /// How far one corner of each triangle is from the origin, on one of the `axes`.
    #[inline(always)]
    fn offsets<S: Simd>(
        &self,
        simd: S,
        [a, b, c, d]: &[[&Point; 3]; 4],
        corner: usize,
        rank: usize,
    ) -> f64x4<S> {
        let axis = self.axes[rank].min(2);
        let values = [
            a[corner][axis],
            b[corner][axis],
            c[corner][axis],
            d[corner][axis],
        ];
        f64x4::load_array(simd, values) - self.origin[rank]
    }
}

impl<S: Simd> Outlines<S> {
    /// A bit for each triangle that the ray meets, edges included. One that is seen edge-on is never
    /// met.
    #[inline(always)]
    pub(crate) fn hits(&self) -> u32 {
        let [u, v, w] = self.areas;
        let some_positive = u.max(v).max(w).simd_gt(0.0);
        let some_negative = u.min(v).min(w).simd_lt(0.0);
        (some_positive ^ some_negative).to_bitmask() as u32
    }

    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> Outline {
        let pick = |[x, y, z]: &[f64x4<S>; 3]| [x[lane], y[lane], z[lane]];
        let [a, b, c] = &self.corners;
        Outline {
            corners: [pick(a), pick(b), pick(c)],
            areas: pick(&self.areas),
        }
    }

    /// How the ray passes the edge from corner `edge` to the next.
    #[inline(always)]
    pub(crate) fn passes(&self, edge: usize) -> Passes<S> {
        let (from, to) = (&self.corners[edge], &self.corners[(edge + 1) % 3]);
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let length = (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
        let shares = (-(from[0] * dx + from[1] * dy) / length).max(0.0).min(1.0);
        let rest = -shares + 1.0;
        let (x, y) = (
            from[0] * rest + to[0] * shares,
            from[1] * rest + to[1] * shares,
        );
        Passes {
            shares,
            distances: from[2] * rest + to[2] * shares,
            gaps: (x * x + y * y).sqrt(),
        }
    }
}

impl<S: Simd> Passes<S> {
    #[inline(always)]
    pub(crate) fn contact(&self, edge: usize, lane: usize) -> Contact {
        // Adding 0 turns −0 into +0, on which instruction sets differ.
        let (share, mut weights) = (self.shares[lane] + 0.0, [0.0; 3]);
        (weights[edge], weights[(edge + 1) % 3]) = (1.0 - share, share);
        Contact {
            weights,
            distance: self.distances[lane] + 0.0,
        }
    }
}

impl Outline {
    /// Where a ray that [hits](Outlines::hits) does so.
    #[inline(always)]
    pub(crate) fn hit(&self) -> Contact {
        if let Some(opposite) = self.areas.iter().position(|&area| area == 0.0) {
            return self.hit_on_edge(opposite);
        }
        let [u, v, w] = self.areas;
        let total = u + v + w;
        let weights = [u / total, v / total, w / total];
        let [a, b, c] = &self.corners;
        Contact {
            weights,
            distance: a[2] + weights[1] * (b[2] - a[2]) + weights[2] * (c[2] - a[2]),
        }
    }

    /// Whether a ray that [hits](Outlines::hits) still does when it is moved by (ε, ε²). Of the
    /// triangles around an edge or a node that the ray crosses, that holds for just one.
    pub(crate) fn owns_hit(&self) -> bool {
        let counter_clockwise = self.areas.iter().any(|&area| area > 0.0);
        (0..3).filter(|&i| self.areas[i] == 0.0).all(|i| {
            let (from, to) = (self.corners[(i + 1) % 3], self.corners[(i + 2) % 3]);
            ((from[1], to[0]) > (to[1], from[0])) == counter_clockwise
        })
    }

    /// Both triangles at an edge must give the same bits, so that the index breaks the tie.
    fn hit_on_edge(&self, opposite: usize) -> Contact {
        let (mut i, mut j) = ((opposite + 1) % 3, (opposite + 2) % 3);
        if self.corners[j] < self.corners[i] {
            (i, j) = (j, i);
        }
        let (from, to) = (self.corners[i], self.corners[j]);
        let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
        let share = unit_ratio(-(from[0] * dx + from[1] * dy), dx * dx + dy * dy);
        let mut weights = [0.0; 3];
        (weights[i], weights[j]) = (1.0 - share, share);
        Contact {
            weights,
            distance: from[2] * (1.0 - share) + to[2] * share,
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
fn cross<S: Simd>(a: &[f64x4<S>; 3], b: &[f64x4<S>; 3]) -> f64x4<S> {
    let product = a[1] * b[0];
    a[0].mul_sub_precise(b[1], product) - a[1].mul_sub_precise(b[0], product)
}

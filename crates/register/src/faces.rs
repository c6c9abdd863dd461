//! The triangles of an input: samples on them, closest points, and how coarse they are.

use std::f64::consts::PI;

use meshwright_mesh_core::{Point, Vector};
use meshwright_spatial::{Bvh, TriangleIndex};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::{Error, patch::Patch};

/// Faces that meet at more than this angle, in radians, form a true edge, not a facet of a curve.
const CREASE: f64 = 0.7;

/// How far flat faces are likely to be from the smooth surface that they stand for.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Faceting {
    /// The standard deviation of the distance.
    pub(crate) sag: f64,
    /// The variance of the normal's angle.
    pub(crate) tilt_variance: f64,
}

#[derive(Debug)]
pub(crate) struct Faces {
    index: Bvh,
}

impl Faces {
    /// All `triangles` must have an area.
    pub(crate) fn new(nodes: &[Point], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let index = Bvh::new(nodes, triangles)?;
        Ok(Self { index })
    }

    fn corners(&self, triangle: u32) -> [Point; 3] {
        self.index.triangles()[triangle as usize].map(|node| self.index.nodes()[node as usize])
    }

    /// The normal, as long as twice the area.
    fn span(&self, triangle: u32) -> Vector {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(&(c - a))
    }

    fn patch(&self, triangle: u32, point: Point, radius: f64) -> Patch {
        Patch {
            point,
            normal: self.span(triangle).normalize(),
            radius,
            roughness: 0.0,
            flat: true,
        }
    }

    /// The closest point, as a patch without a radius: there is no gap between samples to bridge.
    pub(crate) fn closest(&self, point: &Point, limit: f64) -> Option<Patch> {
        let found = self
            .index
            .closest_point(point, limit.is_finite().then_some(limit))?;
        Some(self.patch(found.triangle, found.point, 0.0))
    }

    /// `count` patches, one from each equal share of the area and each as large as `neighbors` of
    /// them, and the faceting around them.
    pub(crate) fn sample(
        &self,
        count: usize,
        neighbors: usize,
        seed: u64,
    ) -> (Vec<Patch>, Faceting) {
        let mut area = 0.0;
        let ends: Vec<f64> = (0..self.index.triangles().len() as u32)
            .map(|triangle| {
                area += 0.5 * self.span(triangle).norm();
                area
            })
            .collect();
        let share = area / count as f64;
        let radius = (neighbors as f64 * share / PI).sqrt();
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let mut triangles = Vec::with_capacity(count);
        let patches = (0..count).map(|sample| {
            let [along, u, v]: [f64; 3] = random.random();
            let at = (sample as f64 + along) * share;
            let triangle = ends.partition_point(|&end| end < at).min(ends.len() - 1) as u32;
            triangles.push(triangle);
            let [a, b, c] = self.corners(triangle);
            let (u, v) = if u + v > 1.0 {
                (1.0 - u, 1.0 - v)
            } else {
                (u, v)
            };
            self.patch(triangle, a + (b - a) * u + (c - a) * v, radius)
        });
        let patches = patches.collect();
        let some: Vec<u32> = triangles.into_iter().step_by(count.div_ceil(400)).collect();
        (patches, self.faceting(&some))
    }

    /// A chord of width w that turns by θ to the next lies up to wθ/8 from its arc. Neighbours are
    /// found by position, since loose triangles share no nodes.
    fn faceting(&self, triangles: &[u32]) -> Faceting {
        let (mut sags, mut tilts) = (0.0, 0.0);
        for &triangle in triangles {
            let (corners, span) = (self.corners(triangle), self.span(triangle));
            for edge in 0..3 {
                let along = corners[(edge + 1) % 3] - corners[edge];
                let (middle, length) = (corners[edge] + along * 0.5, along.norm());
                let reach = Some(1e-3 * length);
                let found = (self.index).closest_point_where(&middle, reach, &|t| t != triangle);
                let Some(other) = found.map(|found| self.span(found.triangle)) else {
                    continue;
                };
                let turn = span
                    .normalize()
                    .dot(&other.normalize())
                    .abs()
                    .min(1.0)
                    .acos();
                if turn < CREASE {
                    let width = span.norm().min(other.norm()) / length;
                    sags += (width * turn / 8.0).powi(2);
                    tilts += turn * turn / 12.0 * (width * length / span.norm());
                }
            }
        }
        let count = triangles.len() as f64;
        Faceting {
            sag: (sags / count).sqrt(),
            tilt_variance: tilts / count,
        }
    }
}

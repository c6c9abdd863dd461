//! The triangles of an input: samples on them, closest points, and how coarse they are.

use std::{f64::consts::PI, hash::BuildHasher};

use foldhash::quality::FixedState;
use meshwright_mesh_core::{Point, Vector};
use meshwright_spatial::{Bvh, TriangleIndex};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use crate::{
    Error,
    patch::{NEIGHBORS, Patch},
    thinning::Position,
};

/// Faces that meet at more than this angle, in radians, seldom stand for a smooth surface.
const CREASE: f64 = 0.7;
/// Yet they may up to this angle: meshers give a small hole as few as six sides.
const SHARPEST_FACET: f64 = 1.1;
/// A triangle narrower than this fraction of the root of the whole area has no sag to speak of.
const NARROW: f64 = 0.012;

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
    /// The area of each triangle and all before it.
    areas: Vec<f64>,
    /// The most that each triangle may lie from the surface that it stands for.
    sags: Vec<f64>,
    /// Whether there is no rim, so that the faces are the whole of an object.
    pub(crate) closed: bool,
}

/// How the surface turns at one edge of a triangle.
struct Bend {
    /// In radians.
    turn: f64,
    /// The height over the edge of the narrower of its two triangles.
    width: f64,
    /// That height as a fraction of this triangle's.
    share: f64,
}

impl Bend {
    /// How far a chord of this width and turn lies from its arc.
    fn sag(&self) -> f64 {
        self.width * self.turn / 8.0
    }
}

impl Faces {
    /// There must be `triangles`, and all must have an area.
    pub(crate) fn new(nodes: &[Point], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let mut faces = Self {
            index: Bvh::new(nodes, triangles)?,
            areas: Vec::with_capacity(triangles.len()),
            sags: Vec::new(),
            closed: is_closed(nodes, triangles),
        };
        let (all, mut area) = (0..triangles.len() as u32, 0.0);
        for triangle in all.clone() {
            area += 0.5 * faces.span(triangle).norm();
            faces.areas.push(area);
        }
        let sag = |triangle| faces.sag(triangle, NARROW * area.sqrt());
        faces.sags = all.into_par_iter().with_min_len(256).map(sag).collect();
        Ok(faces)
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
            sag: self.sags[triangle as usize],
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

    /// `count` patches, one from each equal share of the area, and the faceting around them.
    pub(crate) fn sample(&self, count: usize, seed: u64) -> (Vec<Patch>, Faceting) {
        let last = self.areas.len() - 1;
        let share = self.areas[last] / count as f64;
        let radius = (NEIGHBORS as f64 * share / PI).sqrt();
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let (mut triangle, mut triangles) = (0, Vec::with_capacity(count));
        let patches = (0..count).map(|sample| {
            let [along, u, v]: [f64; 3] = random.random();
            while triangle < last && self.areas[triangle] < (sample as f64 + along) * share {
                triangle += 1;
            }
            triangles.push(triangle as u32);
            let [a, b, c] = self.corners(triangle as u32);
            let point = a + ((b - a) + (c - b) * v) * u.sqrt();
            self.patch(triangle as u32, point, radius)
        });
        let patches = patches.collect();
        let some: Vec<u32> = triangles.into_iter().step_by(count.div_ceil(400)).collect();
        (patches, self.faceting(&some))
    }

    /// Neighbours are found by position, since loose triangles share no nodes.
    fn bends(&self, triangle: u32) -> impl Iterator<Item = Bend> {
        let (corners, span) = (self.corners(triangle), self.span(triangle));
        (0..3).filter_map(move |edge| {
            let along = corners[(edge + 1) % 3] - corners[edge];
            let (middle, length) = (corners[edge] + along * 0.5, along.norm());
            let reach = Some(1e-3 * length);
            let found = (self.index).closest_point_where(&middle, reach, &|t| t != triangle)?;
            let other = self.span(found.triangle);
            let cosine = span.normalize().dot(&other.normalize());
            let narrower = span.norm().min(other.norm());
            Some(Bend {
                turn: cosine.abs().min(1.0).acos(),
                width: narrower / length,
                share: narrower / span.norm(),
            })
        })
    }

    fn sag(&self, triangle: u32, narrow: f64) -> f64 {
        let [a, b, c] = self.corners(triangle);
        let longest = [b - a, c - b, a - c].map(|edge| edge.norm_squared());
        let longest = longest.into_iter().fold(0.0, f64::max);
        if self.span(triangle).norm_squared() < narrow * narrow * longest {
            return 0.0;
        }
        let bends = self.bends(triangle).filter(|b| b.turn < SHARPEST_FACET);
        bends.map(|bend| bend.sag()).sum()
    }

    fn faceting(&self, triangles: &[u32]) -> Faceting {
        let (mut sags, mut tilts) = (0.0, 0.0);
        let bends = triangles.iter().flat_map(|&triangle| self.bends(triangle));
        for bend in bends.filter(|bend| bend.turn < CREASE) {
            sags += bend.sag().powi(2);
            tilts += bend.turn.powi(2) / 12.0 * bend.share;
        }
        let count = triangles.len() as f64;
        Faceting {
            sag: (sags / count).sqrt(),
            tilt_variance: tilts / count,
        }
    }
}

/// Whether every edge, known by the positions of its ends, is used an even number of times. Then
/// the edges' hashes cancel, which takes no table to find out.
fn is_closed(nodes: &[Point], triangles: &[[u32; 3]]) -> bool {
    let hash = |node: &Point| FixedState::default().hash_one(Position(node)) | 1;
    let hashes: Vec<u64> = nodes.iter().map(hash).collect();
    let edges = triangles.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|node| hashes[node as usize]);
        a.wrapping_mul(b) ^ b.wrapping_mul(c) ^ c.wrapping_mul(a)
    });
    edges.fold(0, |all, edge| all ^ edge) == 0
}

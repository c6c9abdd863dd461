//! Queries in progress. An index only proposes triangles, in any order and perhaps more than once;
//! these judge them. That is why all indexes give the same answers.

use std::hint::select_unpredictable;

use fearless_simd::{dispatch, prelude::*};
use meshwright_mesh_core::{Point, simd_level};

use crate::{
    ClosestPoint, Hit, Ray,
    batch::{Job, answer_chunk},
    closest::closest_on_triangle,
    intersect::{Contact, Shear},
    lanes::Lanes,
    tree::WIDTH,
    triangles::Triangles,
};

/// Says whether the triangle with this index may be the answer.
pub(crate) type Filter<'a> = Option<&'a dyn Fn(u32) -> bool>;

/// To win against a true hit, a graze must be nearer by this many times its gap, and the tolerance.
const GRAZE_PENALTY: f64 = 16.0;

/// What an index does: it offers a search every triangle that could improve its answer.
pub(crate) trait Propose {
    fn surface(&self) -> &Triangles;
    fn along_ray(&self, search: &mut RaySearch);
    fn around_point(&self, search: &mut PointSearch);

    /// Finds the nearest hit of each job's ray.
    fn cast_chunk(&self, rays: &[Ray], jobs: &mut [Job<Option<Hit>>]) {
        let cast = |ray: &Ray| {
            let mut search = RaySearch::nearest(self.surface(), ray, None);
            self.along_ray(&mut search);
            search.nearest
        };
        answer_chunk(jobs, |at| rays[at], cast);
    }
}

pub(crate) struct RaySearch<'a> {
    /// What is left of the ray: it shrinks as hits are found.
    pub(crate) ray: Ray,
    pub(crate) shear: Shear,
    surface: &'a Triangles,
    filter: Filter<'a>,
    /// The best hit's distance from the origin, with the penalty if it is a graze.
    rank: f64,
    pub(crate) nearest: Option<Hit>,
    /// Where to collect every crossing, if that is the query.
    crossings: Option<&'a mut Vec<Hit>>,
}

impl<'a> RaySearch<'a> {
    #[inline(always)]
    pub(crate) fn nearest(surface: &'a Triangles, ray: &Ray, filter: Filter<'a>) -> Self {
        Self {
            ray: *ray,
            shear: Shear::of(ray),
            surface,
            filter,
            rank: f64::INFINITY,
            nearest: None,
            crossings: None,
        }
    }

    pub(crate) fn all(surface: &'a Triangles, ray: &Ray, crossings: &'a mut Vec<Hit>) -> Self {
        Self {
            crossings: Some(crossings),
            ..Self::nearest(surface, &ray.with_tolerance(0.0), None)
        }
    }

    /// Judges those of `triangles` whose bits are set in `lanes`, four at a time: a ray through a
    /// node has many to judge.
    #[inline(always)]
    pub(crate) fn offer<S: Simd>(&mut self, simd: S, triangles: &[u32; WIDTH], mut lanes: u32) {
        while lanes != 0 {
            let (mut four, mut used) = ([0; 4], 0);
            let first = lanes & lanes.wrapping_neg();
            for (at, triangle) in four.iter_mut().enumerate() {
                let lane = select_unpredictable(lanes == 0, first, lanes).trailing_zeros();
                *triangle = triangles[lane as usize % WIDTH];
                used |= u32::from(lanes != 0) << at;
                lanes &= lanes.wrapping_sub(1);
            }
            self.judge(simd, four, used);
        }
    }

    #[inline(always)]
    fn judge<S: Simd>(&mut self, simd: S, triangles: [u32; 4], used: u32) {
        let ([a, b, c, d], surface) = (triangles, self.surface);
        let points = [
            surface.points(a),
            surface.points(b),
            surface.points(c),
            surface.points(d),
        ];
        let outlines = self.shear.outlines(simd, &points);
        let hits = outlines.hits() & used;
        for lane in Lanes(hits) {
            let outline = outlines.lane(lane % 4);
            if self.crossings.is_none() || outline.owns_hit() {
                let contact = outline.hit();
                self.consider(triangles[lane % 4], contact.distance.abs(), contact);
            }
        }
        let (tolerance, misses) = (self.ray.tolerance, used & !hits);
        if tolerance == 0.0 || misses == 0 {
            return;
        }
        for edge in 0..3 {
            let passes = outlines.passes(edge);
            let ranks = passes.distances.abs() + (passes.gaps * GRAZE_PENALTY + tolerance);
            let may_win = passes.gaps.simd_le(tolerance) & ranks.simd_le(self.rank);
            for lane in Lanes(may_win.to_bitmask() as u32 & misses) {
                self.consider(triangles[lane], ranks[lane], passes.contact(edge, lane));
            }
        }
    }

    #[inline(always)]
    fn consider(&mut self, triangle: u32, rank: f64, Contact { weights, distance }: Contact) {
        if !(self.ray.start..=self.ray.end).contains(&distance) {
            return;
        }
        let hit = Hit {
            triangle,
            weights,
            distance,
        };
        if let Some(crossings) = &mut self.crossings {
            return crossings.push(hit);
        }
        let best = self.nearest.map_or(u32::MAX, |hit| hit.triangle);
        if (rank, triangle) < (self.rank, best) && self.filter.is_none_or(|f| f(triangle)) {
            (self.rank, self.nearest) = (rank, Some(hit));
            self.ray.start = self.ray.start.max(-rank);
            self.ray.end = self.ray.end.min(rank);
        }
    }

    pub(crate) fn offer_all(&mut self) {
        let count = self.surface.len() as u32;
        dispatch!(simd_level(), simd => {
            for first in (0..count).step_by(WIDTH) {
                let lanes = 0xff >> (first + WIDTH as u32).saturating_sub(count);
                self.offer(simd, &std::array::from_fn(|lane| first + lane as u32), lanes);
            }
        });
    }
}

pub(crate) struct PointSearch<'a> {
    pub(crate) point: Point,
    /// Nothing farther than this can be the answer.
    pub(crate) reach: f64,
    surface: &'a Triangles,
    filter: Filter<'a>,
    triangle: u32,
    weights: [f64; 3],
}

impl<'a> PointSearch<'a> {
    #[inline(always)]
    pub(crate) fn new(
        surface: &'a Triangles,
        point: Point,
        reach: f64,
        filter: Filter<'a>,
    ) -> Self {
        Self {
            point,
            reach,
            surface,
            filter,
            triangle: u32::MAX,
            weights: [0.0; 3],
        }
    }

    #[inline(always)]
    pub(crate) fn offer(&mut self, triangle: u32) {
        let (weights, squared) = closest_on_triangle(&self.point, self.surface.points(triangle));
        let distance = squared.sqrt();
        if (distance, triangle) < (self.reach, self.triangle)
            && self.filter.is_none_or(|f| f(triangle))
        {
            (self.reach, self.triangle, self.weights) = (distance, triangle, weights);
        }
    }

    pub(crate) fn offer_all(&mut self) {
        (0..self.surface.len() as u32).for_each(|triangle| self.offer(triangle));
    }

    #[inline(always)]
    pub(crate) fn finish(&self) -> Option<ClosestPoint> {
        (self.triangle != u32::MAX).then(|| {
            let [a, b, c] = self.surface.points(self.triangle);
            let [u, v, w] = self.weights;
            let point = match self.weights {
                [_, 1.0, _] => *b,
                [_, _, 1.0] => *c,
                _ => a + ((b - a) * v + (c - a) * w),
            };
            ClosestPoint {
                triangle: self.triangle,
                weights: [u, v, w],
                point,
                distance: self.reach,
            }
        })
    }
}

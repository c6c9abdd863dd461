//! Queries in progress. An index only proposes triangles, in any order and perhaps more than once;
//! these judge them. That is why all indexes give the same answers.

use meshwright_mesh_core::Point;

use crate::{
    ClosestPoint, Hit, Ray,
    batch::Job,
    closest::closest_on_triangle,
    intersect::{Contact, Shear},
    triangles::Triangles,
};

/// Says whether the triangle with this index may be the answer.
pub(crate) type Filter<'a> = Option<&'a dyn Fn(u32) -> bool>;

/// How many times its gap a graze must be nearer than a true hit, to win against it.
const GRAZE_PENALTY: f64 = 16.0;

/// What an index does: it offers a search every triangle that could improve its answer.
pub(crate) trait Propose {
    fn surface(&self) -> &Triangles;
    fn along_ray(&self, search: &mut RaySearch);
    fn around_point(&self, search: &mut PointSearch);

    /// Finds the nearest hit of each job's ray.
    fn cast_chunk(&self, rays: &[Ray], jobs: &mut [Job<Option<Hit>>]) {
        for job in jobs {
            let mut search = RaySearch::nearest(self.surface(), &rays[job.index()], None);
            self.along_ray(&mut search);
            *job.answer = search.nearest;
        }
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

    #[inline(always)]
    pub(crate) fn offer(&mut self, triangle: u32) {
        let outline = self.shear.outline(self.surface.points(triangle));
        let mut contact = outline.hit();
        if contact.is_none() && self.ray.tolerance > 0.0 {
            contact = outline.graze(self.ray.tolerance);
        }
        let Some(Contact {
            weights,
            distance,
            gap,
        }) = contact
        else {
            return;
        };
        if !(self.ray.start..=self.ray.end).contains(&distance) {
            return;
        }
        let hit = Hit {
            triangle,
            weights,
            distance,
        };
        if let Some(crossings) = &mut self.crossings {
            crossings.extend(outline.owns_hit().then_some(hit));
            return;
        }
        let rank = distance.abs() + GRAZE_PENALTY * gap;
        let best = self.nearest.map_or(u32::MAX, |hit| hit.triangle);
        if (rank, triangle) < (self.rank, best) && self.filter.is_none_or(|f| f(triangle)) {
            (self.rank, self.nearest) = (rank, Some(hit));
            self.ray.start = self.ray.start.max(-rank);
            self.ray.end = self.ray.end.min(rank);
        }
    }

    pub(crate) fn offer_all(&mut self) {
        (0..self.surface.len() as u32).for_each(|triangle| self.offer(triangle));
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

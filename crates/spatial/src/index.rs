use std::fmt::Debug;

use meshwright_mesh_core::{Point, Progress, Ragged};
use serde::{Deserialize, Serialize};

use crate::{
    BruteForce, Bvh, ClosestPoint, Error, Hit, Ray, TriangleOctree,
    batch::{Job, answer_chunk, answer_in_chunks, answer_points},
    error::{check_limit, check_points, usable_limit},
    search::{Filter, PointSearch, Propose, RaySearch},
};

/// The kinds of [`TriangleIndex`]. They differ in speed and memory, never in their answers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IndexKind {
    /// A [`Bvh`], the fastest.
    #[default]
    Bvh,
    /// A [`TriangleOctree`].
    Octree,
    /// [`BruteForce`].
    BruteForce,
}

/// Builds an index of the given kind over a copy of the triangles, which may be none.
///
/// Fails if a coordinate is not finite, or a triangle uses a node that is not there.
pub fn build_index(
    nodes: &[Point],
    triangles: &[[u32; 3]],
    kind: IndexKind,
) -> Result<Box<dyn TriangleIndex>, Error> {
    Ok(match kind {
        IndexKind::Bvh => Box::new(Bvh::new(nodes, triangles)?),
        IndexKind::Octree => Box::new(TriangleOctree::new(nodes, triangles, &Default::default())?),
        IndexKind::BruteForce => Box::new(BruteForce::new(nodes, triangles)?),
    })
}

/// Ray and closest-point queries on a set of triangles.
///
/// Every index gives the same bits. Of two answers at the same distance, the triangle with the
/// lower index wins. Triangles count from both sides. Only this crate can implement the trait.
#[expect(private_bounds, reason = "the private supertrait seals this one")]
pub trait TriangleIndex: Propose + Debug + Send + Sync {
    /// The nodes that the index was built from.
    fn nodes(&self) -> &[Point] {
        &self.surface().nodes
    }

    /// The triangles that the index was built from.
    fn triangles(&self) -> &[[u32; 3]] {
        &self.surface().corners
    }

    /// The hit nearest to the ray's origin. Edges and corners belong to their triangles, so no ray
    /// slips between two. A triangle that is seen exactly edge-on is not hit.
    fn nearest_hit(&self, ray: &Ray) -> Option<Hit> {
        nearest_hit(self, ray, None)
    }

    /// The [nearest hit](Self::nearest_hit) among the triangles whose index `accept` accepts.
    fn nearest_hit_where(&self, ray: &Ray, accept: &dyn Fn(u32) -> bool) -> Option<Hit> {
        nearest_hit(self, ray, Some(accept))
    }

    /// Every crossing of the surface, by rising distance.
    ///
    /// A ray exactly through an edge or a node counts as if it were moved aside by a hair. So a
    /// crossing there counts once, a touch counts twice or not at all, and a ray from inside a
    /// closed surface has an odd number of hits.
    fn all_hits(&self, ray: &Ray) -> Vec<Hit> {
        let mut hits = Vec::new();
        if ray.start <= ray.end {
            self.along_ray(&mut RaySearch::all(self.surface(), ray, &mut hits));
        }
        hits.sort_unstable_by(|a, b| {
            (a.distance.total_cmp(&b.distance)).then(a.triangle.cmp(&b.triangle))
        });
        hits.dedup_by_key(|hit| hit.triangle);
        hits
    }

    /// The closest point of the surface, if it is at most `max_distance` away. A limit makes a
    /// search from far away much faster. A point that is not finite finds nothing.
    fn closest_point(&self, point: &Point, max_distance: Option<f64>) -> Option<ClosestPoint> {
        closest_point(self, point, max_distance, None)
    }

    /// The [closest point](Self::closest_point) on the triangles whose index `accept` accepts.
    fn closest_point_where(
        &self,
        point: &Point,
        max_distance: Option<f64>,
        accept: &dyn Fn(u32) -> bool,
    ) -> Option<ClosestPoint> {
        closest_point(self, point, max_distance, Some(accept))
    }

    /// The [nearest hit](Self::nearest_hit) of each ray, on all cores. Fails only if cancelled.
    fn nearest_hits(&self, rays: &[Ray], progress: &Progress) -> Result<Vec<Option<Hit>>, Error> {
        let work = |jobs: &mut [Job<_>]| self.cast_chunk(rays, jobs);
        Ok(answer_in_chunks(
            rays,
            |ray| &ray.origin,
            (progress, "searching"),
            work,
        )?)
    }

    /// [All hits](Self::all_hits) of each ray, one row for each, on all cores. Fails only if
    /// cancelled.
    fn all_hits_of_each(&self, rays: &[Ray], progress: &Progress) -> Result<Ragged<Hit>, Error> {
        let work =
            |jobs: &mut [Job<_>]| answer_chunk(jobs, |at| rays[at], |ray| self.all_hits(ray));
        let rows: Vec<Vec<Hit>> =
            answer_in_chunks(rays, |ray| &ray.origin, (progress, "searching"), work)?;
        Ok(rows.into_iter().collect())
    }

    /// The [closest point](Self::closest_point) to each point, on all cores. Fails if a point is
    /// not finite, or the limit is negative or NaN.
    fn closest_points(
        &self,
        points: &[Point],
        max_distance: Option<f64>,
        progress: &Progress,
    ) -> Result<Vec<Option<ClosestPoint>>, Error> {
        check_points(points)?;
        check_limit(max_distance)?;
        let closest = |point: &Point| self.closest_point(point, max_distance);
        Ok(answer_points(points, progress, closest)?)
    }
}

#[inline(always)]
fn nearest_hit(index: &(impl Propose + ?Sized), ray: &Ray, filter: Filter) -> Option<Hit> {
    let mut search = RaySearch::nearest(index.surface(), ray, filter);
    index.along_ray(&mut search);
    search.nearest
}

#[inline(always)]
fn closest_point(
    index: &(impl Propose + ?Sized),
    point: &Point,
    max_distance: Option<f64>,
    filter: Filter,
) -> Option<ClosestPoint> {
    let reach = usable_limit(point, max_distance)?;
    let mut search = PointSearch::new(index.surface(), *point, reach, filter);
    index.around_point(&mut search);
    search.finish()
}

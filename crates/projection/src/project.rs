use std::sync::Arc;

use meshwright_mesh_core::{Mesh, Point, Progress, Vector, check_finite};
use meshwright_spatial::{IndexKind, Ray, TriangleIndex, answer_each};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error, Weights,
    error::{check_one_each, checked_limit},
    rows::{Terms, gather},
    surface::{IndexChoice, Spot, Surface},
};

/// How points are projected.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ProjectOptions {
    /// A point farther than this from the surface, on either side, misses. No limit by default.
    pub max_distance: Option<f64>,
    /// Whether a point also moves against its direction, to the nearer hit. It does by default.
    pub both_ways: bool,
    /// Whether a point passes through the faces whose normal opposes its direction.
    pub reject_opposing: bool,
    /// The index that [`project_along`] and [`project_closest`] build.
    pub index: IndexKind,
    /// Hears how many points are done.
    #[serde(skip)]
    pub progress: Progress,
}

impl Default for ProjectOptions {
    fn default() -> Self {
        Self {
            max_distance: None,
            both_ways: true,
            reject_opposing: false,
            index: IndexKind::default(),
            progress: Progress::default(),
        }
    }
}

/// Where one point came to lie.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Projected {
    /// The surface element, or the solid whose outer face it is on.
    pub element: u32,
    /// Its position on the surface.
    pub point: Point,
    /// How far it moved. It is negative if it moved against its direction.
    pub distance: f64,
}

/// Where points came to lie on a surface.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Projection {
    /// One entry for each point, `None` for a miss.
    pub points: Vec<Option<Projected>>,
    /// For each point, all nodes of its face with their weights, zeros included. On a triangle they
    /// are barycentric, and on other faces those of the shape functions.
    pub weights: Weights,
}

/// A mesh's surface elements and the outside of its solids, ready for any number of projections.
#[derive(Debug, Clone)]
pub struct Projector(Surface);

impl Projector {
    /// Builds an index of the given kind. Fails if the mesh has no faces.
    pub fn new(mesh: &Mesh, index: IndexKind) -> Result<Self, Error> {
        Self::of(mesh, IndexChoice::Build(index))
    }

    /// Uses an index that is already built. Fails if the mesh has no faces, or the index is not
    /// over its nodes and [`surface_triangles`](meshwright_mesh_core::surface_triangles).
    pub fn with_index(mesh: &Mesh, index: Arc<dyn TriangleIndex>) -> Result<Self, Error> {
        Self::of(mesh, IndexChoice::Given(index))
    }

    fn of(mesh: &Mesh, index: IndexChoice) -> Result<Self, Error> {
        let surface = Surface::new(mesh, index)?;
        if surface.index.triangles().is_empty() {
            return Err(Error::argument("the mesh", "has no faces to project onto"));
        }
        Ok(Self(surface))
    }

    /// Moves each point along its direction to the nearest hit. A zero direction misses.
    ///
    /// A point that passes the rim of an open surface by a millionth of its size still hits. Fails
    /// if the counts differ, a number is not finite, or the limit is negative.
    pub fn along(
        &self,
        points: &[Point],
        directions: &[Vector],
        options: &ProjectOptions,
    ) -> Result<Projection, Error> {
        check_one_each("the directions", directions.len(), points.len())?;
        if let Some(at) = directions
            .iter()
            .position(|d| !d.iter().all(|x| x.is_finite()))
        {
            let reason = format!("of point {at} is not finite");
            return Err(Error::argument("the direction", reason));
        }
        let limit = checked_limit(options.max_distance)?;
        let query = |at: usize| (points[at], directions[at]);
        self.project(points, options, query, |(point, direction)| {
            let ray = Ray::new(*point, *direction).ok()?;
            let facing = options.reject_opposing.then_some(direction);
            self.0.hit(ray, options.both_ways, limit, facing)
        })
    }

    /// Moves each point to the closest one on the surface.
    ///
    /// Fails if a point is not finite, the limit is negative, or `reject_opposing` is set: these
    /// points have no direction to oppose.
    pub fn closest(&self, points: &[Point], options: &ProjectOptions) -> Result<Projection, Error> {
        if options.reject_opposing {
            return Err(Error::argument(
                "reject_opposing",
                "needs directions to project along",
            ));
        }
        let limit = checked_limit(options.max_distance)?;
        let find = |point: &Point| self.0.closest(point, limit, None);
        self.project(points, options, |at| points[at], find)
    }

    fn project<Q>(
        &self,
        points: &[Point],
        options: &ProjectOptions,
        query: impl Fn(usize) -> Q + Sync,
        find: impl Fn(&Q) -> Option<Spot> + Sync,
    ) -> Result<Projection, Error> {
        check_finite(points)?;
        let surface = &self.0;
        // The face's nodes are still in the cache right after the search.
        let search = |query: &Q| find(query).map(|spot| (spot, surface.position(&spot)));
        let spots = answer_each(points, (&options.progress, "projecting"), query, search)?;
        let projected = spots.par_iter().with_min_len(1024).map(|found| {
            found.as_ref().map(|(spot, point)| Projected {
                element: surface.element(spot),
                point: *point,
                distance: spot.distance,
            })
        });
        let add = |(spot, _): &(Spot, Point), terms: &mut Terms| surface.add_weights(spot, terms);
        Ok(Projection {
            points: projected.collect(),
            weights: gather(&spots, surface.index.nodes().len(), add)?,
        })
    }
}

/// Projects each point along its direction onto the surface of `mesh`, as [`Projector::along`] does.
pub fn project_along(
    mesh: &Mesh,
    points: &[Point],
    directions: &[Vector],
    options: &ProjectOptions,
) -> Result<Projection, Error> {
    Projector::new(mesh, options.index)?.along(points, directions, options)
}

/// Projects each point to the closest one on the surface of `mesh`, as [`Projector::closest`] does.
pub fn project_closest(
    mesh: &Mesh,
    points: &[Point],
    options: &ProjectOptions,
) -> Result<Projection, Error> {
    Projector::new(mesh, options.index)?.closest(points, options)
}

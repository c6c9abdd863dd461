//! The faces that a mesh shows, searched through their triangles.

mod face;
mod facets;
mod refine;

use std::sync::Arc;

use meshwright_mesh_core::{Aabb, Mesh, Point, Vector};
use meshwright_spatial::{IndexKind, Ray, TriangleIndex, build_index};

use crate::{Error, rows::Terms};
use facets::Facets;

/// A ray may miss a rim by this share of the surface's size. That covers single-precision files.
const RIM_TOLERANCE: f64 = 1e-6;

/// An index that was built already, or the kind to build.
#[derive(Clone)]
pub(crate) enum IndexChoice {
    Build(IndexKind),
    Given(Arc<dyn TriangleIndex>),
}

#[derive(Debug, Clone)]
pub(crate) struct Surface {
    pub(crate) index: Arc<dyn TriangleIndex>,
    /// `None` if the mesh's elements are the triangles themselves.
    facets: Option<Facets>,
    tolerance: f64,
}

/// A place on the surface.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spot {
    /// A triangle of its face.
    triangle: u32,
    /// Barycentric weights on a flat triangle; on other faces, the local coordinates.
    coordinates: [f64; 3],
    /// Negative behind a ray's origin.
    pub(crate) distance: f64,
}

impl Surface {
    pub(crate) fn new(mesh: &Mesh, choice: IndexChoice) -> Result<Self, Error> {
        let (triangles, facets) = Facets::of(mesh);
        let index = match choice {
            IndexChoice::Build(kind) => build_index(mesh.nodes(), &triangles, kind)?.into(),
            IndexChoice::Given(index)
                if index.nodes() == mesh.nodes() && index.triangles() == &*triangles =>
            {
                index
            }
            IndexChoice::Given(_) => {
                let reason = "was not built from this mesh's nodes and its surface_triangles";
                return Err(Error::argument("the index", reason));
            }
        };
        let tolerance = rim_tolerance(mesh.nodes(), &triangles);
        Ok(Self {
            index,
            facets,
            tolerance,
        })
    }

    /// The closest place within `limit`, on the faces that do not oppose `facing`.
    #[inline]
    pub(crate) fn closest(
        &self,
        point: &Point,
        limit: f64,
        facing: Option<&Vector>,
    ) -> Option<Spot> {
        match &self.facets {
            None => self.closest_facet(point, limit, facing, &[]),
            Some(facets) => self.closest_on_faces(facets, point, limit, facing),
        }
    }

    /// The nearest hit within `limit`, on the faces that do not oppose `facing`.
    #[inline]
    pub(crate) fn hit(
        &self,
        ray: Ray,
        both_ways: bool,
        limit: f64,
        facing: Option<&Vector>,
    ) -> Option<Spot> {
        // Rounding can leave a point of the surface just beyond it.
        let reach = (
            -if both_ways {
                limit
            } else {
                self.tolerance.min(limit)
            },
            limit,
        );
        match &self.facets {
            None => self.hit_facet(
                &ray.between(reach.0, reach.1).with_tolerance(self.tolerance),
                facing,
                &[],
            ),
            Some(facets) => self.hit_faces(facets, ray, reach, facing),
        }
    }

    #[inline]
    fn closest_facet(
        &self,
        point: &Point,
        limit: f64,
        facing: Option<&Vector>,
        tried: &[u32],
    ) -> Option<Spot> {
        let closest = if facing.is_none() && tried.is_empty() {
            self.index.closest_point(point, Some(limit))
        } else {
            (self.index)
                .closest_point_where(point, Some(limit), &|t| self.accepts(t, facing, tried))
        }?;
        Some(Spot {
            triangle: closest.triangle,
            coordinates: closest.weights,
            distance: closest.distance,
        })
    }

    #[inline]
    fn hit_facet(&self, ray: &Ray, facing: Option<&Vector>, tried: &[u32]) -> Option<Spot> {
        let hit = if facing.is_none() && tried.is_empty() {
            self.index.nearest_hit(ray)
        } else {
            self.index
                .nearest_hit_where(ray, &|t| self.accepts(t, facing, tried))
        }?;
        Some(Spot {
            triangle: hit.triangle,
            coordinates: hit.weights,
            distance: hit.distance,
        })
    }

    fn accepts(&self, triangle: u32, facing: Option<&Vector>, tried: &[u32]) -> bool {
        let is_new = |facets: &Facets| !tried.contains(&facets.face_index(triangle));
        self.facets.as_ref().is_none_or(is_new)
            && facing.is_none_or(|facing| self.normal(triangle).dot(facing) >= 0.0)
    }

    /// A normal of any length.
    pub(crate) fn normal(&self, triangle: u32) -> Vector {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(&(c - a))
    }

    #[inline]
    fn corners(&self, triangle: u32) -> [Point; 3] {
        let nodes = self.index.nodes();
        self.index.triangles()[triangle as usize].map(|node| nodes[node as usize])
    }

    /// Whether every face is a flat triangle.
    pub(crate) fn is_flat(&self) -> bool {
        self.facets
            .as_ref()
            .is_none_or(|facets| facets.max_sag == 0.0)
    }

    #[inline]
    pub(crate) fn element(&self, spot: &Spot) -> u32 {
        (self.facets.as_ref()).map_or(spot.triangle, |facets| facets.parent(spot.triangle))
    }

    #[inline]
    pub(crate) fn position(&self, spot: &Spot) -> Point {
        match self.face(spot) {
            Some(face) => face.position(&spot.coordinates.into()),
            None => {
                let ([a, b, c], [_, v, w]) = (self.corners(spot.triangle), spot.coordinates);
                a + ((b - a) * v + (c - a) * w)
            }
        }
    }

    /// Adds all nodes of the spot's face to `terms`, with their weights.
    #[inline]
    pub(crate) fn add_weights(&self, spot: &Spot, terms: &mut Terms) {
        match self.face(spot) {
            Some(face) => {
                terms.nodes.extend(face.nodes());
                terms
                    .weights
                    .extend(&*face.weights(&spot.coordinates.into()));
            }
            None => {
                terms
                    .nodes
                    .extend(self.index.triangles()[spot.triangle as usize]);
                terms.weights.extend(spot.coordinates);
            }
        }
    }

    /// The spot's face, unless that is a flat triangle.
    #[inline]
    fn face(&self, spot: &Spot) -> Option<face::Face<'_>> {
        self.facets
            .as_ref()?
            .face(self.index.nodes(), spot.triangle)
    }
}

/// The size is that of most of the triangles, so that a few huge ones do not blur the rest.
fn rim_tolerance(nodes: &[Point], triangles: &[[u32; 3]]) -> f64 {
    let step = triangles.len() / 256 + 1;
    let sample = triangles.iter().skip(step / 2).step_by(step).flatten();
    Aabb::from_points(sample.map(|&node| &nodes[node as usize])).map_or(0.0, |bounds| {
        let rounding = 8.0 * f64::EPSILON * bounds.center().coords.amax();
        RIM_TOLERANCE * bounds.diagonal() + rounding
    })
}

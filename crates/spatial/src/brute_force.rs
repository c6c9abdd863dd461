use meshwright_mesh_core::Point;

use crate::{
    Error, TriangleIndex,
    search::{PointSearch, Propose, RaySearch},
    triangles::Triangles,
};

/// The index that tries every triangle: for a handful of queries, or to check another index.
#[derive(Debug, Clone)]
pub struct BruteForce(Triangles);

impl BruteForce {
    /// Copies the triangles. Fails as [`build_index`](crate::build_index) does.
    pub fn new(nodes: &[Point], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        Triangles::new(nodes, triangles).map(Self)
    }
}

impl TriangleIndex for BruteForce {}

impl Propose for BruteForce {
    fn surface(&self) -> &Triangles {
        &self.0
    }

    fn along_ray(&self, search: &mut RaySearch) {
        search.offer_all();
    }

    fn around_point(&self, search: &mut PointSearch) {
        search.offer_all();
    }
}

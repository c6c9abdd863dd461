use fearless_simd::dispatch;
use meshwright_mesh_core::{Point, simd_level};
use rayon::prelude::*;

use crate::{
    Error, Hit, Ray, TriangleIndex,
    batch::Job,
    frame::Frame,
    huge_pages,
    interleave::cast_in_turns,
    packet::{LocalTriangles, Packet},
    point_probe::PointProbe,
    ray_probe::RayProbe,
    search::{PointSearch, Propose, RaySearch},
    tree::{Extent, Item, Tree},
    triangles::Triangles,
};

/// A bounding-volume hierarchy with eight children to a node and eight triangles to a leaf: the
/// fastest [`TriangleIndex`].
#[derive(Debug, Clone)]
pub struct Bvh {
    pub(crate) surface: Triangles,
    pub(crate) frame: Frame,
    pub(crate) tree: Tree,
    pub(crate) leaves: Vec<Packet>,
}

impl Bvh {
    /// Builds the tree over a copy of the triangles, on all cores. Fails as
    /// [`build_index`](crate::build_index) does.
    pub fn new(nodes: &[Point], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        let surface = Triangles::new(nodes, triangles)?;
        let frame = Frame::around(nodes);
        let local = LocalTriangles::new(&surface, &frame);
        let items = (0..surface.len() as u32)
            .into_par_iter()
            .with_min_len(4096)
            .map(|triangle| Item::new(Extent::of_triangle(&local.corners(triangle)), triangle));
        let mut items = huge_pages::collect(items);
        let (tree, ranges) = Tree::build(&mut items);
        let leaves = (ranges.par_iter().with_min_len(512))
            .map(|range| &items[range.start as usize..range.end as usize])
            .map(|items| local.packet(items.iter().map(Item::index)));
        let leaves = huge_pages::collect(leaves);
        Ok(Self {
            surface,
            frame,
            tree,
            leaves,
        })
    }
}

impl TriangleIndex for Bvh {}

impl Propose for Bvh {
    fn surface(&self) -> &Triangles {
        &self.surface
    }

    fn along_ray(&self, search: &mut RaySearch) {
        dispatch!(simd_level(), simd => {
            let mut probe = RayProbe::new(simd, &self.frame, &self.leaves, search);
            self.tree.walk(simd, &mut probe);
        });
    }

    fn cast_chunk(&self, rays: &[Ray], jobs: &mut [Job<Option<Hit>>]) {
        dispatch!(simd_level(), simd => cast_in_turns(simd, self, rays, jobs));
    }

    fn around_point(&self, search: &mut PointSearch) {
        dispatch!(simd_level(), simd => {
            if let Some(mut probe) = PointProbe::new(simd, &self.frame, &self.leaves, search) {
                self.tree.walk(simd, &mut probe);
            }
        });
    }
}

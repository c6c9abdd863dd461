use std::ops::Range;

use fearless_simd::{Simd, dispatch, u32x8};
use meshwright_mesh_core::{NO_INDEX, Point, simd_level};
use rayon::prelude::*;

use super::{
    Leaf, LeafCrossing, Octree, OctreeOptions, OctreeWalk,
    block::Block,
    build::Builder,
    overlap::{MARGIN, Overlap},
};
use crate::{
    Error, Ray, TriangleIndex,
    frame::Frame,
    huge_pages,
    packet::{LocalTriangles, Packet},
    point_probe::PointProbe,
    prefetch::prefetch,
    ray_probe::RayProbe,
    search::{PointSearch, Propose, RaySearch},
    tree::{Boxes, Extent, LEAF, Node, Tree, Visitor, WIDTH},
    triangles::Triangles,
};

const LEAF_SIZE: usize = 8 * WIDTH;

/// An [`Octree`] over triangles, as a [`TriangleIndex`].
///
/// A ray steps from leaf to leaf through the links between neighbours, and each leaf tests eight
/// triangles at once. A triangle is in every leaf that it touches, and may be in those next to them.
#[derive(Debug, Clone)]
pub struct TriangleOctree {
    surface: Triangles,
    frame: Frame,
    octree: Octree,
    /// The octree's items, eight to a packet.
    packets: Vec<Packet>,
    /// For each block, the box of what is in each child. Its leaves are [ids](Leaf::id).
    contents: Tree,
}

impl TriangleOctree {
    /// Builds the tree over a copy of the triangles, on all cores. Fails as
    /// [`build_index`](crate::build_index) does, or if an option is out of range.
    pub fn new(
        nodes: &[Point],
        triangles: &[[u32; 3]],
        options: &OctreeOptions,
    ) -> Result<Self, Error> {
        let surface = Triangles::new(nodes, triangles)?;
        let (grid, frame) = (options.grid_around(nodes)?, Frame::around(nodes));
        let overlap = Overlap::new(grid, frame, LocalTriangles::new(&surface, &frame));
        let builder = Builder {
            classify: &|cube, triangles, masks| overlap.classify(cube, triangles, masks),
            leaf_size: options.leaf_size_or(LEAF_SIZE)?,
            alignment: WIDTH,
        };
        let octree = builder.build(grid, triangles.len())?;
        let contents = boxes_of_contents(&octree, &overlap);
        let Overlap {
            triangles, extents, ..
        } = overlap;
        drop(extents);
        let packets = (octree.items.par_chunks(WIDTH).with_min_len(512))
            .map(|items| triangles.packet(items.iter().copied().take_while(|&t| t != NO_INDEX)));
        let packets = huge_pages::collect(packets);
        Ok(Self {
            surface,
            frame,
            octree,
            packets,
            contents,
        })
    }

    /// The tree's cells. Their items are the indices of triangles.
    pub fn octree(&self) -> &Octree {
        &self.octree
    }

    /// Walks outwards from the ray's origin, on whichever side is behind, until no leaf is left
    /// that could hold a nearer hit. Returns false if the ray, with its tolerance and rounding, is
    /// too wide for the margin of a leaf on its way.
    #[inline(always)]
    fn step_along<S: Simd>(&self, probe: &mut RayProbe<S, &mut RaySearch>) -> bool {
        let ray = probe.search.ray;
        let narrowest = self.narrowest_side(&ray);
        if narrowest > self.octree.grid.shape()[0] as f64 {
            return false;
        }
        let outwards = |ray: Ray| ray.between(ray.start.max(0.0), f64::INFINITY);
        let mut forwards = OctreeWalk::new(&self.octree, &outwards(ray));
        // Both ways share the leaf at the origin, and the descent to it.
        let mut home = None;
        if forwards.progress() == 0.0 {
            home = forwards.next().map(|crossing| crossing.leaf);
            if home.is_some_and(|leaf| !self.test_leaf(&leaf, narrowest, probe)) {
                return false;
            }
        }
        let backwards = match home {
            _ if probe.search.ray.start >= 0.0 => None,
            Some(leaf) => Some(forwards.back_from(&leaf)),
            None => Some(OctreeWalk::new(&self.octree, &outwards(ray.reversed()))),
        };
        let mut walks = [Some(forwards), backwards];
        loop {
            let next_within = |side: usize, reach: f64| match &walks[side] {
                Some(walk) if walk.progress() <= reach => walk.progress(),
                _ => f64::INFINITY,
            };
            let ahead = next_within(0, probe.search.ray.end);
            let behind = next_within(1, -probe.search.ray.start);
            let walk = &mut walks[usize::from(behind < ahead)];
            let (Some(walk), true) = (walk, ahead.min(behind) < f64::INFINITY) else {
                return true;
            };
            if let Some(LeafCrossing { leaf, .. }) = walk.next()
                && Some(leaf) != home
                && !self.test_leaf(&leaf, narrowest, probe)
            {
                return false;
            }
        }
    }

    /// Tests the triangles of `leaf`, and tells whether it is wide enough to hold all that matter.
    #[inline(always)]
    fn test_leaf<S: Simd>(
        &self,
        leaf: &Leaf,
        narrowest: f64,
        probe: &mut RayProbe<S, &mut RaySearch>,
    ) -> bool {
        let packets = &self.packets[packets_of(leaf.parent(), leaf.lane)];
        for later in packets.iter().skip(1).take(3) {
            prefetch(probe.simd, later);
        }
        for packet in packets {
            probe.test(packet);
        }
        f64::from(leaf.parent().cube.side / 2) >= narrowest
    }

    /// The side of the smallest cube whose margin covers `ray`.
    #[inline(always)]
    fn narrowest_side(&self, ray: &Ray) -> f64 {
        let (grid, size) = (&self.octree.grid, |point: &Point| point.coords.abs().sum());
        let bounds = grid.bounds();
        let rounding =
            32.0 * f64::EPSILON * (size(&ray.origin) + size(&bounds.min) + size(&bounds.max));
        (ray.tolerance + rounding) / (MARGIN * grid.spacing().x)
    }

    #[inline(always)]
    fn search_contents<S: Simd>(&self, simd: S, probe: impl Visitor<S>) {
        let blocks = &self.octree.blocks;
        self.contents.walk(simd, &mut WholeLeaves { probe, blocks });
    }
}

impl TriangleIndex for TriangleOctree {}

impl Propose for TriangleOctree {
    fn surface(&self) -> &Triangles {
        &self.surface
    }

    fn along_ray(&self, search: &mut RaySearch) {
        dispatch!(simd_level(), simd => {
            let mut probe = RayProbe::new(simd, &self.frame, &self.packets, search);
            if !self.step_along(&mut probe) {
                self.search_contents(simd, probe);
            }
        });
    }

    fn around_point(&self, search: &mut PointSearch) {
        dispatch!(simd_level(), simd => {
            if let Some(probe) = PointProbe::new(simd, &self.frame, &self.packets, search) {
                self.search_contents(simd, probe);
            }
        });
    }
}

#[inline(always)]
fn packets_of(block: &Block, lane: usize) -> Range<usize> {
    let items = block.items(lane);
    items.start / WIDTH..items.end.div_ceil(WIDTH)
}

/// Shows a probe all packets of each leaf.
struct WholeLeaves<'a, P> {
    probe: P,
    blocks: &'a [Block],
}

impl<S: Simd, P: Visitor<S>> Visitor<S> for WholeLeaves<'_, P> {
    #[inline(always)]
    fn keys(&self, boxes: &Boxes) -> u32x8<S> {
        self.probe.keys(boxes)
    }

    #[inline(always)]
    fn bound(&self) -> u32 {
        self.probe.bound()
    }

    #[inline(always)]
    fn visit(&mut self, leaf: u32) {
        for packet in packets_of(&self.blocks[leaf as usize / 8], leaf as usize % 8) {
            self.probe.visit(packet as u32);
        }
    }
}

/// The boxes around the parts of the triangles that are in each cell. They rule out far more than
/// the cells do.
fn boxes_of_contents(octree: &Octree, overlap: &Overlap) -> Tree {
    let of_leaves = |(index, block): (usize, &Block)| {
        let mut node = Node::EMPTY;
        for lane in (0..8).filter(|&lane| block.counts[lane] > 0) {
            let leaf = octree.leaf(index as u32, lane);
            let whole = (leaf.items().iter()).fold(Extent::EMPTY, |whole, &triangle| {
                whole.union(&overlap.extents[triangle as usize])
            });
            let cell = overlap.extent(&block.cube.child(lane)).grown();
            if let Some(inside) = whole.intersection(&cell) {
                node.boxes.set(lane, &inside);
                node.children[lane] = LEAF | leaf.id();
            }
        }
        node
    };
    let blocks = octree.blocks.par_iter().enumerate().with_min_len(64);
    let mut nodes = huge_pages::collect(blocks.map(of_leaves));
    for (index, block) in octree.blocks.iter().enumerate().rev() {
        for (lane, inner) in (0..8).filter_map(|lane| Some((lane, block.inner(lane)?))) {
            let whole = nodes[inner as usize].boxes.whole();
            nodes[index].boxes.set_exactly(lane, &whole);
            nodes[index].children[lane] = inner;
        }
    }
    Tree { nodes }
}

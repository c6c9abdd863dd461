//! The leaves along a ray, by a 3D DDA through the links: no recursion and no stack.

use meshwright_mesh_core::NO_INDEX;

use super::{Leaf, Octree, block::lane_where};
use crate::{Ray, grid::GridLine};

/// The stretch of a ray inside one leaf of an [`Octree`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LeafCrossing<'a> {
    /// The leaf.
    pub leaf: Leaf<'a>,
    /// The distance at which the ray enters it, or starts in it.
    pub entry: f64,
    /// The distance at which the ray leaves it, or ends in it.
    pub exit: f64,
}

/// The iterator of [`Octree::leaves_along`].
#[derive(Debug, Clone)]
pub struct OctreeWalk<'a> {
    tree: &'a Octree,
    line: GridLine,
    /// The lane of the child at which the line enters any block.
    first_lane: usize,
    block: u32,
    /// Where the line crosses the walls between that block's children.
    middles: [f64; 3],
    entry: f64,
    end: f64,
}

impl<'a> OctreeWalk<'a> {
    #[inline(always)]
    pub(super) fn new(tree: &'a Octree, ray: &Ray) -> Self {
        let line = GridLine::new(&tree.grid, ray);
        let (entry, end) = line.clip(ray.start, ray.end).unwrap_or_default();
        Self::from_block(tree, line, 0, (entry, end))
    }

    /// The walk the other way from the ray's origin, which is in `leaf` or on its walls.
    #[inline(always)]
    pub(super) fn back_from(&self, leaf: &Leaf) -> Self {
        let line = self.line.reversed();
        Self::from_block(self.tree, line, leaf.block, (0.0, f64::INFINITY))
    }

    #[inline(always)]
    fn from_block(tree: &'a Octree, line: GridLine, block: u32, (entry, end): (f64, f64)) -> Self {
        let mut walk = Self {
            tree,
            first_lane: lane_where(|axis| line.direction[axis] < 0.0),
            line,
            block,
            middles: [0.0; 3],
            entry,
            end,
        };
        walk.enter(block);
        walk
    }

    /// Where the next leaf begins; infinite if there is none.
    #[inline(always)]
    pub(super) fn progress(&self) -> f64 {
        if self.entry < self.end {
            self.entry
        } else {
            f64::INFINITY
        }
    }

    #[inline(always)]
    fn enter(&mut self, block: u32) {
        let cube = &self.tree.blocks[block as usize].cube;
        self.block = block;
        for axis in 0..3 {
            self.middles[axis] = self.line.passage(axis, cube.middle(axis));
        }
    }
}

impl<'a> Iterator for OctreeWalk<'a> {
    type Item = LeafCrossing<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<LeafCrossing<'a>> {
        while self.entry < self.end {
            let (block, entry) = (&self.tree.blocks[self.block as usize], self.entry);
            let passed = lane_where(|axis| self.middles[axis] <= entry);
            let lane = passed ^ self.first_lane;
            if let Some(inner) = block.inner(lane) {
                self.enter(inner);
                continue;
            }
            let (leaf, cube) = (self.tree.leaf(self.block, lane), block.cube.child(lane));
            let (mut exit, mut axis) = (f64::INFINITY, 0);
            for other in 0..3 {
                let distance = self.line.exit(other, cube.low(other), cube.high(other));
                axis = std::hint::select_unpredictable(distance < exit, other, axis);
                exit = if distance < exit { distance } else { exit };
            }
            if passed >> axis & 1 == 1 {
                match block.links[axis][lane >> axis & 1] {
                    NO_INDEX => self.end = self.end.min(exit),
                    neighbor => self.enter(neighbor),
                }
            }
            // At an edge or a corner the links lead through leaves that the ray only touches.
            if exit > entry {
                self.entry = exit.min(self.end);
                let exit = self.entry;
                return Some(LeafCrossing { leaf, entry, exit });
            }
        }
        None
    }
}

impl std::iter::FusedIterator for OctreeWalk<'_> {}

use std::fmt;

use meshwright_mesh_core::{Aabb, NO_INDEX};

use super::{
    Octree,
    block::{Block, Cube},
    neighbor_links::beside,
};

/// A cell of an [`Octree`] that is not cut further. It may be empty.
#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub(super) tree: &'a Octree,
    pub(super) block: u32,
    pub(super) lane: usize,
}

impl<'a> Leaf<'a> {
    /// A number that no other leaf of the tree has. Not every number is used.
    #[inline]
    pub fn id(&self) -> u32 {
        8 * self.block + self.lane as u32
    }

    /// The indices of the triangles, points or voxels in it, in rising order.
    #[inline]
    pub fn items(&self) -> &'a [u32] {
        &self.tree.items[self.parent().items(self.lane)]
    }

    /// Its box.
    pub fn bounds(&self) -> Aabb {
        let cube = self.cube();
        let [low, high] = [Cube::low, Cube::high].map(|wall| [0, 1, 2].map(|a| wall(&cube, a)));
        self.tree.grid.bounds_between(low, high)
    }

    /// How many times the tree's box was halved to make it: 1 or more.
    pub fn depth(&self) -> u32 {
        self.tree.grid.shape()[0].ilog2() - self.cube().side.ilog2()
    }

    /// The leaves that share a piece of a wall with it: those at −x, then +x, −y, +y, −z and +z.
    pub fn neighbors(&self) -> Vec<Leaf<'a>> {
        let mut found = Vec::new();
        for (axis, side) in (0..6).map(|wall| (wall / 2, wall % 2)) {
            let start = beside(
                &self.tree.blocks,
                self.block as usize,
                self.lane,
                axis,
                side,
            );
            if start != NO_INDEX {
                self.collect_touching(start, (axis, side), &mut found);
            }
        }
        found
    }

    fn collect_touching(&self, block: u32, (axis, side): (usize, usize), found: &mut Vec<Self>) {
        let (own, holder) = (self.cube(), &self.tree.blocks[block as usize]);
        for lane in 0..8 {
            let other = holder.cube.child(lane);
            let overlaps = |a: usize| other.low(a) < own.high(a) && own.low(a) < other.high(a);
            let touches = match side {
                0 => other.high(axis) == own.low(axis),
                _ => other.low(axis) == own.high(axis),
            };
            if touches && overlaps((axis + 1) % 3) && overlaps((axis + 2) % 3) {
                match holder.inner(lane) {
                    Some(inner) => self.collect_touching(inner, (axis, side), found),
                    None => found.push(self.tree.leaf(block, lane)),
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn parent(&self) -> &'a Block {
        &self.tree.blocks[self.block as usize]
    }

    fn cube(&self) -> Cube {
        self.parent().cube.child(self.lane)
    }
}

/// Two leaves are equal if they are the same leaf of the same tree.
impl PartialEq for Leaf<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.tree, other.tree) && self.id() == other.id()
    }
}

impl Eq for Leaf<'_> {}

impl fmt::Debug for Leaf<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Leaf")
            .field("id", &self.id())
            .field("bounds", &self.bounds())
            .field("items", &self.items())
            .finish()
    }
}

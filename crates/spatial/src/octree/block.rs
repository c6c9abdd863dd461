use meshwright_mesh_core::NO_INDEX;

use crate::tree::LEAF;

/// A cell that is cut in eight. Bit 0 of a child's lane is its side along x, and so on.
#[derive(Debug, Clone, Copy)]
pub(super) struct Block {
    pub(super) cube: Cube,
    /// For the low and the high side of each axis, the smallest block that covers all of the other
    /// side and is no smaller than this one. [`NO_INDEX`] on the outside of the tree.
    pub(super) links: [[u32; 2]; 3],
    /// A block's index, or [`LEAF`] and the position of a leaf's first item.
    pub(super) children: [u32; 8],
    /// The number of items in each child that is a leaf.
    pub(super) counts: [u32; 8],
}

impl Block {
    pub(super) fn empty(cube: Cube) -> Self {
        Self {
            cube,
            links: [[NO_INDEX; 2]; 3],
            children: [LEAF; 8],
            counts: [0; 8],
        }
    }

    /// The block at `lane`, unless that is a leaf.
    #[inline(always)]
    pub(super) fn inner(&self, lane: usize) -> Option<u32> {
        Some(self.children[lane]).filter(|child| child & LEAF == 0)
    }

    /// The positions of the items of the leaf at `lane`.
    #[inline(always)]
    pub(super) fn items(&self, lane: usize) -> std::ops::Range<usize> {
        let start = (self.children[lane] & !LEAF) as usize;
        start..start + self.counts[lane] as usize
    }
}

/// A cell, in units of the smallest that the tree could have.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cube {
    pub(super) corner: [u32; 3],
    /// A power of two.
    pub(super) side: u32,
}

impl Cube {
    #[inline(always)]
    pub(super) fn child(&self, lane: usize) -> Self {
        let side = self.side / 2;
        let on_axis = |axis: usize| self.corner[axis] + side * (lane >> axis & 1) as u32;
        Self {
            corner: [on_axis(0), on_axis(1), on_axis(2)],
            side,
        }
    }

    #[inline(always)]
    pub(super) fn low(&self, axis: usize) -> usize {
        self.corner[axis] as usize
    }

    #[inline(always)]
    pub(super) fn middle(&self, axis: usize) -> usize {
        (self.corner[axis] + self.side / 2) as usize
    }

    #[inline(always)]
    pub(super) fn high(&self, axis: usize) -> usize {
        (self.corner[axis] + self.side) as usize
    }
}

/// The lane whose bit for each axis is `is_high` of it.
#[inline(always)]
pub(super) fn lane_where(is_high: impl Fn(usize) -> bool) -> usize {
    usize::from(is_high(0)) | usize::from(is_high(1)) << 1 | usize::from(is_high(2)) << 2
}

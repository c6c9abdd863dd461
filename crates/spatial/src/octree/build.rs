//! Builds an [`Octree`] from the top down, on all cores.

use meshwright_mesh_core::NO_INDEX;
use rayon::prelude::*;

use super::{
    Octree,
    block::{Block, Cube},
    neighbor_links::link,
};
use crate::{Error, Grid, error::check_count, huge_pages, tree::LEAF};

/// One thread builds the whole branch over this many items.
const SERIAL: usize = 4096;

/// An item may lie in this many leaves on average, or in more while all leaves together hold fewer
/// than [`FREE_ENTRIES`]. That bounds the memory where cutting separates nothing: at long slivers,
/// fans and piles of equal triangles.
const COPIES: std::ops::RangeInclusive<f32> = 8.0..=64.0;
const FREE_ENTRIES: f32 = 7e5;

/// Sets a bit for each child of the cube that each item touches.
pub(super) type Classify<'a> = &'a (dyn Fn(&Cube, &[u32], &mut [u8]) + Sync);

pub(super) struct Builder<'a> {
    pub(super) classify: Classify<'a>,
    /// A cell with no more items than this is a leaf.
    pub(super) leaf_size: usize,
    /// Each leaf's items start at a multiple of this.
    pub(super) alignment: usize,
}

/// A cell that has still to be arranged.
#[derive(Clone, Copy)]
struct Cell {
    cube: Cube,
    /// By what factor its items may still multiply.
    allowance: f32,
}

/// Blocks and items that refer to each other by their positions here.
#[derive(Default)]
struct Branch {
    blocks: Vec<Block>,
    items: Vec<u32>,
}

enum Part {
    /// With the child that stands for it, and its count.
    Finished(Branch, (u32, u32)),
    Fork(Cube, Vec<Part>),
}

/// The lists that the cells of one depth take turns to use.
#[derive(Default)]
struct Scratch {
    masks: Vec<u8>,
    chosen: Vec<u32>,
}

impl Builder<'_> {
    /// The tree over `count` items in `grid`, which has the same power of two of cells on each axis.
    pub(super) fn build(&self, grid: Grid, count: usize) -> Result<Octree, Error> {
        let cube = Cube {
            corner: [0; 3],
            side: grid.shape()[0] as u32,
        };
        let allowance = (FREE_ENTRIES / count as f32).clamp(*COPIES.start(), *COPIES.end());
        let items: Vec<u32> = (0..count as u32).collect();
        let top = self.fork(Cell { cube, allowance }, &items);
        let (blocks, entries) = top.size();
        check_count("the octree's cells", 8 * blocks)?;
        check_count("the octree's entries", entries)?;
        let mut whole = Branch {
            blocks: huge_pages::with_capacity(blocks),
            items: huge_pages::with_capacity(entries),
        };
        whole.append(top);
        link(&mut whole.blocks);
        Ok(Octree {
            grid,
            blocks: whole.blocks,
            items: whole.items,
        })
    }

    /// Builds the children side by side. The root is always cut, as its allowance is at least 8.
    fn fork(&self, cell: Cell, items: &[u32]) -> Part {
        let mut masks = vec![0; items.len()];
        (items.par_chunks(SERIAL).zip(masks.par_chunks_mut(SERIAL)))
            .for_each(|(items, masks)| (self.classify)(&cell.cube, items, masks));
        let Some(allowance) = cell.allowance_after(&masks) else {
            let mut branch = Branch::default();
            let leaf = self.leaf(&mut branch, items);
            return Part::Finished(branch, leaf);
        };
        let parts = (0..8).into_par_iter().with_max_len(1).map(|lane| {
            let (cube, mut chosen) = (cell.cube.child(lane), Vec::new());
            let child = Cell { cube, allowance };
            let items = choose(items, &masks, lane, &mut chosen);
            if items.len() > SERIAL && self.may_cut(&child, items) {
                return self.fork(child, items);
            }
            let mut branch = Branch::default();
            let mut scratch: [Scratch; 30] = Default::default();
            let top = self.grow(&mut branch, child, items, &mut scratch);
            Part::Finished(branch, top)
        });
        Part::Fork(cell.cube, parts.collect())
    }

    fn may_cut(&self, cell: &Cell, items: &[u32]) -> bool {
        items.len() > self.leaf_size && cell.cube.side > 1
    }

    /// Adds the whole branch over `items`, and returns the child that stands for it, and its count.
    fn grow(
        &self,
        branch: &mut Branch,
        cell: Cell,
        items: &[u32],
        scratch: &mut [Scratch],
    ) -> (u32, u32) {
        let (true, [Scratch { masks, chosen }, deeper @ ..]) =
            (self.may_cut(&cell, items), scratch)
        else {
            return self.leaf(branch, items);
        };
        masks.resize(items.len(), 0);
        (self.classify)(&cell.cube, items, masks);
        let Some(allowance) = cell.allowance_after(masks) else {
            return self.leaf(branch, items);
        };
        let index = branch.blocks.len();
        branch.blocks.push(Block::empty(cell.cube));
        let occupied = masks.iter().fold(0, |all, mask| all | mask);
        for lane in (0..8).filter(|lane| occupied >> lane & 1 == 1) {
            let (cube, items) = (cell.cube.child(lane), choose(items, masks, lane, chosen));
            let child = self.grow(branch, Cell { cube, allowance }, items, deeper);
            let block = &mut branch.blocks[index];
            (block.children[lane], block.counts[lane]) = child;
        }
        (index as u32, 0)
    }

    fn leaf(&self, branch: &mut Branch, items: &[u32]) -> (u32, u32) {
        let start = branch.items.len();
        branch.items.extend_from_slice(items);
        let end = branch.items.len().next_multiple_of(self.alignment);
        branch.items.resize(end, NO_INDEX);
        (LEAF | start as u32, items.len() as u32)
    }
}

impl Cell {
    /// What is left of the allowance after a cut, unless that would spend more than there is.
    fn allowance_after(&self, masks: &[u8]) -> Option<f32> {
        let copies: u64 = masks.iter().map(|mask| u64::from(mask.count_ones())).sum();
        let left = self.allowance / (copies as f32 / masks.len() as f32).max(1.0);
        (left >= 1.0).then_some(left)
    }
}

/// The items of the child at `lane`, found without a branch that could be mispredicted.
#[inline]
fn choose<'a>(items: &[u32], masks: &[u8], lane: usize, chosen: &'a mut Vec<u32>) -> &'a [u32] {
    if chosen.len() < items.len() {
        *chosen = vec![0; items.len()];
    }
    let mut count = 0;
    for (&item, mask) in items.iter().zip(masks) {
        chosen[count] = item;
        count += usize::from(mask >> lane & 1);
    }
    &chosen[..count]
}

impl Part {
    /// The numbers of blocks and of items.
    fn size(&self) -> (usize, usize) {
        match self {
            Self::Finished(branch, _) => (branch.blocks.len(), branch.items.len()),
            Self::Fork(_, parts) => {
                (parts.iter().map(Self::size)).fold((1, 0), |a, b| (a.0 + b.0, a.1 + b.1))
            }
        }
    }
}

impl Branch {
    /// Moves `part` to the end, and returns the child that stands for it, and its count.
    fn append(&mut self, part: Part) -> (u32, u32) {
        let (blocks, items) = (self.blocks.len() as u32, self.items.len() as u32);
        match part {
            Part::Finished(branch, (top, count)) => {
                let moved = |child: u32| child + if child & LEAF == 0 { blocks } else { items };
                self.blocks.extend(branch.blocks.iter().map(|block| Block {
                    children: block.children.map(moved),
                    ..*block
                }));
                self.items.extend(branch.items);
                (moved(top), count)
            }
            Part::Fork(cube, parts) => {
                self.blocks.push(Block::empty(cube));
                for (lane, part) in parts.into_iter().enumerate() {
                    let child = self.append(part);
                    let block = &mut self.blocks[blocks as usize];
                    (block.children[lane], block.counts[lane]) = child;
                }
                (blocks, 0)
            }
        }
    }
}

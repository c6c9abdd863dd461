//! Builds a [`Tree`] from the top down, on all cores.

use std::ops::Range;

use fearless_simd::dispatch;
use meshwright_mesh_core::simd_level;
use rayon::prelude::*;

use super::{
    Extent, Item, LEAF, MAX_DEPTH, Node, Tree, WIDTH,
    split::{Halves, split, split_evenly, surround},
};
use crate::huge_pages;

/// One thread builds the whole branch over this many items.
const SERIAL: usize = 4096;

/// From here on cuts are even, and ten more levels take 2³¹ items down to leaves.
const EVEN_DEPTH: usize = MAX_DEPTH - 11;

/// Consecutive items that have still to be arranged.
struct Group<'a> {
    items: &'a mut [Item],
    /// The position of the first among all items.
    start: usize,
    extent: Extent,
}

/// Nodes and leaves that refer to each other by their positions here.
#[derive(Default)]
struct Branch {
    nodes: Vec<Node>,
    leaves: Vec<Range<u32>>,
}

enum Part {
    Finished(Branch, u32),
    Fork(Box<Node>, Vec<Part>),
}

impl Tree {
    /// The tree over `items`, and the range of each leaf in their new order.
    pub(crate) fn build(items: &mut [Item]) -> (Self, Vec<Range<u32>>) {
        let extent =
            (items.par_chunks(SERIAL).map(surround)).reduce(|| Extent::EMPTY, |a, b| a.union(&b));
        let all = Group {
            items,
            start: 0,
            extent,
        };
        let top = fork(all, 0);
        let mut whole = Branch {
            nodes: huge_pages::with_capacity(top.node_count()),
            leaves: Vec::new(),
        };

        whole.append(top);
        (Self { nodes: whole.nodes }, whole.leaves)
    }
}

fn fork(group: Group, depth: usize) -> Part {
    let (node, children) = divide(group, depth);
    let children: Vec<Group> = children.into_iter().flatten().collect();
    let parts = children.into_par_iter().with_max_len(1).map(|child| {
        if child.items.len() > SERIAL {
            return fork(child, depth + 1);
        }
        let mut branch = Branch::default();
        let top = branch.grow(child, depth + 1);
        Part::Finished(branch, top)
    });
    Part::Fork(Box::new(node), parts.collect())
}

/// Cuts the largest of a group's pieces until there are eight, or all fit in leaves.
fn divide(group: Group, depth: usize) -> (Node, [Option<Group>; WIDTH]) {
    let is_even = depth >= EVEN_DEPTH;
    let urgency = |group: &Group| match group.items.len() {
        ..=WIDTH => -1.0,
        count if is_even => count as f32,
        _ => group.extent.area(),
    };
    let mut pieces = [const { None }; WIDTH];
    let mut urgencies = [urgency(&group); WIDTH];
    pieces[0] = Some(group).filter(|group| !group.items.is_empty());
    for next in 1..WIDTH {
        let more_urgent = |a: usize, b: usize| if urgencies[b] > urgencies[a] { b } else { a };
        let chosen = (1..next).fold(0, more_urgent);
        let Some(piece) = pieces[chosen].take_if(|piece| piece.items.len() > WIDTH) else {
            break;
        };
        for (lane, half) in [chosen, next].into_iter().zip(piece.halve(is_even)) {
            urgencies[lane] = urgency(&half);
            pieces[lane] = Some(half);
        }
    }
    let mut node = Node::EMPTY;
    for (lane, piece) in pieces.iter().flatten().enumerate() {
        node.boxes.set(lane, &piece.extent);
    }
    (node, pieces)
}

impl Group<'_> {
    fn halve(self, is_even: bool) -> [Self; 2] {
        let Halves { count, extents } = if is_even {
            split_evenly(self.items, &self.extent)
        } else {
            dispatch!(simd_level(), simd => split(simd, self.items, &self.extent))
        };
        let (first, second) = self.items.split_at_mut(count);
        let half = |items, offset, extent| Self {
            items,
            start: self.start + offset,
            extent,
        };
        [half(first, 0, extents[0]), half(second, count, extents[1])]
    }
}

impl Part {
    fn node_count(&self) -> usize {
        match self {
            Self::Finished(branch, _) => branch.nodes.len(),
            Self::Fork(_, parts) => 1 + parts.iter().map(Self::node_count).sum::<usize>(),
        }
    }
}

impl Branch {
    /// Adds the whole branch over `group`, and returns the child that stands for it.
    fn grow(&mut self, group: Group, depth: usize) -> u32 {
        if group.items.len() <= WIDTH {
            self.leaves
                .push(group.start as u32..(group.start + group.items.len()) as u32);
            return (self.leaves.len() - 1) as u32 | LEAF;
        }
        let (node, children) = divide(group, depth);
        let index = self.nodes.len();
        self.nodes.push(node);
        for (lane, child) in children.into_iter().flatten().enumerate() {
            self.nodes[index].children[lane] = self.grow(child, depth + 1);
        }
        index as u32
    }

    /// Moves `part` to the end, and returns the child that stands for it.
    fn append(&mut self, part: Part) -> u32 {
        let (nodes, leaves) = (self.nodes.len() as u32, self.leaves.len() as u32);
        match part {
            Part::Finished(branch, top) => {
                let moved = |child: u32| child + if child & LEAF == 0 { nodes } else { leaves };
                self.nodes.extend(branch.nodes.iter().map(|node| Node {
                    children: node.children.map(moved),
                    ..*node
                }));
                self.leaves.extend(branch.leaves);
                moved(top)
            }
            Part::Fork(node, parts) => {
                self.nodes.push(*node);
                for (lane, part) in parts.into_iter().enumerate() {
                    self.nodes[nodes as usize].children[lane] = self.append(part);
                }
                nodes
            }
        }
    }
}

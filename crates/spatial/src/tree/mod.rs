//! A tree of boxes with eight children to a node, which one vector instruction tests at once.

mod build;
mod extent;
mod split;

use fearless_simd::{prelude::*, u32x8};

pub(crate) use extent::{Extent, Item};

/// The children of a node, and the items of a leaf.
pub(crate) const WIDTH: usize = 8;

/// No tree is deeper.
pub(crate) const MAX_DEPTH: usize = 30;

/// Marks a child as the index of a leaf, and not of a node.
pub(crate) const LEAF: u32 = 1 << 31;

/// Eight boxes: the lowest x, y and z of each, then the highest.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub(crate) struct Boxes(pub(crate) [[f32; WIDTH]; 6]);

impl Boxes {
    pub(crate) const EMPTY: Self = {
        let (low, high) = ([f32::INFINITY; WIDTH], [f32::NEG_INFINITY; WIDTH]);
        Self([low, low, low, high, high, high])
    };

    /// Stores `extent`, [grown](Extent::grown).
    #[inline(always)]
    pub(crate) fn set(&mut self, lane: usize, extent: &Extent) {
        self.set_exactly(lane, &extent.grown());
    }

    #[inline(always)]
    pub(crate) fn set_exactly(&mut self, lane: usize, extent: &Extent) {
        for axis in 0..3 {
            self.0[axis][lane] = extent.low(axis);
            self.0[axis + 3][lane] = extent.high(axis);
        }
    }

    /// The box around all eight.
    pub(crate) fn whole(&self) -> Extent {
        let [x, y, z, far_x, far_y, far_z] = &self.0;
        (0..WIDTH).fold(Extent::EMPTY, |whole, i| {
            whole.union(&Extent::new(
                [x[i], y[i], z[i]],
                [far_x[i], far_y[i], far_z[i]],
            ))
        })
    }
}

#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Node {
    pub(crate) boxes: Boxes,
    pub(crate) children: [u32; WIDTH],
}

impl Node {
    pub(crate) const EMPTY: Self = Self {
        boxes: Boxes::EMPTY,
        children: [0; WIDTH],
    };
}

/// A search through a [`Tree`], in terms of keys: lower bounds on distances, as the bits of an
/// `f32` that is not negative. Those compare as integers.
pub(crate) trait Visitor<S: Simd> {
    /// The key of each box.
    fn keys(&self, boxes: &Boxes) -> u32x8<S>;
    /// The largest key that is still of interest. It is that of a finite number.
    fn bound(&self) -> u32;
    fn visit(&mut self, leaf: u32);
}

/// Keys that are waiting their turn. Each has its lane in its lowest bits, so that one minimum
/// tells both the next key and whose it is, without sorting or branching.
#[derive(Clone, Copy)]
pub(crate) struct Queue<S: Simd>(u32x8<S>);

impl<S: Simd> Queue<S> {
    const LANE: u32 = WIDTH as u32 - 1;

    #[inline(always)]
    pub(crate) fn new(simd: S, keys: u32x8<S>) -> Self {
        let lanes = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        Self(keys & (i32::MAX as u32 - Self::LANE) | lanes)
    }

    /// Takes out the lane with the lowest key, if that is within `bound`.
    #[inline(always)]
    pub(crate) fn pop(&mut self, simd: S, bound: u32) -> Option<usize> {
        let lowest = self.0.reduce_min();
        if lowest > bound | Self::LANE {
            return None;
        }
        self.0 = self
            .0
            .simd_eq(lowest)
            .select(u32x8::splat(simd, u32::MAX), self.0);
        Some((lowest & Self::LANE) as usize)
    }

    #[inline(always)]
    fn has_any(&self, bound: u32) -> bool {
        self.0.simd_le(bound | Self::LANE).any_true()
    }
}

/// The nodes, with the root first. The owner keeps the leaves.
#[derive(Debug, Clone)]
pub(crate) struct Tree {
    pub(crate) nodes: Vec<Node>,
}

impl Tree {
    /// Visits the leaves whose keys are within the visitor's bound, the nearest child first.
    #[inline(always)]
    pub(crate) fn walk<S: Simd>(&self, simd: S, visitor: &mut impl Visitor<S>) {
        let mut stack = Stack::new(simd, &self.nodes[0]);
        let mut cursor = Cursor::new(simd, &self.nodes[0], visitor);
        while let Some(child) = cursor.pop(simd, &stack, visitor.bound()) {
            if child & LEAF == 0 {
                cursor.enter(simd, &self.nodes[child as usize], &mut stack, visitor);
            } else {
                visitor.visit(child & !LEAF);
            }
        }
    }
}

/// The nodes above a [`Cursor`] that have children left.
#[derive(Clone, Copy)]
pub(crate) struct Stack<'a, S: Simd> {
    queues: [Queue<S>; MAX_DEPTH],
    nodes: [&'a Node; MAX_DEPTH],
}

impl<'a, S: Simd> Stack<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, root: &'a Node) -> Self {
        Self {
            queues: [Queue(u32x8::splat(simd, 0)); MAX_DEPTH],
            nodes: [root; MAX_DEPTH],
        }
    }
}

/// A walk that can pause.
pub(crate) struct Cursor<'a, S: Simd> {
    queue: Queue<S>,
    node: &'a Node,
    depth: usize,
}

impl<'a, S: Simd> Cursor<'a, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, root: &'a Node, visitor: &impl Visitor<S>) -> Self {
        Self {
            queue: Queue::new(simd, visitor.keys(&root.boxes)),
            node: root,
            depth: 0,
        }
    }

    /// The next child to enter or visit.
    #[inline(always)]
    pub(crate) fn pop(&mut self, simd: S, stack: &Stack<'a, S>, bound: u32) -> Option<u32> {
        loop {
            if let Some(lane) = self.queue.pop(simd, bound) {
                return Some(self.node.children[lane]);
            }
            self.depth = self.depth.checked_sub(1)?;
            (self.queue, self.node) = (stack.queues[self.depth], stack.nodes[self.depth]);
        }
    }

    #[inline(always)]
    pub(crate) fn enter(
        &mut self,
        simd: S,
        node: &'a Node,
        stack: &mut Stack<'a, S>,
        visitor: &impl Visitor<S>,
    ) {
        (stack.queues[self.depth], stack.nodes[self.depth]) = (self.queue, self.node);
        self.depth += usize::from(self.queue.has_any(visitor.bound()));
        (self.queue, self.node) = (Queue::new(simd, visitor.keys(&node.boxes)), node);
    }
}

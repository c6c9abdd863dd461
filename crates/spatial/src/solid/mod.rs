//! The solid element that contains a point.

mod shape;

use std::borrow::Cow;

use fearless_simd::{dispatch, f32x8, prelude::*, u32x8};
use meshwright_mesh_core::{Elements, Mesh, Point, Progress, simd_level};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    Error,
    batch::answer_points,
    error::{check_count, check_points, is_usable},
    frame::Frame,
    lanes::Lanes,
    tree::{Boxes, Extent, Item, Node, Tree, Visitor},
};
use shape::{Effort, Shape};

/// A place inside a solid element.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SolidPoint {
    /// The element's index in the mesh.
    pub element: u32,
    /// The coordinates that the element's shape functions take.
    pub local: Point,
}

/// Finds the solid element around a point, by its true shape: warped faces and curved edges count,
/// and its winding does not.
#[derive(Debug, Clone)]
pub struct SolidIndex<'a> {
    nodes: Cow<'a, [Point]>,
    elements: Cow<'a, Elements>,
    frame: Frame,
    tree: Tree,
    /// The children of these are elements.
    leaves: Vec<Node>,
}

impl<'a> SolidIndex<'a> {
    /// Indexes the solids of `mesh`, which may be none. Fails if a coordinate is too large.
    pub fn new(mesh: &'a Mesh) -> Result<Self, Error> {
        let (nodes, elements) = (mesh.nodes(), mesh.elements());
        check_count("the elements", elements.len())?;
        check_points(nodes)?;
        let frame = Frame::around(nodes);
        let item = |index: usize| {
            let element = elements
                .get(index)
                .filter(|e| e.element_type.dimension() == 3)?;
            let bounds = Shape::of(nodes, element).bounds();
            let extent = Extent::new(frame.local(&bounds.min), frame.local(&bounds.max));
            Some(Item::new(extent, index as u32))
        };
        let mut items: Vec<Item> = (0..elements.len())
            .into_par_iter()
            .filter_map(item)
            .collect();
        let (tree, ranges) = Tree::build(&mut items);
        let leaves = ranges.into_par_iter().map(|range| {
            let mut leaf = Node::EMPTY;
            for (lane, item) in range.map(|at| &items[at as usize]).enumerate() {
                leaf.boxes.set(lane, &item.0);
                leaf.children[lane] = item.index();
            }
            leaf
        });
        Ok(Self {
            nodes: Cow::Borrowed(nodes),
            elements: Cow::Borrowed(elements),
            frame,
            tree,
            leaves: leaves.collect(),
        })
    }

    /// The same index with its own copy of the nodes and elements, so that it outlives the mesh.
    pub fn into_owned(self) -> SolidIndex<'static> {
        SolidIndex {
            nodes: Cow::Owned(self.nodes.into_owned()),
            elements: Cow::Owned(self.elements.into_owned()),
            ..self
        }
    }

    /// The element that contains `point`, give or take rounding. On a face that elements share, it
    /// is the one with the lowest index. A point that is not finite is in none.
    pub fn locate(&self, point: &Point) -> Option<SolidPoint> {
        if !is_usable(point) {
            return None;
        }
        let mut candidates = Vec::with_capacity(32);
        dispatch!(simd_level(), simd => self.tree.walk(simd, &mut Containing {
            simd,
            point: self.frame.local(point),
            leaves: &self.leaves,
            found: &mut candidates,
        }));
        candidates.sort_unstable();
        [Effort::FromCenter, Effort::FromCorners]
            .into_iter()
            .find_map(|effort| {
                candidates.iter().find_map(|&element| {
                    let shape = Shape::of(&self.nodes, self.elements.get(element as usize)?);
                    let local = shape.locate(point, effort)?;
                    Some(SolidPoint { element, local })
                })
            })
    }

    /// [Locates](Self::locate) each point, on all cores. Fails if one is not finite.
    pub fn locate_each(
        &self,
        points: &[Point],
        progress: &Progress,
    ) -> Result<Vec<Option<SolidPoint>>, Error> {
        check_points(points)?;
        Ok(answer_points(points, progress, |point| self.locate(point))?)
    }
}

/// Collects the elements whose boxes contain a point.
struct Containing<'a, S> {
    simd: S,
    point: [f32; 3],
    leaves: &'a [Node],
    found: &'a mut Vec<u32>,
}

impl<S: Simd> Visitor<S> for Containing<'_, S> {
    #[inline(always)]
    fn keys(&self, boxes: &Boxes) -> u32x8<S> {
        let mut keys = u32x8::splat(self.simd, 0);
        for axis in 0..3 {
            let x = f32x8::splat(self.simd, self.point[axis]);
            let is_between = x.simd_ge(boxes.0[axis]) & x.simd_le(boxes.0[axis + 3]);
            keys = is_between.select(keys, u32x8::splat(self.simd, u32::MAX));
        }
        keys
    }

    #[inline(always)]
    fn bound(&self) -> u32 {
        0
    }

    #[inline(always)]
    fn visit(&mut self, leaf: u32) {
        let leaf = &self.leaves[leaf as usize];
        let lanes = Lanes(self.keys(&leaf.boxes).simd_eq(0).to_bitmask() as u32);
        self.found.extend(lanes.map(|lane| leaf.children[lane]));
    }
}

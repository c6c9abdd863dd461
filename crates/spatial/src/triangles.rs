use meshwright_mesh_core::Point;

use crate::{
    Error,
    error::{check_count, check_points},
    huge_pages,
};

/// An index's own checked copy of a surface.
#[derive(Debug, Clone, Default)]
pub(crate) struct Triangles {
    pub(crate) nodes: Vec<Point>,
    pub(crate) corners: Vec<[u32; 3]>,
}

impl Triangles {
    pub(crate) fn new(nodes: &[Point], triangles: &[[u32; 3]]) -> Result<Self, Error> {
        check_count("the triangles", triangles.len())?;
        let (copied_nodes, corners) = rayon::join(
            || check_points(nodes).map(|()| copy(nodes)),
            || check_corners(triangles, nodes.len()).map(|()| copy(triangles)),
        );
        Ok(Self {
            nodes: copied_nodes?,
            corners: corners?,
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.corners.len()
    }

    #[inline(always)]
    pub(crate) fn points(&self, triangle: u32) -> [&Point; 3] {
        let [a, b, c] = self.corners[triangle as usize];
        let node = |index: u32| &self.nodes[index as usize];
        [node(a), node(b), node(c)]
    }
}

fn copy<T: Copy>(values: &[T]) -> Vec<T> {
    let mut copy = huge_pages::with_capacity(values.len());
    copy.extend_from_slice(values);
    copy
}

fn check_corners(triangles: &[[u32; 3]], nodes: usize) -> Result<(), Error> {
    let used = triangles.as_flattened();
    match used.iter().position(|&node| node as usize >= nodes) {
        Some(at) => Err(Error::NodeOutOfRange {
            triangle: at / 3,
            node: used[at],
            nodes,
        }),
        None => Ok(()),
    }
}

use fearless_simd::{f32x8, prelude::*, u32x8};
use meshwright_mesh_core::NO_INDEX;
use rayon::prelude::*;

use crate::{frame::Frame, huge_pages, tree::WIDTH, triangles::Triangles};

/// Up to eight triangles in single precision, laid out for vector instructions.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Packet {
    /// By corner, then axis, then triangle.
    coordinates: [[[f32; WIDTH]; 3]; 3],
    /// [`NO_INDEX`] in the lanes that are not used.
    pub(crate) triangles: [u32; WIDTH],
}

impl Packet {
    #[inline(always)]
    pub(crate) fn coordinate<S: Simd>(&self, simd: S, corner: usize, axis: usize) -> f32x8<S> {
        f32x8::load_array(simd, self.coordinates[corner][axis])
    }

    #[inline(always)]
    pub(crate) fn used<S: Simd>(&self, simd: S) -> fearless_simd::mask32x8<S> {
        u32x8::load_array(simd, self.triangles).simd_ne(NO_INDEX)
    }
}

/// A surface in a [`Frame`], while an index is being built.
pub(crate) struct LocalTriangles<'a> {
    nodes: Vec<[f32; 3]>,
    corners: &'a [[u32; 3]],
}

impl<'a> LocalTriangles<'a> {
    pub(crate) fn new(surface: &'a Triangles, frame: &Frame) -> Self {
        let nodes = surface.nodes.par_iter().with_min_len(4096);
        Self {
            nodes: huge_pages::collect(nodes.map(|node| frame.local(node))),
            corners: &surface.corners,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.corners.len()
    }

    #[inline(always)]
    pub(crate) fn corners(&self, triangle: u32) -> [[f32; 3]; 3] {
        let [a, b, c] = self.corners[triangle as usize];
        [
            self.nodes[a as usize],
            self.nodes[b as usize],
            self.nodes[c as usize],
        ]
    }

    #[inline]
    pub(crate) fn packet(&self, triangles: impl Iterator<Item = u32>) -> Packet {
        let mut packet = Packet {
            coordinates: [[[0.0; WIDTH]; 3]; 3],
            triangles: [NO_INDEX; WIDTH],
        };
        for (lane, triangle) in (0..WIDTH).zip(triangles) {
            packet.triangles[lane] = triangle;
            let rows = packet.coordinates.as_flattened_mut();
            for (row, &x) in rows.iter_mut().zip(self.corners(triangle).as_flattened()) {
                row[lane] = x;
            }
        }
        packet
    }
}

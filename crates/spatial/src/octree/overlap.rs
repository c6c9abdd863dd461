//! Which children of a cell a triangle touches. The answer may hold too many, never too few.

use fearless_simd::{dispatch, f32x8, prelude::*};
use meshwright_mesh_core::{Point, simd_level};
use nalgebra::Vector3;
use rayon::prelude::*;

use super::block::Cube;
use crate::{Grid, frame::Frame, huge_pages, packet::LocalTriangles, tree::Extent};

/// A leaf holds every triangle that comes within this share of its side.
pub(super) const MARGIN: f64 = 1.0 / 160.0;

/// The same, with room for rounding.
const GROWN_MARGIN: f32 = 1.0 / 128.0;

/// The children that a box touches, by the sides of the middle that it reaches: a bit for the low
/// side of each axis, then one for the high side of each.
const CHILDREN: [u8; 64] = {
    let (mut table, mut sides) = ([0; 64], 0);
    while sides < 64 {
        let mut lane = 0;
        while lane < 8 {
            let needed = (7 - lane) | lane << 3;
            table[sides] |= ((sides & needed == needed) as u8) << lane;
            lane += 1;
        }
        sides += 1;
    }
    table
};

pub(super) struct Overlap<'a> {
    grid: Grid,
    frame: Frame,
    pub(super) triangles: LocalTriangles<'a>,
    /// The box of each triangle, grown by its rounding.
    pub(super) extents: Vec<Extent>,
}

impl<'a> Overlap<'a> {
    pub(super) fn new(grid: Grid, frame: Frame, triangles: LocalTriangles<'a>) -> Self {
        let extents = (0..triangles.len() as u32)
            .into_par_iter()
            .with_min_len(4096)
            .map(|triangle| Extent::of_triangle(&triangles.corners(triangle)).grown());
        let extents = huge_pages::collect(extents);
        Self {
            grid,
            frame,
            triangles,
            extents,
        }
    }

    /// A cube's box in the frame.
    pub(super) fn extent(&self, cube: &Cube) -> Extent {
        Extent::new(self.walls(cube, Cube::low), self.walls(cube, Cube::high))
    }

    #[inline(always)]
    fn walls(&self, cube: &Cube, wall: impl Fn(&Cube, usize) -> usize) -> [f32; 3] {
        let on_axis = |axis: usize| self.grid.wall(axis, wall(cube, axis));
        (self.frame).local(&Point::new(on_axis(0), on_axis(1), on_axis(2)))
    }

    pub(super) fn classify(&self, cube: &Cube, triangles: &[u32], masks: &mut [u8]) {
        let (middle, whole) = (self.walls(cube, Cube::middle), self.extent(cube));
        let side = (0..3).fold(0.0, |side: f32, axis| {
            side.max(middle[axis] - whole.low(axis))
                .max(whole.high(axis) - middle[axis])
        });
        let margin = side * GROWN_MARGIN;
        let limits = Extent::new(middle.map(|x| x + margin), middle.map(|x| x - margin));
        dispatch!(simd_level(), simd => {
            for (&triangle, mask) in triangles.iter().zip(masks) {
                let extent = &self.extents[triangle as usize];
                let lanes = extent.lanes(simd);
                let sides = lanes.simd_le(limits.lanes(simd)).to_bitmask() as usize;
                *mask = CHILDREN[sides & 7 | sides >> 1 & 56];
                // A box says little about a triangle that is larger than the cells.
                let (low, minus_high) = lanes.split();
                if (low + minus_high).simd_lt(-1.5 * side).any_true() {
                    let corners = self.triangles.corners(triangle);
                    let radius = 0.5 * side + margin + 4.0 * extent.slack();
                    *mask &= not_separated(simd, corners, middle, 0.5 * side, radius);
                }
            }
        });
    }
}

/// The cubes of `radius`, `offset` from `middle` on each axis, that no plane parts from a triangle:
/// Akenine-Möller, "Fast 3D Triangle-Box Overlap Testing" (2001). Any direction may serve for a
/// plane, so the rounding of a sliver's normal does no harm.
#[inline(always)]
fn not_separated<S: Simd>(
    simd: S,
    corners: [[f32; 3]; 3],
    middle: [f32; 3],
    offset: f32,
    radius: f32,
) -> u8 {
    let [a, b, c] = corners.map(|corner| Vector3::from(corner) - Vector3::from(middle));
    let x = f32x8::load_array(simd, [-1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0]) * offset;
    let y = f32x8::load_array(simd, [-1.0, -1.0, 1.0, 1.0, -1.0, -1.0, 1.0, 1.0]) * offset;
    let z = f32x8::load_array(simd, [-1.0, -1.0, -1.0, -1.0, 1.0, 1.0, 1.0, 1.0]) * offset;
    let mut directions = [(b - a).cross(&(c - a)); 10];
    for (across, edge) in directions.chunks_exact_mut(3).zip([b - a, c - b, a - c]) {
        across[0] = Vector3::new(0.0, edge.z, -edge.y);
        across[1] = Vector3::new(-edge.z, 0.0, edge.x);
        across[2] = Vector3::new(edge.y, -edge.x, 0.0);
    }
    let mut mask = u8::MAX;
    for n in directions {
        let reach = radius * (n.x.abs() + n.y.abs() + n.z.abs()) + f32::MIN_POSITIVE;
        let (p, q, r) = (n.dot(&a), n.dot(&b), n.dot(&c));
        let centers = x * n.x + y * n.y + z * n.z;
        let (low, high) = (p.min(q).min(r) - reach, p.max(q).max(r) + reach);
        mask &= (centers.simd_ge(low) & centers.simd_le(high)).to_bitmask() as u8;
    }
    mask
}

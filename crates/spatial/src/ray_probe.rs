//! Rules out boxes and triangles that a ray cannot meet, eight at a time.

use std::borrow::BorrowMut;

use fearless_simd::{f32x8, prelude::*, u32x8};
use meshwright_mesh_core::Vector;

use crate::{
    frame::{FAR, Frame, LEAST_SLACK, SLACK},
    packet::Packet,
    search::RaySearch,
    tree::{Boxes, Visitor},
};

/// A [`RaySearch`] in a [`Frame`].
///
/// Distances count from the line's closest point to the frame's origin. That point has smaller
/// coordinates than any other on the line, so its rounding is within the slack of whatever it hits.
pub(crate) struct RayProbe<'a, S: Simd, R> {
    pub(crate) simd: S,
    pub(crate) search: R,
    packets: &'a [Packet],
    scale: f64,
    /// Where the ray's own origin is.
    zero: f64,
    /// In the order of the shear's axes.
    anchor: [f32; 3],
    slopes: [f32; 2],
    /// How far to grow everything, for the ray's tolerance and the rounding of double precision.
    padding: f32,
    inverse: [f32; 3],
    /// The rows of [`Boxes`] by which the ray enters, and what to subtract from their distances.
    entries: [(usize, f32); 3],
    exits: [(usize, f32); 3],
    start: f32,
    end: f32,
    bound: u32,
}

impl<'a, 'b, S: Simd, R: BorrowMut<RaySearch<'b>>> RayProbe<'a, S, R> {
    #[inline(always)]
    pub(crate) fn new(simd: S, frame: &Frame, packets: &'a [Packet], search: R) -> Self {
        let RaySearch { ray, shear, .. } = search.borrow();
        let direction = ray.direction * ray.direction.norm().recip();
        let origin = (ray.origin - frame.origin) * frame.scale;
        let zero = origin.dot(&direction);
        let anchor = origin - direction * zero;
        let rounding = 32.0 * f64::EPSILON * origin.abs().sum();
        let padding = 1.001 * ray.tolerance * frame.scale + rounding;
        // Beyond these limits nothing is ruled out, or everything is, and nothing overflows.
        let (anchor, zero, scale) = if padding > FAR {
            (Vector::zeros(), 0.0, 0.0)
        } else {
            (
                anchor.map(|x| x.clamp(-4.0 * FAR, 4.0 * FAR)),
                zero,
                frame.scale,
            )
        };
        let mut probe = Self {
            simd,
            packets,
            scale,
            zero,
            anchor: shear.axes.map(|axis| anchor[axis] as f32),
            slopes: [shear.slopes[0] as f32, shear.slopes[1] as f32],
            padding: padding.min(FAR) as f32 + LEAST_SLACK,
            inverse: [0.0; 3],
            entries: [(0, 0.0); 3],
            exits: [(0, 0.0); 3],
            start: 0.0,
            end: 0.0,
            bound: 0,
            search,
        };
        for axis in 0..3 {
            let inverse = (direction[axis] as f32).recip().clamp(-1e20, 1e20);
            let is_falling = usize::from(inverse < 0.0);
            let (anchor, padding) = (anchor[axis] as f32, probe.padding.copysign(inverse));
            probe.inverse[axis] = inverse;
            probe.entries[axis] = (axis + 3 * is_falling, (anchor + padding) * inverse);
            probe.exits[axis] = (axis + 3 - 3 * is_falling, (anchor - padding) * inverse);
        }
        probe.shrink();
        probe
    }

    /// Follows the search's ray, rounding outwards.
    #[inline(always)]
    fn shrink(&mut self) {
        let limited =
            |distance: f64| (distance.clamp(-1e200, 1e200) * self.scale).clamp(-1e30, 1e30);
        let (start, end) = (
            limited(self.search.borrow().ray.start),
            limited(self.search.borrow().ray.end),
        );
        let margin = |x: f64| x.abs() * f64::from(SLACK);
        self.start = (self.zero + start - margin(self.zero + start)) as f32;
        self.end = (self.zero + end + margin(self.zero + end)) as f32;
        let reach = if end > -start { end } else { -start };
        self.bound = ((reach + margin(reach) + margin(self.zero)) as f32)
            .abs()
            .to_bits();
    }

    #[inline(always)]
    fn crossings(&self, boxes: &Boxes, sides: &[(usize, f32); 3], axis: usize) -> f32x8<S> {
        let (row, offset) = sides[axis];
        f32x8::load_array(self.simd, boxes.0[row]).mul_sub(self.inverse[axis], offset)
    }

    /// One corner of each triangle as seen along the ray, and its largest coordinate in space.
    #[inline(always)]
    fn sheared(&self, packet: &Packet, corner: usize) -> [f32x8<S>; 3] {
        let [i, j, k] = self.search.borrow().shear.axes;
        let x = packet.coordinate(self.simd, corner, i);
        let y = packet.coordinate(self.simd, corner, j);
        let z = packet.coordinate(self.simd, corner, k);
        let depth = z - self.anchor[2];
        [
            depth.mul_add(-self.slopes[0], x - self.anchor[0]),
            depth.mul_add(-self.slopes[1], y - self.anchor[1]),
            x.abs().max(y.abs()).max(z.abs()),
        ]
    }

    /// A bit for each triangle that is not clearly beside the ray.
    #[inline(always)]
    pub(crate) fn candidates(&self, packet: &Packet) -> u32 {
        let [ax, ay, a_size] = self.sheared(packet, 0);
        let [bx, by, b_size] = self.sheared(packet, 1);
        let [cx, cy, c_size] = self.sheared(packet, 2);
        let (u, v, w) = (
            bx.mul_sub(cy, by * cx),
            cx.mul_sub(ay, cy * ax),
            ax.mul_sub(by, ay * bx),
        );

        // Each sheared coordinate may be off by `shift`, which bounds the error of the areas.
        let shift = a_size.max(b_size).max(c_size).mul_add(SLACK, self.padding);
        let spread = (ax.abs() + ay.abs())
            .max(bx.abs() + by.abs())
            .max(cx.abs() + cy.abs());
        let error = (shift + shift) * (spread + shift);
        let is_near = u.min(v).min(w).simd_ge(-error) | u.max(v).max(w).simd_le(error);

        (is_near & packet.used(self.simd)).to_bitmask() as u32
    }

    #[inline(always)]
    pub(crate) fn offer(&mut self, packet: &Packet, candidates: u32) {
        (self.search.borrow_mut()).offer(self.simd, &packet.triangles, candidates);
        self.shrink();
    }

    /// Offers the search the packet's [candidates](Self::candidates).
    #[inline(always)]
    pub(crate) fn test(&mut self, packet: &Packet) {
        let candidates = self.candidates(packet);
        if candidates != 0 {
            self.offer(packet, candidates);
        }
    }
}

impl<'b, S: Simd, R: BorrowMut<RaySearch<'b>>> Visitor<S> for RayProbe<'_, S, R> {
    #[inline(always)]
    fn keys(&self, boxes: &Boxes) -> u32x8<S> {
        let entry =
            (self
                .crossings(boxes, &self.entries, 0)
                .max(self.crossings(boxes, &self.entries, 1)))
            .max(self.crossings(boxes, &self.entries, 2).max(self.start));
        let exit =
            (self
                .crossings(boxes, &self.exits, 0)
                .min(self.crossings(boxes, &self.exits, 1)))
            .min(self.crossings(boxes, &self.exits, 2).min(self.end));
        let zero = f32x8::splat(self.simd, self.zero as f32);
        let keys = (entry - zero).max(zero - exit).max(0.0).to_bits();
        entry
            .simd_le(exit)
            .select(keys, u32x8::splat(self.simd, u32::MAX))
    }

    #[inline(always)]
    fn bound(&self) -> u32 {
        self.bound
    }

    #[inline(always)]
    fn visit(&mut self, leaf: u32) {
        self.test(&self.packets[leaf as usize]);
    }
}

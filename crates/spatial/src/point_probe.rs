//! Rules out boxes and triangles that are too far from a point, eight at a time.

use fearless_simd::{f32x8, prelude::*, u32x8};

use crate::{
    frame::{FAR, Frame, LEAST_SLACK, SLACK},
    packet::Packet,
    search::PointSearch,
    tree::{Boxes, Queue, Visitor},
};

/// The x, y and z of eight vectors.
type Vectors<S> = [f32x8<S>; 3];

/// Keeps a division from giving NaN, and a direction that has underflowed from counting.
const TINY: f32 = 1e-30;

/// A [`PointSearch`] in a [`Frame`].
pub(crate) struct PointProbe<'a, 'b, S: Simd> {
    simd: S,
    search: &'a mut PointSearch<'b>,
    packets: &'a [Packet],
    scale: f64,
    point: [f32; 3],
    /// Covers the rounding of the point, and of corners beside it.
    slack: f32,
    reach: f32,
    bound: u32,
}

impl<'a, 'b, S: Simd> PointProbe<'a, 'b, S> {
    /// `None` if the search is over: the point is so far away that all triangles had to be offered.
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        frame: &Frame,
        packets: &'a [Packet],
        search: &'a mut PointSearch<'b>,
    ) -> Option<Self> {
        let point = frame.local(&search.point);
        let size = point[0].abs() + point[1].abs() + point[2].abs();
        if f64::from(size) > FAR {
            if search.reach * frame.scale > 0.5 * FAR {
                search.offer_all();
            }
            return None;
        }
        let mut probe = Self {
            simd,
            search,
            packets,
            scale: frame.scale,
            point,
            slack: size * 2.0 * f32::EPSILON + LEAST_SLACK,
            reach: 0.0,
            bound: 0,
        };
        probe.shrink();
        Some(probe)
    }

    /// Follows the search's reach. Keys are squared distances.
    #[inline(always)]
    fn shrink(&mut self) {
        let reach = (self.search.reach * self.scale).min(4.0 * FAR) as f32;
        self.reach = reach * (1.0 + SLACK) + LEAST_SLACK;
        self.bound = (self.reach * self.reach).to_bits();
    }

    #[inline(always)]
    fn corner(&self, packet: &Packet, corner: usize) -> Vectors<S> {
        [
            packet.coordinate(self.simd, corner, 0) - self.point[0],
            packet.coordinate(self.simd, corner, 1) - self.point[1],
            packet.coordinate(self.simd, corner, 2) - self.point[2],
        ]
    }

    /// Offers the search those triangles that are not clearly out of its reach.
    ///
    /// A triangle is at least as far away as its nearest corner is along any one direction. That
    /// holds however badly the direction was rounded, so slivers need no care. It is the true
    /// distance along the normal, or else along the way to the nearest edge.
    #[inline(always)]
    pub(crate) fn test(&mut self, packet: &Packet) {
        let [a, b, c] = [
            self.corner(packet, 0),
            self.corner(packet, 1),
            self.corner(packet, 2),
        ];
        let farthest = dot(a, a).max(dot(b, b)).max(dot(c, c)).sqrt();
        let slack = farthest.mul_add(0.5 * SLACK, self.slack);
        // The way to the middle is cheap, and rules out most leaves that are seen from afar.
        let to_middle = [a[0] + b[0] + c[0], a[1] + b[1] + c[1], a[2] + b[2] + c[2]];
        let is_near = (clearance(to_middle, [a, b, c]) - slack).simd_le(self.reach);
        if !(is_near & packet.used(self.simd)).any_true() {
            return;
        }
        let (ab, bc, ca) = (minus(b, a), minus(c, b), minus(a, c));
        let normal = [
            ab[1].mul_sub(bc[2], ab[2] * bc[1]),
            ab[2].mul_sub(bc[0], ab[0] * bc[2]),
            ab[0].mul_sub(bc[1], ab[1] * bc[0]),
        ];
        let to_edge = shorter(shorter(to_edge(a, ab), to_edge(b, bc)), to_edge(c, ca));
        let distance = clearance(normal, [a, b, c]).max(clearance(to_edge, [a, b, c]));
        let least = (distance - slack).max(0.0);

        let unused = u32x8::splat(self.simd, u32::MAX);
        let keys = packet
            .used(self.simd)
            .select((least * least).to_bits(), unused);
        let mut queue = Queue::new(self.simd, keys);
        while let Some(lane) = queue.pop(self.simd, self.bound) {
            self.search.offer(packet.triangles[lane]);
            self.shrink();
        }
    }

    #[inline(always)]
    fn gap(&self, boxes: &Boxes, axis: usize) -> f32x8<S> {
        let x = f32x8::splat(self.simd, self.point[axis]);
        x.max(boxes.0[axis]).min(boxes.0[axis + 3]) - x
    }
}

impl<S: Simd> Visitor<S> for PointProbe<'_, '_, S> {
    #[inline(always)]
    fn keys(&self, boxes: &Boxes) -> u32x8<S> {
        let gaps = [self.gap(boxes, 0), self.gap(boxes, 1), self.gap(boxes, 2)];
        dot(gaps, gaps).to_bits()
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

#[inline(always)]
fn minus<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn dot<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> f32x8<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

#[inline(always)]
fn to_edge<S: Simd>(from: Vectors<S>, along: Vectors<S>) -> Vectors<S> {
    let share = (-dot(from, along) / (dot(along, along) + TINY))
        .max(0.0)
        .min(1.0);
    [
        along[0].mul_add(share, from[0]),
        along[1].mul_add(share, from[1]),
        along[2].mul_add(share, from[2]),
    ]
}

#[inline(always)]
fn shorter<S: Simd>(a: Vectors<S>, b: Vectors<S>) -> Vectors<S> {
    let first = dot(a, a).simd_lt(dot(b, b));
    [
        first.select(a[0], b[0]),
        first.select(a[1], b[1]),
        first.select(a[2], b[2]),
    ]
}

/// How far all three corners are to one side along `direction`.
#[inline(always)]
fn clearance<S: Simd>(direction: Vectors<S>, [a, b, c]: [Vectors<S>; 3]) -> f32x8<S> {
    let (a, b, c) = (dot(direction, a), dot(direction, b), dot(direction, c));
    a.min(b).min(c).max(-a.max(b).max(c)) / (dot(direction, direction) + TINY).sqrt()
}

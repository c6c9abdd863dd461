//! Single precision, for the tests that only rule things out.
//!
//! The error of each such test is a few roundings of the coordinates of the box or triangle that it
//! looks at, and never of the size of the whole scene. So a fine object loses nothing by standing
//! on a huge floor.

use meshwright_mesh_core::{Aabb, Point};

use crate::ray::power_of_two_below;

/// Covers the roundings of a test, as a share of the largest coordinate in it.
pub(crate) const SLACK: f32 = 12.0 * f32::EPSILON;

/// Covers underflow.
pub(crate) const LEAST_SLACK: f32 = 1e-15;

/// Every node's coordinates are below twice this, which keeps their fourth powers in range.
const SIZE: f64 = 1024.0;

/// Beyond this, single precision could overflow.
pub(crate) const FAR: f64 = 1e9;

/// Coordinates around the middle of the data, at a fixed size.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) origin: Point,
    pub(crate) scale: f64,
}

impl Frame {
    pub(crate) fn around(nodes: &[Point]) -> Self {
        let mut sample: Vec<&Point> = nodes.iter().step_by(nodes.len() / 256 + 1).collect();
        let Some(Aabb { min, max }) = Aabb::from_points(nodes) else {
            return Self {
                origin: Point::origin(),
                scale: 1.0,
            };
        };
        let middle = sample.len() / 2;
        let origin = Point::from([0, 1, 2].map(|axis| {
            sample
                .select_nth_unstable_by(middle, |a, b| a[axis].total_cmp(&b[axis]))
                .1[axis]
        }));
        let reach = (max - origin).amax().max((origin - min).amax());
        Self {
            origin,
            scale: SIZE / power_of_two_below(reach.max(1e-100)),
        }
    }

    #[inline(always)]
    pub(crate) fn local(&self, point: &Point) -> [f32; 3] {
        let local = (point - self.origin) * self.scale;
        [local.x as f32, local.y as f32, local.z as f32]
    }
}

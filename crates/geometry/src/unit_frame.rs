//! Coordinates in which products neither overflow, vanish nor cancel.

use meshwright_mesh_core::{Aabb, Mesh, Point, Vector};

/// A shift and a scale that bring some points to within 2 of the origin. The scale is a power of
/// two, so it changes no digit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct UnitFrame {
    origin: Point,
    /// The length that becomes 1.
    pub(crate) unit: f64,
    per_unit: f64,
    /// How far rounding the given coordinates may have moved a point, in units.
    pub(crate) rounding: f64,
}

impl UnitFrame {
    pub(crate) fn around<'a>(points: impl IntoIterator<Item = &'a Point>) -> Self {
        let (min, max) = Aabb::from_points(points)
            .map_or_else(Default::default, |it| (it.min.coords, it.max.coords));
        let half = max * 0.5 - min * 0.5;
        let unit = power_of_two_below(half.amax());
        Self {
            origin: (min + half).into(),
            unit,
            per_unit: unit.recip(),
            rounding: f64::EPSILON * min.amax().max(max.amax()) / unit,
        }
    }

    /// Leaves out unused nodes, which may be anywhere.
    pub(crate) fn of_mesh(mesh: &Mesh) -> Self {
        let nodes = mesh.nodes().iter().zip(mesh.used_nodes());
        Self::around(nodes.filter_map(|(point, used)| used.then_some(point)))
    }

    #[inline]
    pub(crate) fn local(&self, point: &Point) -> Vector {
        (point - self.origin) * self.per_unit
    }

    #[inline]
    pub(crate) fn world(&self, local: &Vector) -> Point {
        self.origin + local * self.unit
    }

    pub(crate) fn world_area(&self, local: f64) -> f64 {
        local * self.unit * self.unit
    }

    pub(crate) fn world_volume(&self, local: f64) -> f64 {
        local * self.unit * self.unit * self.unit
    }
}

/// The largest power of two that is no greater than `length`, among those with a finite inverse.
#[inline(always)]
pub(crate) fn power_of_two_below(length: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits(length.to_bits() & EXPONENT).clamp(f64::MIN_POSITIVE, f64::MIN_POSITIVE.recip())
}

/// The unit vector along `vector`, however long or short it is, or zero if it has no direction.
#[inline]
pub(crate) fn direction(vector: &Vector) -> Vector {
    let scaled = vector / power_of_two_below(vector.x.abs() + vector.y.abs() + vector.z.abs());
    let length = scaled.norm();
    if length > 0.0 && length.is_finite() {
        scaled / length
    } else {
        Vector::zeros()
    }
}

//! A box in any pose, and the two that need no search.

use meshwright_mesh_core::{Aabb, ElementType, Point, Transform, Vector};
use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::{Error, principal_axes, unit_frame::UnitFrame};

/// A side no longer than this many roundings of the coordinates has length zero.
pub(super) const FLAT: f64 = 8.0;

/// A box in any pose.
///
/// A side that is as short as the rounding of the coordinates has length zero, so that flat input
/// has a flat box in any pose.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OrientedBox {
    /// The product of the extents.
    pub volume: f64,
    /// The full length of the side along each axis, longest first.
    pub extents: Vector,
    /// The middle.
    pub center: Point,
    /// Right-handed unit vectors. The largest component of the first two is positive.
    pub axes: [Vector; 3],
    /// The corners, in the order of a hex8 element.
    pub corners: [Point; 8],
    /// The rigid motion that takes the centre to the origin, and the axes to x, y and z.
    pub box_from_world: Transform,
}

impl OrientedBox {
    /// The box around `points` whose sides lie along `axes`, which are unit vectors at right angles
    /// to each other. The box lists them in its own order, and with its own signs.
    pub fn along(points: &[Point], axes: &[Vector; 3]) -> Result<Self, Error> {
        Error::check_points(points)?;
        let axes = Matrix3::from_columns(axes);
        let excess = axes.tr_mul(&axes) - Matrix3::identity();
        if !excess.iter().all(|x| x.abs() <= 1e-9) {
            let reason = "must be unit vectors at right angles to each other";
            return Err(Error::argument("the axes", reason));
        }
        Self::measured(points, &UnitFrame::around(points), &axes)
    }

    /// As [`along`](Self::along), for checked points and axes.
    pub(super) fn measured(
        points: &[Point],
        frame: &UnitFrame,
        axes: &Matrix3<f64>,
    ) -> Result<Self, Error> {
        let (low, high) = range(points.iter().map(|p| axes.tr_mul(&frame.local(p))));
        let center = frame.world(&(axes * (low + high) * 0.5));
        // Measuring from the centre as it was rounded keeps every point inside.
        let (below, above) = range(points.iter().map(|p| axes.tr_mul(&(p - center))));
        let sides = Vector::from_fn(|axis, _| {
            if high[axis] - low[axis] <= FLAT * frame.rounding {
                return 0.0;
            }
            2.0 * above[axis].max(-below[axis])
        });
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| sides[b].total_cmp(&sides[a]));
        let extents = Vector::from(order.map(|axis| sides[axis]));
        let mut axes = order.map(|axis| {
            let axis = Vector::from(axes.column(axis));
            axis * axis[axis.iamax()].signum()
        });
        axes[2] *= axes[0].cross(&axes[1]).dot(&axes[2]).signum();
        // Adding zero turns −0 into 0, which reads better in a report.
        let axes = axes.map(|axis| axis.add_scalar(0.0));
        let turn = Matrix3::from_columns(&axes);
        let signs = ElementType::Hex8.local_nodes();
        Ok(Self {
            volume: Error::check_range("box", extents.z * extents.x * extents.y)?,
            extents,
            center,
            axes,
            corners: std::array::from_fn(|corner| {
                center + turn * signs[corner].coords.component_mul(&(extents * 0.5))
            }),
            box_from_world: Transform::from_parts(turn.transpose(), -turn.tr_mul(&center.coords))
                .map_err(|_| Error::Overflow { what: "box" })?,
        })
    }
}

/// The smallest box around `points` with sides along x, y and z. Fails if there are no points, or
/// one is not finite.
pub fn axis_aligned_box(points: &[Point]) -> Result<Aabb, Error> {
    Error::check_points(points)?;
    Aabb::from_points(points).ok_or(Error::NoPoints)
}

/// The box around `points` with sides along their [principal axes](principal_axes). It is quick,
/// but depends on how densely each part of a shape is sampled.
pub fn principal_box(points: &[Point]) -> Result<OrientedBox, Error> {
    OrientedBox::along(points, &principal_axes(points)?.axes)
}

/// The smallest and the largest value of each coordinate.
pub(super) fn range(points: impl Iterator<Item = Vector>) -> (Vector, Vector) {
    let far = Vector::repeat(f64::INFINITY);
    points.fold((far, -far), |(low, high), p| (low.inf(&p), high.sup(&p)))
}
